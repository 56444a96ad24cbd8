import { expect } from 'chai';
import { UnsupportedError } from '../../lib/index.js';
import { type Feature, Release } from '../../lib/cassandra/release.js';

const keepThoseWith = (feature: Feature, versions: string) =>
  versions
    .split(' ')
    .filter((version) => new Release(version).has(feature))
    .join(' ');

describe('a Release', () => {
  it('compares versions by their numbers, and takes 1.2 for older than 3', () => {
    expect(keepThoseWith('cqlStorageEngine', '1.2.19 2.0.17 2.2.19 3.0.0 3.11.19 10.0.0')).to.equal(
      '3.0.0 3.11.19 10.0.0',
    );
    expect(keepThoseWith('perPartitionLimit', '3.0.31 3.5 3.6 3.11.0')).to.equal('3.6 3.11.0');
  });

  it('finds a feature in each line that it was added to, from that release of the line on', () => {
    expect(keepThoseWith('localOne', '1.1.12 1.2.10 1.2.11 2.0.1 2.0.2 2.1.0')).to.equal('1.2.11 2.0.2 2.1.0');
    expect(keepThoseWith('expiryOverflowCheck', '2.0.17 2.1.20 3.0.15 3.0.16 3.9 3.11.1 4.0.0')).to.equal(
      '2.1.20 3.0.16 4.0.0',
    );
  });

  it("reads past the suffix of a candidate or of a vendor's build", () => {
    expect(keepThoseWith('groupBy', '3.0.15.2128 3.11.0.1855 4.0-rc1 5.0.0-SNAPSHOT')).to.equal(
      '3.11.0.1855 4.0-rc1 5.0.0-SNAPSHOT',
    );
  });

  it('names what is missing, the release that has it and the way out', () => {
    expect(() => new Release('1.2.19').require('sliceDeletions', 'Delete by name')).to.throw(
      UnsupportedError,
      'Cassandra 1.2.19 lacks slice deletions, which came with 2.0. Delete by name',
    );
  });
});
