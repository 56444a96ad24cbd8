import { expect } from 'chai';
import { connect, defineFamily, type ServerWarning, types } from 'teledamus';
import { failureOf } from '../../../support/outcomes.js';
import { useServer } from '../../../support/servers.js';
import { run, useKeyspace } from '../support/keyspace.js';

const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });

for (const version of ['3.11', '4.1', '5.0'] as const) {
  describe(`The warnings of Cassandra ${version}`, () => {
    const server = useServer(version);
    const db = useKeyspace(server);
    const COUNT = 'SELECT count(*) FROM notes';
    let heard: ServerWarning[] = [];

    /** A batch of two rows, each with so many bytes. The server warns above 5 KiB. */
    const writeAtomically = (client, bytes: number) =>
      client
        .mutator()
        .writeColumn('Notes', 'a', 'text', 'x'.repeat(bytes))
        .writeColumn('Notes', 'b', 'text', 'x'.repeat(bytes))
        .execute('ONE', { atomic: true });

    before(async () => {
      await (db.thrift ?? db.cql).schema.createFamily(Notes);
      await run(db.cql, 'CREATE TABLE notes (id int PRIMARY KEY, body text)');
      db.cql.on('warning', (warning) => heard.push(warning));
    });
    beforeEach(() => (heard = []));

    it('name the node and the operation, and arrive before the call settles', async () => {
      await run(db.cql, COUNT);
      const node = `${server.host}:${server.cqlPort}`;
      expect(heard).to.deep.equal([
        { node, operation: 'cql', message: 'Aggregation query used without partition key' },
      ]);
    });

    it('are not drawn by ordinary calls, nor by the first prepared statement in a keyspace', async () => {
      await run(db.cql, 'SELECT * FROM notes WHERE id = ?', [1]);
      await writeAtomically(db.cql, 10);
      await db.cql.selector().getColumnsFromRow('Notes', 'a', {}, 'ONE');
      expect(heard).to.deep.equal([]);
    });

    it('come with a large batch', async () => {
      await writeAtomically(db.cql, 4_000);
      expect(heard.map(({ operation }) => operation)).to.deep.equal(['execute']);
      expect(heard[0].message).to.match(/^Batch for .*Notes.* is of size/);
    });

    it('come with an error', async () => {
      const text = 'SELECT count(*) FROM notes WHERE id IN (1, 2)';
      expect(await failureOf(db.cql.cql(text, [], { consistency: 'TWO' }))).to.include({ code: 'UNAVAILABLE' });
      expect(heard[0].message).to.match(/^Aggregation query used on multiple partition keys/);
    });

    it('come with a traced reply, which keeps its trace and its rows', async () => {
      const traces = [];
      const { rows } = await db.cql.cql(COUNT, [], { consistency: 'ONE', onTrace: (id) => traces.push(id) });
      expect([rows, traces.length, heard.length]).to.deep.equal([[{ count: 0n }], 1, 1]);
    });

    it('keep the key and the names out of a warning about tombstones', async () => {
      const names = Array.from({ length: 1_100 }, (_, index) => `secret ${index}`);
      await db.cql.mutator().deleteColumns('Notes', 'hunter2', names).execute('ONE');
      await db.cql.selector().getColumnsFromRow('Notes', 'hunter2', { start: 'secret' }, 'ONE');
      expect(heard).to.have.length(1);
      expect(heard[0].operation).to.equal('getColumnsFromRow');
      expect(heard[0].message).to.match(/1100 tombstone.* FROM \w+\."?Notes"? … \(see tombstone_warn_threshold\)$/);
    });

    it('reach the listeners from a client for another keyspace, until they are removed', async () => {
      await using root = await connect(server.cqlUrl());
      const listener = (warning: ServerWarning) => heard.push(warning);
      await run(root.on('warning', listener).keyspace(db.name), COUNT);
      await run(root.off('warning', listener).keyspace(db.name), COUNT);
      expect(heard).to.have.length(1);
    });

    if (version !== '3.11') return;
    it('do not come over Thrift or from memory', async () => {
      await db.memory.schema.createFamily(Notes);
      for (const client of [db.thrift, db.memory]) {
        await writeAtomically(
          client.on('warning', (warning) => heard.push(warning)),
          4_000,
        );
      }
      await run(db.thrift, COUNT);
      expect(heard).to.deep.equal([]);
    });
  });
}
