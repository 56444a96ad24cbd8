import { expect } from 'chai';
import { recoverTtl } from '../../lib/gateway/handlers/ttl.js';
import { BufferCell } from '../../lib/model/cell.js';
import { NONE } from './support.js';

const WRITTEN = 1_700_000_000;
const cell = (timestamp: bigint | undefined, expiry: number) =>
  new BufferCell(NONE, NONE, timestamp, undefined, expiry * 1000);

describe('a TTL that CQL gave as the time left', () => {
  it('is the one that was written, in any unit of time', () => {
    for (const perSecond of [1n, 1_000n, 1_000_000n, 10_000_000n, 1_000_000_000n]) {
      expect(recoverTtl(cell(BigInt(WRITTEN) * perSecond, WRITTEN + 3_601), WRITTEN + 900.5)).to.equal(3_601);
    }
  });

  it('is the time left if the timestamp is no time, lies ahead, or is missing', () => {
    for (const timestamp of [42n, -5n, BigInt(WRITTEN + 5_000), undefined]) {
      expect(recoverTtl(cell(timestamp, WRITTEN + 3_600), WRITTEN + 900.5)).to.equal(2_700);
    }
  });

  it('is the round number if a second may have ended on the way of the write or of the read', () => {
    expect(recoverTtl(cell(BigInt(WRITTEN) * 1000n + 990n, WRITTEN + 61), WRITTEN + 9.5)).to.equal(60);
    expect(recoverTtl(cell(BigInt(WRITTEN) * 1000n + 100n, WRITTEN + 61), WRITTEN + 9.01)).to.equal(60);
  });

  it('is never 0, which would mean no expiry', () => {
    expect(recoverTtl(cell(1n, WRITTEN), WRITTEN + 0.1)).to.equal(1);
    expect(recoverTtl(cell(BigInt(WRITTEN) * 1000n + 990n, WRITTEN + 1), WRITTEN + 0.995)).to.equal(1);
  });
});
