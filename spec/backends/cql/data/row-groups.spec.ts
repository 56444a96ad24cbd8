import { expect } from 'chai';
import fc from 'fast-check';
import { groupByReplica } from '../../../../lib/backends/cql/data/row-groups.js';
import { times } from '../../../pool/support.js';

const write = (size, replicas = [], type = 'unlogged') => ({ size, replicas, type });
const group = (writes, maxRequestSize = Infinity) => groupByReplica(writes, ({ replicas }) => replicas, maxRequestSize);
const countRows = (...args) => group(...args).map(({ writes }) => writes.length);

describe('The rows of a batch over CQL', () => {
  it('go ten to a request at most, and within 5 KiB and maxRequestSize', () => {
    expect(countRows(times(25, () => write(100)))).to.deep.equal([10, 10, 5]);
    expect(countRows(times(5, () => write(2_000)))).to.deep.equal([2, 2, 1]);
    expect(
      countRows(
        times(5, () => write(400)),
        1_024,
      ),
    ).to.deep.equal([2, 2, 1]);
  });

  it('go alone if they are large or have counters, and leave the others together', () => {
    const writes = [write(100), write(6_000), write(100, [], 'counter'), write(100, [], 'counter'), write(100)];
    expect(countRows(writes)).to.deep.equal([2, 1, 1, 1]);
  });

  it('each go once, and only to nodes that hold them', () => {
    const anyWrite = fc.tuple(
      fc.integer({ min: 50, max: 3_000 }),
      fc.shuffledSubarray([...'abcdef'], { minLength: 1, maxLength: 3 }),
    );
    const property = fc.property(fc.array(anyWrite, { maxLength: 60, size: 'max' }), (given) => {
      const all = given.map(([size, replicas]) => write(size, replicas));
      const groups = group(all);
      expect(groups.flatMap(({ writes }) => writes)).to.have.members(all);
      for (const { writes, replicas } of groups) {
        expect(replicas).not.to.be.empty;
        for (const each of writes) expect(each.replicas).to.include.members(replicas);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
