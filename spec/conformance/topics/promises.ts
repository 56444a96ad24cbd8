// The promises that every back end keeps. Paging has its own topics, as have the faults of servers, in the layouts.

import { expect } from 'chai';
import {
  AbortedError,
  ClientClosedError,
  DeadlineExceededError,
  InvalidArgumentError,
  UnavailableError,
} from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { Counters, Mixed, Numbered, Static, Super, Text } from '../families.js';
import { keyed, pairs, rejection, upTo } from '../support.js';
import type { Workspace } from '../target.js';

function settling(work: Workspace) {
  async function rowOf(width: number) {
    const key = work.key();
    await work.family(Numbered).insert(
      key,
      upTo(width).map((index) => [index, '']),
    );
    return key;
  }

  it('rejects, and does not throw, whatever its arguments', async () => {
    const { db } = work;
    const facades = [db.selector(), db.schema, work.family(Text), work.superFamily(Super)];
    const methodsOf = (object) =>
      object === Object.prototype
        ? []
        : [...Object.getOwnPropertyNames(object), ...methodsOf(Object.getPrototypeOf(object))];
    for (const facade of facades) {
      for (const method of methodsOf(Object.getPrototypeOf(facade))) {
        if (['constructor', 'name', 'batch', 'readColumn'].includes(method)) continue;
        const result = facade[method](...upTo(6).map(() => Symbol('bad')));
        await rejection(result[Symbol.asyncIterator] ? toArray(result) : result, InvalidArgumentError);
      }
    }
  });

  it('ends at its deadline, however many pages are left', async () => {
    const key = await rowOf(5_000);
    const error = await rejection(work.family(Numbered).get(key, { pageSize: 1, timeout: 1 }), DeadlineExceededError);
    expect(error.operation).to.equal('get');
  });

  it('is not sent if its signal has fired', async () => {
    const [family, key, reason] = [work.family(Text), work.key(), new Error('enough')];
    const error = await rejection(family.insert(key, { a: '1' }, { signal: AbortSignal.abort(reason) }), AbortedError);
    expect(error).to.include({ name: 'AbortError', cause: reason, operation: 'insert', outcome: 'not-applied' });
    expect((await family.get(key)).size).to.equal(0);
  });

  it('ends an iteration when its signal fires', async () => {
    const [key, controller, seen] = [await rowOf(6), new AbortController(), []];
    const iterate = async () => {
      for await (const { name } of work.family(Numbered).iterate(key, { pageSize: 2, signal: controller.signal })) {
        if (seen.push(name) === 3) controller.abort();
      }
    };
    await rejection(iterate(), AbortedError);
    expect(seen).to.eql([0n, 1n, 2n]);
  });

  it('finishes if it was running when the client closed, and is refused afterwards', async () => {
    const [db, key] = [await work.connect(), work.key()];
    const family = db.columnFamily(Text, { consistency: work.level });
    const derived = db.keyspace(work.keyspace).columnFamily(Text, { consistency: work.level });
    await Promise.all([family.insert(key, { a: '1' }), db.close(), db.close()]);
    expect((await work.family(Text).get(key)).values()).to.eql(['1']);
    await rejection(family.get(key), ClientClosedError);
    await rejection(derived.get(key), ClientClosedError);
  });
}

function laterCallWins(work: Workspace) {
  const read = async (key) => (await work.family(Mixed).get(key)).toObject();

  it('inside a batch', async () => {
    const [a, b, c] = [work.key(), work.key(), work.key()];
    const batch = work.db.mutator().deleteRow(Mixed, a).writeColumns(Mixed, a, { a: '1', b: 2 });
    batch.writeColumns(Mixed, b, { a: '1', b: 2 }).deleteRow(Mixed, b);
    batch.writeColumns(Mixed, c, { a: 'z', b: 9, c: 'z' }).deleteSlice(Mixed, c, { start: 'b', finish: 'c' });
    await batch
      .writeColumns(Mixed, c, [
        ['a', 'y'],
        ['a', 'x'],
        ['b', 1],
      ])
      .execute(work.level);
    expect([await read(a), await read(b), await read(c)]).to.eql([{ a: '1', b: 2 }, {}, { a: 'x', b: 1 }]);
  });

  it('among calls that are not awaited in turn', async () => {
    const [family, key] = [work.family(Mixed), work.key()];
    await Promise.all(upTo(30).flatMap((index) => [family.removeRow(key), family.insert(key, { b: 29 - index })]));
    expect(await read(key)).to.eql({ b: 0 });
  });

  it('on a frozen clock, with a Mutator that was made before the deletion', async () => {
    const [db, key] = [await work.connect({ clock: () => 1_000 }), work.key()];
    const early = db.mutator().writeColumn(Mixed, key, 'a', 'again');
    await db.mutator().writeColumn(Mixed, key, 'a', 'first').execute(work.level);
    await db.mutator().deleteRow(Mixed, key).execute(work.level);
    await early.execute(work.level);
    expect(await work.family(Mixed).getColumn(key, 'a')).to.include({ value: 'again', timestamp: 1_002n });
  });
}

