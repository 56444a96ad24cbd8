import { expect } from 'chai';
import { getPartitioner } from '../../../lib/cassandra/tokens/partitioners.js';
import { splitRange } from '../../../lib/cassandra/tokens/split-range.js';
import { InvalidArgumentError, UnsupportedError } from '../../../lib/errors/index.js';
import fc from 'fast-check';

const murmur3 = getPartitioner('Murmur3Partitioner');
const ordered = getPartitioner('ByteOrderedPartitioner');
const MIN = -(2n ** 63n);

const holds = (start, end, token) => (start < end ? token > start && token <= end : token > start || token <= end);

describe('splitRange', () => {
  it('cuts a range evenly, and the whole ring when the ends are equal', () => {
    expect(splitRange(murmur3, 0n, 100n, 4)).to.deep.equal([0n, 25n, 50n, 75n, 100n]);
    expect(splitRange(murmur3, MIN, MIN, 4)).to.deep.equal([MIN, MIN / 2n, 0n, -MIN / 2n, MIN]);
    expect(splitRange(ordered, '', '', 2)).to.deep.equal(['', '80000000', '']);
  });

  it('goes round the end of the ring', () => {
    expect(splitRange(murmur3, -MIN - 10n, MIN + 20n, 3)).to.deep.equal([-MIN - 10n, MIN, MIN + 10n, MIN + 20n]);
  });

  it('gives fewer pieces rather than empty ones, which would mean the whole ring', () => {
    expect(splitRange(murmur3, 5n, 7n, 10)).to.deep.equal([5n, 6n, 7n]);
    expect(splitRange(ordered, '61', '6100', 10)).to.deep.equal(['61', '6100']);
  });

  const shortKeys = fc.array(fc.constantFrom('00', '01', '7f', 'ff'), { maxLength: 3 }).map((bytes) => bytes.join(''));
  for (const [partitioner, tokens] of [
    [murmur3, fc.bigInt(MIN, -MIN - 1n)],
    [getPartitioner('RandomPartitioner'), fc.bigInt(-1n, 2n ** 127n)],
    [ordered, shortKeys],
  ]) {
    it(`puts each token of the range in exactly one piece under ${partitioner.name}`, () => {
      const check = (start, end, pieces, probe) => {
        const cuts = splitRange(partitioner, start, end, pieces);
        for (const token of [probe, ...cuts]) {
          const holders = cuts.slice(1).filter((cut, index) => holds(cuts[index], cut, token));
          expect(holders).to.have.length(Number(holds(start, end, token)));
          expect(partitioner.parseToken(String(token))).to.equal(token);
        }
      };
      fc.assert(fc.property(tokens, tokens, fc.integer({ min: 1, max: 9 }), tokens, check), { seed: 9, numRuns: 500 });
    });
  }

  it('refuses no pieces, and an unknown partitioner', () => {
    expect(() => splitRange(murmur3, 0n, 1n, 0)).to.throw(InvalidArgumentError);
    expect(() => splitRange(getPartitioner('Own'), '', '', 2)).to.throw(UnsupportedError);
  });
});
