import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { ByteLimiter, OrderedBatchQueue } from '../../../lib/bulk/write/batch-queue.js';

describe('the bytes in flight', () => {
  it('stay within the budget, but for one larger request that runs alone', async () => {
    const budget = new ByteLimiter(10);
    const totals: number[] = [];
    let total = 0;
    const send = async (bytes: number) => {
      totals.push((total += bytes));
      await nextTurn();
      total -= bytes;
      if (bytes === 25) throw new Error('refused');
    };
    await Promise.allSettled([4, 4, 25, 6, 4].map((bytes) => budget.run(bytes, () => send(bytes))));
    expect(totals).to.eql([4, 8, 25, 6, 10]);
  });

  it('hold back the producer of batches, however few those are', async () => {
    const queue = new OrderedBatchQueue(100, 1_000);
    const start = (key: string) => queue.add([{ key: Buffer.alloc(600, key), cells: [], continued: false }], nextTurn);
    start('a');
    expect(queue.isBlocked).to.equal(false);
    start('b');
    expect(queue.isBlocked).to.equal(true);
    await queue.waitForRoom();
    expect([queue.isBlocked, queue.isIdle]).to.eql([false, false]);
    await queue.drain();
  });
});
