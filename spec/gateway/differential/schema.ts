import { expect } from 'chai';
import { uniqueName } from '../../support/servers.js';
import { bytes, keyspaceDefinition } from '../support.js';
import { normalise, type Pair } from './pair.js';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;

const declared = (name: string, validation_class: string, more = {}) => ({
  name: bytes(name),
  validation_class,
  ...more,
});

/** As the clients of the manual send them. */
const DEFINITIONS = {
  Bare: {},
  LikeHector: {
    comparator_type: 'LongType(reversed=true)',
    key_validation_class: 'org.apache.cassandra.db.marshal.UTF8Type',
    read_repair_chance: 1,
    gc_grace_seconds: 0,
    min_compaction_threshold: 6,
    max_compaction_threshold: 20,
    key_cache_size: 200_000,
    replicate_on_write: true,
    id: 0,
    caching: 'keys_only',
    speculative_retry: 'NONE',
    comment: "it's [mine]",
  },
  LikeJanusGraph: {
    compression_options: [
      ['sstable_compression', 'DeflateCompressor'],
      ['chunk_length_kb', '32'],
    ],
    caching: 'rows_only',
    cells_per_row_to_cache: '100',
  },
  LikePycassa: {
    column_type: 'Standard',
    comparator_type: 'CompositeType(LongType(reversed=false),UTF8Type(reversed=true))',
    key_validation_class: 'CompositeType(UTF8Type,Int32Type)',
    dclocal_read_repair_chance: 0,
    compression_options: [],
  },
  Tuned: {
    key_alias: bytes('user_id'),
    default_time_to_live: 3600,
    bloom_filter_fp_chance: 0.05,
    memtable_flush_period_in_ms: 60_000,
    index_interval: 256,
    caching: 'ALL',
    cells_per_row_to_cache: 'ALL',
    speculative_retry: '95PERCENTILE',
    compaction_strategy: 'org.apache.cassandra.db.compaction.TimeWindowCompactionStrategy',
    compaction_strategy_options: [['compaction_window_size', '2']],
  },
  Leveled: {
    compaction_strategy: 'LeveledCompactionStrategy',
    compaction_strategy_options: [['sstable_size_in_mb', '10']],
  },
  DateTiered: {
    compaction_strategy: 'DateTieredCompactionStrategy',
    compaction_strategy_options: [['base_time_seconds', '60']],
  },
  Dated: { comparator_type: 'DateType', default_validation_class: 'DateType', key_validation_class: 'LexicalUUIDType' },
  Indexed: {
    comparator_type: 'UTF8Type',
    default_validation_class: 'AsciiType',
    column_metadata: [
      declared('age', 'LongType', { index_type: 0, index_name: 'by_age' }),
      declared('city', 'UTF8Type', { index_type: 0 }),
      declared('first name', 'UTF8Type'),
    ],
  },
  Counted: { default_validation_class: 'CounterColumnType', comparator_type: 'UUIDType' },
};

const REFUSED = {
  'a bad name': { name: 'no such' },
  'a long name': { name: 'x'.repeat(49) },
  'an unknown type': { comparator_type: 'NoSuchType' },
  'a malformed type': { comparator_type: 'CompositeType(' },
  'an unknown kind': { column_type: 'Mega' },
  'an unknown caching': { caching: 'some' },
  'an unknown strategy': { compaction_strategy: 'NoSuchStrategy' },
  'an unknown compressor': { compression_options: [['sstable_compression', 'NoSuchCompressor']] },
  'thresholds in the wrong order': { min_compaction_threshold: 30, max_compaction_threshold: 5 },
  'a negative grace': { gc_grace_seconds: -1 },
  'a negative TTL': { default_time_to_live: -1 },
  'a chance above 1': { read_repair_chance: 2 },
  'a declared name of another type': { comparator_type: 'LongType', column_metadata: [declared('x', 'UTF8Type')] },
  'one index name twice': {
    comparator_type: 'UTF8Type',
    column_metadata: ['a', 'b'].map((name) => declared(name, 'UTF8Type', { index_type: 0, index_name: 'twice' })),
  },
  'a missing keyspace': { keyspace: 'no_such_keyspace' },
};

