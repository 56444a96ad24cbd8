import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect, defineFamily, NoHostAvailableError, types } from 'teledamus';
import { withDeadline } from '../../../lib/calls/call.js';
import { failureOf } from '../../support/outcomes.js';
import { spiedClient } from '../../facades/support.js';

const AsText = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });
const AsNumbers = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.int });
const notesIn = (db, family = 'Notes') => db.columnFamily(family, { consistency: 'ONE' });

async function recreateElsewhere(url) {
  await using other = await connect(url);
  await other.schema.dropFamily('Notes');
  await other.schema.createFamily(AsNumbers);
  await notesIn(other).insert('a', { n: 7 });
}

describe("a family's live schema", () => {
  it('is read once for any number of calls', async () => {
    const { db, count } = await spiedClient([AsText]);
    await Promise.all(Array.from({ length: 50 }, () => notesIn(db).get('a')));
    await notesIn(db).insert('a', { b: 'c' });
    expect(count('describeFamily')).to.equal(1);
  });

  it("is read again at once after the client's own change", async () => {
    const { db } = await spiedClient([AsText]);
    await notesIn(db).insert('a', { n: 'text' });
    await db.schema.dropFamily('Notes');
    await db.schema.createFamily(AsNumbers);
    await notesIn(db).insert('a', { n: 7 });
    expect((await notesIn(db).get('a')).get('n')).to.equal(7);
  });

  it("follows another client's change once it is older than schemaMaxAge", async () => {
    const { db, url } = await spiedClient([AsText], { schemaMaxAge: 5 });
    await notesIn(db).get('a');
    await notesIn(db, AsText).get('a');
    await recreateElsewhere(url);
    await sleep(10);
    expect((await notesIn(db).get('a')).get('n')).to.equal(7);
    expect((await failureOf(notesIn(db, AsText).get('a'))).code).to.equal('CONFIGURATION');
  });

  it("follows another client's change as soon as the server refuses a request", async () => {
    const { db, url } = await spiedClient([AsText]);
    await notesIn(db).get('a');
    await recreateElsewhere(url);
    await failureOf(notesIn(db).insert('a', { n: 'seven' }));
    expect((await notesIn(db).get('a')).get('n')).to.equal(7);
  });

  it('stays in use while its refresh hangs or fails', async () => {
    const { db, hooks } = await spiedClient([AsText], { schemaMaxAge: 5 });
    await notesIn(db).insert('a', { b: 'c' });
    const troubles = [() => Promise.reject(new NoHostAvailableError('down')), () => new Promise(() => {})];
    for (const trouble of troubles) {
      hooks.describeFamily = trouble;
      await sleep(10);
      expect((await notesIn(db).get('a')).get('b')).to.equal('c');
    }
  });

  it('does not fail other calls when the call that asked for it is aborted', async () => {
    const { db, hooks } = await spiedClient([AsText]);
    hooks.describeFamily = (_real, _name, _expected, call) => withDeadline(call, new Promise(() => {}));
    const abort = new AbortController();
    const first = failureOf(notesIn(db).get('a', { signal: abort.signal }));
    const second = notesIn(db).get('a');
    delete hooks.describeFamily;
    abort.abort();
    expect((await first).code).to.equal('ABORTED');
    expect((await second).size).to.equal(0);
  });

  it('gives each waiting call an error of its own', async () => {
    const { db } = await spiedClient([]);
    const [write, read] = await Promise.all([notesIn(db).insert('a', { b: 'c' }), notesIn(db).get('a')].map(failureOf));
    expect(write).to.include({ code: 'UNKNOWN_FAMILY', operation: 'insert', outcome: 'not-applied' });
    expect(read).to.include({ code: 'UNKNOWN_FAMILY', operation: 'get' }).and.not.have.property('outcome');
  });
});
