import { expect } from 'chai';
import { defineFamily, types, UnavailableError, WriteTimeoutError } from 'teledamus';
import { failureOf } from '../support/outcomes.js';
import { spiedClient } from './support.js';

const Raw = defineFamily('Raw');
const Lists = defineFamily('Lists', { key: types.utf8, name: types.utf8, value: types.list(types.int) });
const Hits = defineFamily('Hits', { key: types.utf8, name: types.utf8, value: types.counter });
const timedOut = () => Promise.reject(new WriteTimeoutError('slow', { outcome: 'unknown' }));

describe('a Mutator', () => {
  let db;
  let hooks;
  let count;
  const read = (family, key) => db.selector().getColumnsFromRow(family, key, {}, 'ONE');
  beforeEach(async () => ({ db, hooks, count } = await spiedClient([Raw, Lists, Hits])));

  it('writes its arguments as they were when they were passed', async () => {
    const mutator = db.mutator();
    const scratch = Buffer.alloc(1);
    const columns = { list: [] };
    for (const step of [1, 2]) {
      scratch[0] = step;
      columns.list.push(step);
      mutator.writeColumn(Raw, 'k', scratch, scratch).writeColumns(Lists, `k${step}`, columns);
    }
    const done = mutator.execute('ONE');
    scratch[0] = 9;
    await done;
    const row = await read(Raw, 'k');
    expect([row.names(), row.values()].flat().map((bytes) => bytes[0])).to.deep.equal([1, 2, 1, 2]);
    expect((await read(Lists, 'k1')).get('list')).to.deep.equal([1]);
  });

  it('keeps the last of two values that one call gives for a name', async () => {
    const pairs = ['z', 'y', 'a'].map((value, index) => [index === 1 ? 'm' : 'n', value]);
    await db.mutator().writeColumns(Raw, 'k', pairs).execute('ONE');
    expect((await read(Raw, 'k')).values().map(String)).to.deep.equal(['y', 'a']);
  });

  it('rejects for a bad argument of any step, and sends none of them', async () => {
    const circular = [];
    circular.push(circular, circular);
    for (const bad of ['text', [['name']], { list: circular }, Promise.resolve({})]) {
      const mutator = db.mutator().writeColumn(Raw, 'k', 'n', 'v').writeColumns(Lists, 'k', bad);
      expect(await failureOf(mutator.execute('ONE'))).to.include({ code: 'INVALID_ARGUMENT', outcome: 'not-applied' });
    }
    expect(count('mutate')).to.equal(0);
  });

  it('runs once, however often and early it is executed', async () => {
    const mutator = db.mutator().increment(Hits, 'k', 'n');
    const [, during] = await Promise.all([mutator.execute('ONE'), failureOf(mutator.execute('ONE'))]);
    expect(during.message).to.include('being executed');
    expect((await failureOf(mutator.execute('ONE'))).message).to.include('has been executed');
    expect((await read(Hits, 'k')).get('n')).to.equal(1n);
  });

  it('may run again after a failure', async () => {
    const write = db.mutator().writeColumn(Raw, 'k', 'n', 'v');
    const increment = db.mutator().increment(Hits, 'k', 'n');
    hooks.mutate = timedOut;
    await failureOf(write.execute('ONE'));
    hooks.mutate = () => Promise.reject(new UnavailableError('down'));
    await failureOf(increment.execute('ONE'));
    delete hooks.mutate;
    await Promise.all([write.execute('ONE'), increment.execute('ONE')]);
    expect([(await read(Raw, 'k')).size, (await read(Hits, 'k')).get('n')]).to.deep.equal([1, 1n]);
  });

  it("does not run again when a counter's outcome is unknown", async () => {
    const mutator = db.mutator().writeColumn(Raw, 'k', 'n', 'v').increment(Hits, 'k', 'n');
    hooks.mutate = timedOut;
    expect((await failureOf(mutator.execute('ONE'))).outcome).to.equal('unknown');
    expect((await failureOf(mutator.execute('ONE'))).message).to.include('could count twice');
    expect(count('mutate')).to.equal(1);
  });
});
