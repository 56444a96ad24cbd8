import { expect } from 'chai';
import { types } from 'teledamus';
import { cqlSchema, defineModel, repository } from 'teledamus/mapper';
import { isBefore, type Server, type Version } from '../../tools/cassandra/index.js';
import { QUORUM, rejection, useKeyspace } from '../mapper/support.js';
import { toArray } from '../support/outcomes.js';

const defineNotes = (storage: 'family' | 'table') =>
  defineModel(`notes_in_${storage}`, {
    fields: { author: types.utf8, number: types.int, text: types.utf8, tags: types.set(types.utf8) },
    storage,
    partitionKey: ['author'],
    clusteringKey: ['number'],
  });

/** On an old server each call of the mapper either works or is refused. */
export function describeMapperOn(version: Version, server: Server): void {
  for (const storage of ['family', 'table'] as const) {
    describe(`the mapper, with storage: '${storage}',`, () => {
      const scope = useKeyspace((keyspace) => server.thriftUrl(keyspace));
      const Note = defineNotes(storage);
      let notes;

      before(async () => {
        notes = repository(scope.db, Note, QUORUM);
        if (storage === 'family' || !isBefore(version, '3.0')) return notes.syncSchema();
        await rejection(notes.syncSchema(), 'UNSUPPORTED', 'cqlSchema');
        // 1.2 has no IF NOT EXISTS.
        for (const text of cqlSchema(Note)) await scope.db.cql(text.replace(' IF NOT EXISTS', ''), [], QUORUM);
      });

      if (version === '1.2' && storage === 'table') {
        it('refuses to write and to page, and names the other storage', async () => {
          await rejection(notes.create({ author: 'ann', number: 1 }), 'UNSUPPORTED', "storage: 'family'");
          await rejection(toArray(notes.where({ author: 'ann' })), 'UNSUPPORTED', "storage: 'family'");
        });
        return;
      }

      it('creates, finds, updates, queries and deletes', async () => {
        const key = (number: number) => ({ author: 'ann', number });
        for (const number of [1, 2, 3]) await notes.create({ ...key(number), text: 'old', tags: ['a'] });
        await notes.update(key(2), { text: 'new' });
        // In a wide row, an object is deleted as a slice.
        if (version === '1.2') await rejection(notes.delete(key(1)), 'UNSUPPORTED', 'slice deletions');
        else await notes.delete(key(1));
        expect(await notes.find(key(2))).to.eql({ ...key(2), text: 'new', tags: new Set(['a']) });
        expect((await toArray<any>(notes.where({ author: 'ann' }))).map(({ number }) => number)).to.eql(
          version === '1.2' ? [1, 2, 3] : [2, 3],
        );
      });

      const isRefused = version === '1.2' || (version === '2.0' && storage === 'table');
      it(`${isRefused ? 'refuses' : 'applies'} an update that expects no value in an object that does not exist`, async () => {
        const update = notes.updateIf({ author: 'bob', number: 1 }, { text: null }, { text: 'first' });
        if (isRefused) await rejection(update, 'UNSUPPORTED', `Cassandra ${version}`);
        else expect(await update).to.eql({ applied: true });
      });
    });
  }
}