function nothingAndSomething(work: Workspace) {
  it('an empty list does nothing', async () => {
    const [family, supers, key] = [work.family(Text), work.superFamily(Super), work.key()];
    await Promise.all([family.insert(key, { a: '1' }), supers.insert(key, { s: { a: '1' }, empty: {} })]);
    await Promise.all([family.removeColumns(key, []), family.insert(key, {}), family.batchInsert([])]);
    await Promise.all([
      supers.removeColumns(key, []),
      supers.removeSubColumns(key, 's', []),
      work.db.mutator().execute(work.level),
    ]);
    const nothing = [family.multiget([]), family.multigetCount([]), family.get(key, { names: [] })];
    expect((await Promise.all(nothing)).map(({ size }) => size)).to.eql([0, 0, 0]);
    expect([(await family.get(key)).toObject(), (await supers.get(key)).toObject()]).to.eql([
      { a: '1' },
      { s: { a: '1' } },
    ]);
  });

  it('0, 0n, false and empty text are values', async () => {
    const [key, falsy] = [work.key(), { active: false, age: 0, name: '', visits: 0n }];
    await work.family(Static).insert(key, falsy);
    expect((await work.family(Static).get(key)).toObject()).to.eql(falsy);
    await work.family(Numbered).insert(key, [
      [-1, ''],
      [0, ''],
      [1, ''],
    ]);
    expect((await work.family(Numbered).get(key, { start: 0, finish: 0n })).names()).to.eql([0n]);
  });

  it('names and keys are only data', async () => {
    const names = ['"; --', '10', '2', '__proto__', 'constructor', 'length', 'then', 'toString'];
    const columns = names.map((name) => [name, `value of ${name}`]);
    const family = work.family(Text);
    await family.batchInsert(Object.fromEntries(names.map((key) => [key, Object.fromEntries(columns)])));
    expect(keyed(await family.multiget(names))).to.eql(names.map((key) => [key, columns]));
    expect([...(await family.multigetCount(names))]).to.eql(names.map((key) => [key, 8]));
    const row = await family.get('then');
    expect(Object.entries(row.toObject())).to.have.deep.members(columns);
    expect(row.get('valueOf')).to.equal(undefined);
  });
}

function counters(work: Workspace) {
  const read = async (key) => pairs(await work.family(Counters).get(key));

  it('counts once among many at the same time', async () => {
    const key = work.key();
    await Promise.all(upTo(50).map(() => work.family(Counters).add(key, 'a')));
    expect(await read(key)).to.eql([['a', 50n]]);
  });

  work.withOneReplica('may be sent again after a failure that applied nothing', async () => {
    const key = work.key();
    const batch = work.db.mutator().increment(Counters, key, 'a');
    expect((await rejection(batch.execute('TWO'), UnavailableError)).outcome).to.equal('not-applied');
    await batch.execute(work.level);
    expect(await read(key)).to.eql([['a', 1n]]);
  });

  it('is refused beside a deletion of its counter, in an atomic batch and at ANY', async () => {
    const key = work.key();
    const batch = () => work.db.mutator().increment(Counters, key, 'a');
    await rejection(batch().deleteColumn(Counters, key, 'a').execute(work.level), InvalidArgumentError);
    await rejection(batch().deleteRow(Counters, key).execute(work.level), InvalidArgumentError);
    await rejection(batch().execute(work.level, { atomic: true }), InvalidArgumentError);
    await rejection(batch().execute('ANY'), InvalidArgumentError);
    await batch().deleteColumn(Counters, key, 'b').execute(work.level);
    expect(await read(key)).to.eql([['a', 1n]]);
  });
}

export function promises(work: Workspace) {
  describe('a call', () => settling(work));
  describe('the later call wins', () => laterCallWins(work));
  describe('among arguments,', () => nothingAndSomething(work));
  describe('a counter update', () => counters(work));
}
