import { getEventListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { defineFamily, ReadTimeoutError, types } from 'teledamus';
import { withDeadline } from '../../lib/calls/call.js';
import { failureOf, toArray } from '../support/outcomes.js';
import { spiedClient } from './support.js';

const Numbers = defineFamily('Numbers', { key: types.int, name: types.int, value: types.int });
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

describe('paging', () => {
  let numbers;
  let hooks;
  let count;
  beforeEach(async () => {
    let db;
    ({ db, hooks, count } = await spiedClient([Numbers]));
    numbers = db.columnFamily(Numbers, { consistency: 'ONE' });
    await numbers.batchInsert(upTo(10).map((key) => [key, upTo(10).map((name) => [name, name])]));
  });

  it('fetches nothing before the loop, one page ahead in it, and nothing after a break', async () => {
    const columns = numbers.iterate(0, { pageSize: 2 });
    await nextTurn();
    expect(count('slice')).to.equal(0);
    for await (const { name } of columns) {
      await nextTurn();
      expect(count('slice')).to.equal(Math.floor(name / 2) + 2);
      if (name === 2) break;
    }
    await nextTurn();
    expect(count('slice')).to.equal(3);
  });

  it('aborts the page that is on its way when the loop is left', async () => {
    let ahead;
    hooks.slice = (real, _read, _key, call) =>
      count('slice') === 1 ? real() : (ahead = withDeadline(call, new Promise(() => {})));
    const iterator = numbers.iterate(0, { pageSize: 2 })[Symbol.asyncIterator]();
    await iterator.next();
    await iterator.return();
    expect((await failureOf(ahead)).code).to.equal('ABORTED');
  });

  it('hands over a whole page before the failure of the next', async () => {
    hooks.slice = (real) => (count('slice') === 1 ? real() : Promise.reject(new ReadTimeoutError('slow')));
    const names = [];
    const loop = async () => {
      for await (const { name } of numbers.iterate(0, { pageSize: 3 })) names.push(await nextTurn(name));
    };
    expect(await failureOf(loop())).to.include({ code: 'READ_TIMEOUT', operation: 'iterate' });
    expect(names).to.deep.equal([0, 1, 2]);
  });

  it('stops in the middle of a page when its signal fires, and leaves no listener on it', async () => {
    const abort = new AbortController();
    const iterator = numbers.iterate(0, { pageSize: 4, signal: abort.signal })[Symbol.asyncIterator]();
    await iterator.next();
    abort.abort('enough');
    expect(await failureOf(iterator.next())).to.include({ code: 'ABORTED', cause: 'enough', operation: 'iterate' });
    await nextTurn();
    expect(getEventListeners(abort.signal, 'abort')).to.deep.equal([]);
  });

  it('starts each loop over one iterable from the beginning', async () => {
    const rows = numbers.getRange({ pageSize: 4 });
    expect([(await toArray(rows)).length, (await toArray(rows)).length]).to.deep.equal([10, 10]);
  });

  it('sends no request once the count or limit is met', async () => {
    await numbers.get(0, { count: 4, pageSize: 2 });
    await toArray(numbers.getRange({ limit: 4, pageSize: 2 }));
    expect([count('slice'), count('range')]).to.deep.equal([2, 2]);
  });

  for (const [operation, read] of [
    ['slice', () => numbers.get(0, { pageSize: 3 })],
    ['range', () => toArray(numbers.getRange({ pageSize: 3 }))],
  ]) {
    it(`fails, and does not loop, when a server repeats the page of a ${operation}`, async () => {
      let page;
      hooks[operation] = (real) => (page ??= real());
      expect((await failureOf(read())).code).to.equal('PROTOCOL');
      expect(count(operation)).to.equal(2);
    });
  }

  it('refuses a cursor that is damaged, or from another row or direction', async () => {
    const { next } = await numbers.getPage(0, { count: 3 });
    const attempts = [
      numbers.getPage(0, { cursor: next.slice(0, -1) }),
      numbers.getPage(0, { cursor: ' ' }),
      numbers.getPage(0, { cursor: 0 }),
      numbers.getPage(1, { cursor: next }),
      numbers.getPage(0, { cursor: next, reversed: true }),
    ];
    for (const error of await Promise.all(attempts.map(failureOf))) expect(error.code).to.equal('INVALID_ARGUMENT');
  });

  it('gives the first page for a cursor that is null or empty, as a URL without one has it', async () => {
    for (const search of ['', 'cursor=']) {
      const cursor = new URLSearchParams(search).get('cursor');
      expect((await numbers.getPage(0, { count: 3, cursor })).columns.names()).to.deep.equal([0, 1, 2]);
    }
  });

  it("keeps a page inside the predicate's bounds, wherever its cursor points", async () => {
    const { next: cursor } = await numbers.getPage(0, { count: 3 });
    expect((await numbers.getPage(0, { cursor, start: 6, count: 2 })).columns.names()).to.deep.equal([6, 7]);
    expect((await numbers.getPage(0, { cursor, finish: 1 })).columns.names()).to.deep.equal([]);
  });
});
