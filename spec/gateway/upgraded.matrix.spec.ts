// Two nodes of Cassandra 3.11 get the same families and writes through Thrift. One is then upgraded in place to 5.0, and
// the gateway on it must go on answering as the other does.

import { expect } from 'chai';
import { query } from '../support/query.js';
import { uniqueName, useNode, useServer } from '../support/servers.js';
import { CallMaker } from './differential/calls.js';
import { comparesRandomCalls } from './differential/data.js';
import { FAMILIES, toCfDef } from './differential/families.js';
import { Pair } from './differential/pair.js';
import { bytes, insertArgs, keyspaceDefinition, long, NONE, ONE, slice, sliceArgs, useGateways } from './support.js';

/** Cassandra 5 cannot read super counters that Thrift made. */
const SERVED = FAMILIES.filter(({ name }) => name !== 'SuperCounters');
/** The manual asks this for the first two. The third gets no marker, so only the gateway can tell what it holds. */
const WITHOUT_COMPACT_STORAGE = ['Declared', 'Supers', 'Texts'];

describe('the gateway on tables that Thrift made, after an upgrade in place to Cassandra 5.0,', function () {
  this.timeout(300_000);
  const old = useServer('3.11');
  const node = useNode({ version: '3.11' });
  const keyspace = uniqueName('upgraded');
  let pair: Pair;
  let gateway;
  after(async () => {
    await pair?.real.attempt('system_drop_keyspace', { keyspace });
    pair?.close();
  });
  const { start } = useGateways('describe');

  before('write, and upgrade', async () => {
    const [reference, upgraded] = [old, node()].map(({ host, thriftPort }) => `${host}:${thriftPort}`);
    const before = new Pair(reference, upgraded, keyspace);
    await before.send('system_add_keyspace', { ks_def: keyspaceDefinition(keyspace, FAMILIES.map(toCfDef)) });
    await before.compare('set_keyspace', { keyspace });
    for (const [index, family] of FAMILIES.entries()) {
      const calls = new CallMaker(family, 7_000 + index, 100);
      for (let made = 0; made < 100; made++) await before.compare(...calls.next(true));
    }
    before.close();
    await query(
      node(),
      WITHOUT_COMPACT_STORAGE.map((name) => `ALTER TABLE ${keyspace}."${name}" DROP COMPACT STORAGE`),
    );
    await node().nodetool('drain');
    await node().restart({ version: '5.0' });
    gateway = await start(node().cqlUrl());
    pair = new Pair(reference, gateway.address, keyspace);
    await pair.compare('set_keyspace', { keyspace });
  });

  const dropped = ({ subNames }) => (subNames ? ['timestamp', 'ttl'] : []);

  it('has every row that was written before', async () => {
    for (const family of SERVED) {
      const args = { ...sliceArgs(family.name, ''), range: { start_key: NONE, end_key: NONE, count: 100 } };
      expect((await pair.compare('get_range_slices', args, dropped(family))).value).to.have.length.above(2);
    }
  });

  it('describes the types of each family, and leaves out the one that it cannot serve', async () => {
    const [real, ours] = (await pair.send('describe_keyspace', { keyspace })).map(({ value }) =>
      value.cf_defs
        .map((each) => [
          each.name,
          each.column_type,
          each.key_validation_class,
          each.comparator_type,
          each.subcomparator_type,
          each.default_validation_class,
          each.subcomparator_type
            ? []
            : each.column_metadata
                .map(({ name, validation_class, index_name }) => `${name} ${validation_class} ${index_name}`)
                .sort(),
        ])
        .sort(),
    );
    expect(ours).to.eql(real.filter(([name]) => name !== 'SuperCounters'));
    expect(gateway.log.join()).to.include('"SuperCounters" is a super counter family made by Thrift');
    expect((await pair.ours.attempt('get_slice', sliceArgs('SuperCounters', 'a'))).why).to.include('teledamus copy');
  });

  comparesRandomCalls(() => pair, SERVED, dropped);

  it('takes back each definition that it described, as applications send it at every start', async () => {
    const describeAll = async () => (await pair.ours.attempt('describe_keyspace', { keyspace })).value.cf_defs;
    const described = await describeAll();
    for (const cf_def of described) {
      expect(
        (await pair.ours.attempt('system_update_column_family', { cf_def: { ...cf_def, read_repair_chance: 1 } })).why,
      ).to.equal(undefined);
    }
    expect(await describeAll()).to.eql(described.map((each) => ({ ...each, read_repair_chance: 1 })));
    for (const family of SERVED)
      await pair.compare('get_slice', sliceArgs(family.name, family.keys.good[0]), dropped(family));
  });

  it('declares a column in a compact table, and indexes it once compact storage is dropped', async () => {
    const update = (index_type?: number) =>
      pair.ours.attempt('system_update_column_family', {
        cf_def: {
          keyspace,
          name: 'Plain',
          column_metadata: [{ name: bytes('age'), validation_class: 'LongType', index_type }],
        },
      });
    const write = (value: Buffer) => pair.ours.attempt('insert', insertArgs('Plain', 'ann', 'age', value));
    expect((await update()).why).to.equal(undefined);
    expect([(await write(bytes('x'))).exception, (await write(long(40))).exception]).to.eql([
      'InvalidRequestException',
      undefined,
    ]);
    expect((await update(0)).why).to.match(/First run ALTER TABLE .*"Plain" DROP COMPACT STORAGE/);
    await query(node(), [`ALTER TABLE ${keyspace}."Plain" DROP COMPACT STORAGE`]);
    expect((await update(0)).why).to.equal(undefined);
    const index_clause = {
      expressions: [{ column_name: bytes('age'), op: 0, value: long(40) }],
      start_key: NONE,
      count: 9,
    };
    const { value } = await pair.ours.attempt('get_indexed_slices', {
      column_parent: { column_family: 'Plain' },
      index_clause,
      column_predicate: slice(),
      consistency_level: ONE,
    });
    expect(value.map(({ key }) => String(key))).to.eql(['ann']);
  });
});