export function comparesSchemas(getPair: () => Pair): void {
  /** Each server has its own version of the schema. */
  async function change(method: string, args) {
    const [real, ours] = await getPair().send(method, args);
    expect([real.why, ours.why]).to.eql([undefined, undefined]);
    expect(ours.value).to.match(UUID);
  }

  async function describeBoth(name: string) {
    const replies = await getPair().send('describe_keyspace', { keyspace: getPair().real.keyspace });
    const found = replies.map(({ value }) => value.cf_defs.find((each) => each.name === name));
    for (const each of found) each.column_metadata.sort((a, b) => a.name.compare(b.name));
    expect(normalise(found[1])).to.eql(normalise(found[0]));
    return found[1];
  }

  for (const [name, fields] of Object.entries(DEFINITIONS)) {
    it(`describes ${name} alike when it is made, when that is sent back with a change, and after a bare update`, async () => {
      const { keyspace } = getPair().real;
      await change('system_add_column_family', { cf_def: { keyspace, name, ...fields } });
      const described = await describeBoth(name);
      await change('system_update_column_family', { cf_def: { ...described, comment: 'changed' } });
      expect(await describeBoth(name)).to.eql({ ...described, comment: 'changed' });
      const { comparator_type, column_metadata } = described;
      const default_validation_class = name === 'Counted' ? 'CounterColumnType' : undefined;
      await change('system_update_column_family', {
        cf_def: { keyspace, name, comparator_type, column_metadata, default_validation_class },
      });
      expect(await describeBoth(name)).to.include({ comment: '', gc_grace_seconds: 864_000 });
      await change('system_drop_column_family', { column_family: name });
    });
  }

  it('declares, indexes and undeclares columns alike', async () => {
    const cf_def = { keyspace: getPair().real.keyspace, name: 'Growing', comparator_type: 'UTF8Type' };
    const [a, b] = [declared('a', 'LongType'), declared('b', 'UTF8Type')];
    await change('system_add_column_family', { cf_def: { ...cf_def, column_metadata: [a] } });
    const index = (column, index_name) => ({ ...column, index_type: 0, index_name });
    for (const column_metadata of [
      [a, b],
      [index(a, 'one'), b],
      [index(a, 'two'), index(b, 'three')],
      [a, index(b, 'three')],
      [a],
      [a, b],
    ]) {
      await change('system_update_column_family', { cf_def: { ...cf_def, column_metadata } });
      expect((await describeBoth('Growing')).column_metadata).to.have.length(column_metadata.length);
    }
  });

  for (const [what, fields] of Object.entries(REFUSED)) {
    it(`refuses a family with ${what}`, async () => {
      const cf_def = { keyspace: getPair().real.keyspace, name: uniqueName('Refused'), ...fields };
      expect((await getPair().compare('system_add_column_family', { cf_def })).exception).to.equal(
        'InvalidRequestException',
      );
    });
  }

  it('creates, describes, updates and drops a keyspace alike', async () => {
    const pair = getPair();
    const name = uniqueName('Other');
    const ks_def = keyspaceDefinition(name, [{ name: 'First' }]);
    await change('system_add_keyspace', { ks_def });
    await pair.compare('describe_keyspace', { keyspace: name });
    const strategy = {
      strategy_class: 'org.apache.cassandra.locator.NetworkTopologyStrategy',
      strategy_options: [['datacenter1', '1']],
    };
    await change('system_update_keyspace', { ks_def: { name, ...strategy, durable_writes: false, cf_defs: [] } });
    expect((await pair.compare('describe_keyspace', { keyspace: name })).value).to.include({ durable_writes: false });
    await change('system_drop_keyspace', { keyspace: name });
    expect((await pair.compare('describe_keyspace', { keyspace: name })).exception).to.equal('NotFoundException');
  });

  it('refuses the same changes of keyspaces, and leaves none behind', async () => {
    const pair = getPair();
    const { keyspace } = pair.real;
    const fresh = keyspaceDefinition(uniqueName('Refused'));
    const calls: [string, object][] = [
      ...[
        keyspaceDefinition(keyspace.toUpperCase()),
        keyspaceDefinition('system'),
        keyspaceDefinition('no such'),
        { ...fresh, strategy_options: [] },
        { ...fresh, strategy_options: [['replication_factor', 'three']] },
        { ...fresh, strategy_class: 'NoSuchStrategy' },
        { ...fresh, strategy_class: 'LocalStrategy' },
        { ...fresh, cf_defs: [{ keyspace, name: 'Elsewhere' }] },
        keyspaceDefinition(fresh.name, [{ name: 'Good' }, { name: 'Bad', comparator_type: 'NoSuchType' }]),
      ].map((ks_def): [string, object] => ['system_add_keyspace', { ks_def }]),
      ['system_update_keyspace', { ks_def: fresh }],
      ['system_update_keyspace', { ks_def: keyspaceDefinition(keyspace, [{ name: 'Texts' }]) }],
      ['system_drop_keyspace', { keyspace: fresh.name }],
      ['system_drop_keyspace', { keyspace: 'system' }],
      ['system_drop_column_family', { column_family: 'Missing' }],
      ['system_update_column_family', { cf_def: { keyspace, name: 'Missing' } }],
      ['system_add_column_family', { cf_def: { keyspace, name: 'Texts' } }],
      ['truncate', { cfname: 'Missing' }],
      ['set_keyspace', { keyspace: fresh.name }],
      ['describe_ring', { keyspace: fresh.name }],
      ['describe_ring', { keyspace: 'system' }],
    ];
    for (const [method, args] of calls)
      expect((await pair.compare(method, args)).exception).to.equal('InvalidRequestException');
  });

  it('gives the messages that clients match on', async () => {
    const pair = getPair();
    const { keyspace } = pair.real;
    const predicate = { slice_range: { start: bytes('b'), finish: bytes('a'), reversed: false, count: 1 } };
    const read = (column_family) => ({
      key: bytes('k'),
      column_parent: { column_family },
      predicate,
      consistency_level: 1,
    });
    const cases: [string, object, string?][] = [
      ['set_keyspace', { keyspace: 'Nowhere' }],
      ['get_slice', read('Texts')],
      ['system_add_keyspace', { ks_def: keyspaceDefinition(keyspace) }],
      ['get_slice', read('Missing'), 'unconfigured columnfamily Missing'],
      [
        'system_add_column_family',
        { cf_def: { keyspace, name: 'Texts' } },
        `Cannot add already existing column family "Texts" to keyspace "${keyspace}"`,
      ],
    ];
    for (const [method, args, olderWording = ''] of cases) {
      const [real, ours] = await pair.send(method, args);
      expect(ours.why.slice(0, real.why.length)).to.equal(real.why);
      expect(ours.why).to.include(olderWording);
    }
  });

  it('answers the calls about the connection and the cluster alike', async () => {
    const pair = getPair();
    for (const method of ['describe_version', 'describe_partitioner', 'describe_snitch', 'no_such_method'])
      await pair.compare(method);
    await pair.compare('set_cql_version', { version: '3.0.0' });
    await pair.compare('login', {
      auth_request: {
        credentials: [
          ['username', 'anyone'],
          ['password', 'anything'],
        ],
      },
    });
    await pair.compare('login', { auth_request: { credentials: [] } });
    expect((await pair.compare('get_slice', { key: bytes('k') })).type).to.equal(7);
    expect(
      (await pair.compare('get', { key: bytes('k'), column_path: { column_family: 'Texts' }, consistency_level: 99 }))
        .type,
    ).to.equal(7);
    for (const method of ['execute_cql_query', 'prepare_cql_query', 'execute_prepared_cql_query']) {
      const { why } = await pair.compare(method, {
        query: bytes('SELECT * FROM Texts'),
        compression: 2,
        itemId: 1,
        values: [],
      });
      expect(why).to.match(/^CQL2 has been removed/);
    }
    expect((await pair.send('trace_next_query')).map(({ value }) => value.length)).to.eql([16, 16]);
    for (const { value } of await pair.send('describe_schema_versions'))
      expect(value.map(([version]) => UUID.test(version))).to.eql([true]);
  });
}
