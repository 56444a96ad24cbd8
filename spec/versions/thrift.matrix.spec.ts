import { expect } from 'chai';
import { defineFamily, types } from '../../lib/index.js';
import { describeThriftOn } from '../backends/thrift/suites/index.js';
import { describeExpiry } from '../bulk/transfer/expiry-behaviour.js';
import { applyExceptions } from '../conformance/excepting.js';
import { ON_THRIFT_1_2, ON_THRIFT_2_0, ON_THRIFT_2_2, ON_THRIFT_3_0 } from '../conformance/exceptions.js';
import { Expiring, Static } from '../conformance/families.js';
import { conformance } from '../conformance/index.js';
import { useKeyspace as useEmptyKeyspace } from '../mapper/support.js';
import { Tallies, useKeyspace } from '../pool/families.js';
import { times } from '../pool/support.js';
import { describeRecipes } from '../recipes/suite.js';
import { useShortLivedServer } from '../support/servers.js';
import { describeWhatThriftLacks } from './lacking.js';
import { describeMapperOn } from './mapper.js';
import { describeMoveFrom } from './moving.js';

/** Cassandra 1.2 has DateType for timestamps, and no default TTL. */
function replaceFamily(family) {
  if (family === Expiring) return defineFamily(family.name, { key: types.utf8, name: types.utf8, value: types.utf8 });
  if (family !== Static) return family;
  const columns = family.columns.map(([name, type]) => [
    name,
    type === types.timestamp ? types.parse('DateType') : type,
  ]);
  return defineFamily(family.name, { ...family.types, columns, declareColumns: true });
}

const NO_SUPER_COLUMNS_IN_CQL = {
  specs: 'comes from the server for sub-columns',
  instead: 'UNSUPPORTED',
  reason: 'CQL cannot read super columns, so their expiry needs a timestamp that tells the time of the write',
} as const;

const TARGETS = [
  ['1.2', { exceptions: ON_THRIFT_1_2, lackedMethods: ['removeSlice', 'compareAndSet'], replaceFamily }],
  ['2.0', { exceptions: ON_THRIFT_2_0 }],
  ['2.2', { exceptions: ON_THRIFT_2_2 }],
  ['3.0', { exceptions: ON_THRIFT_3_0 }],
] as const;

function describeCounterDeletions(server) {
  describe('a counter that is deleted just after an increment', () => {
    const keyspace = useKeyspace((name) => server.thriftUrl(name));

    it('is gone, although an old server stamps both in the same millisecond', async () => {
      const tallies = keyspace.db.columnFamily(Tallies, { consistency: 'ONE' });
      const keys = times(300, (index) => `k${index}`);
      for (const key of keys) {
        await tallies.add(key, 'n', 1);
        await tallies.removeColumns(key, ['n']);
      }
      expect((await tallies.multiget(keys)).keys()).to.deep.equal([]);
    });
  });
}

for (const [version, target] of TARGETS) {
  describe(`thrift:// on Cassandra ${version}`, () => {
    const server = useShortLivedServer(version);
    conformance({ url: (keyspace) => server.thriftUrl(keyspace), ...target });
    if (version === '2.2' || version === '3.0') describeThriftOn(version, server);
    describeWhatThriftLacks(version, server);
    describeCounterDeletions(server);
    describe('bulk work:', function () {
      describeExpiry(server);
      if (version === '1.2') applyExceptions(this, [NO_SUPER_COLUMNS_IN_CQL]);
    });
    describeMapperOn(version, server);
    if (version === '2.0')
      describe('recipes:', () => describeRecipes(useEmptyKeyspace((name) => server.thriftUrl(name))));
    describeMoveFrom(version, server);
  });
}
