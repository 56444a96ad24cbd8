import { expect } from 'chai';
import { InvalidArgumentError, levelsOverlap, replicasNeeded } from 'teledamus';

const TWO_CENTRES = { east: 3, west: 2 };

describe('replicasNeeded', () => {
  const CASES = [
    ['ANY', 3, 0],
    ['ONE', 3, 1],
    ['TWO', 3, 2],
    ['THREE', 2, 3],
    ['QUORUM', 1, 1],
    ['QUORUM', 4, 3],
    ['SERIAL', 5, 3],
    ['LOCAL_QUORUM', 3, 2],
    ['LOCAL_QUORUM', { only: 5 }, 3],
    ['QUORUM', TWO_CENTRES, 3],
    ['EACH_QUORUM', { ...TWO_CENTRES, unused: 0 }, 4],
    ['ALL', TWO_CENTRES, 5],
  ];
  for (const [level, replication, needed] of CASES) {
    it(`is ${needed} for ${level} at ${JSON.stringify(replication)}`, () => {
      expect(replicasNeeded(level, replication)).to.equal(needed);
    });
  }

  it('needs the datacenter for a LOCAL level among several', () => {
    expect(replicasNeeded('LOCAL_QUORUM', { east: 5, west: 1 }, 'east')).to.equal(3);
    expect(() => replicasNeeded('LOCAL_QUORUM', TWO_CENTRES)).to.throw(InvalidArgumentError, '"east", "west"');
  });

  it('refuses what is no level or no replication', () => {
    expect(() => replicasNeeded('quorum', 3)).to.throw(InvalidArgumentError, 'got "quorum"');
    for (const bad of [0, 1.5, {}, '3', [3]]) expect(() => replicasNeeded('ONE', bad)).to.throw(InvalidArgumentError);
  });
});

describe('levelsOverlap', () => {
  const CASES = [
    ['QUORUM', 'QUORUM', 3, true],
    ['ONE', 'QUORUM', 3, false],
    ['ONE', 'ALL', 3, true],
    ['ONE', 'ONE', 1, true],
    ['ALL', 'ANY', 3, false],
    ['LOCAL_QUORUM', 'LOCAL_QUORUM', TWO_CENTRES, true],
    ['LOCAL_QUORUM', 'EACH_QUORUM', TWO_CENTRES, true],
    ['LOCAL_QUORUM', 'QUORUM', TWO_CENTRES, false],
    ['LOCAL_ONE', 'ALL', TWO_CENTRES, true],
    ['QUORUM', 'QUORUM', TWO_CENTRES, true],
    // The write reaches two of three replicas in each datacenter, and the read may ask the other two.
    ['TWO', 'EACH_QUORUM', { east: 3, west: 3 }, false],
  ];
  for (const [read, write, replication, overlap] of CASES) {
    it(`is ${overlap} for reading at ${read} and writing at ${write} with ${JSON.stringify(replication)}`, () => {
      expect(levelsOverlap(read, write, replication, 'east')).to.equal(overlap);
    });
  }
});
