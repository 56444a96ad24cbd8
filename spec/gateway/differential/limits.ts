import { CLOSED } from '../raw-client.js';
import { batchArgs, bytes, cqlArgs, insertArgs, microseconds, NONE, ONE, put, slice, sliceArgs } from '../support.js';
import { ALL_KEYS, composite, declared, type Difference, REFUSED, TEXT } from './probe.js';

/** What CQL or Cassandra 5 does not allow. */
export const LIMITS: Difference[] = [
  {
    title: 'A deleted row in a range',
    async run(probe) {
      await probe.write('gone', 'a');
      await probe.write('kept', 'a');
      await probe.mutate('gone', { deletion: { timestamp: 2n } });
      return probe.scan(ALL_KEYS);
    },
    real: 'gone:0 kept:1',
    ours: 'kept:1',
  },
  {
    title: 'A start key that never had a row',
    run: (probe) => probe.scan({ start_key: bytes('new'), end_key: NONE }),
    real: '',
    ours: 'new:0',
  },
  {
    title: 'The TTL of a column that was stamped earlier',
    async run(probe) {
      await probe.insert('a', 'v', microseconds() - 3_000_000_000n, 1000);
      return probe.read(slice(), ([found]) => Math.round(found.column.ttl / 100) * 100);
    },
    real: 1000,
    ours: 4000,
  },
  {
    title: 'Two values with one timestamp',
    async run(probe) {
      await probe.mutate(
        'k',
        put('a', Buffer.of(1)),
        put('a', Buffer.of(200)),
        put('b', Buffer.of(2)),
        put('b', Buffer.of(1), 1n, 1000),
      );
      return probe.read(slice(), (columns) => columns.map((each) => each.column.value[0]).join(' '));
    },
    real: '1 2',
    ours: '200 1',
  },
  { title: 'The timestamp -2^63', run: (probe) => probe.insert('a', 'v', -(2n ** 63n)), real: 'done', ours: REFUSED },
  {
    title: 'An atomic batch of several rows above 50 KiB',
    run: (probe) =>
      probe.send(
        'atomic_batch_mutate',
        batchArgs(probe.family, { one: [put('a', Buffer.alloc(40_000))], two: [put('a', Buffer.alloc(40_000))] }),
      ),
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'A composite key that is only a prefix',
    family: { key_validation_class: 'CompositeType(UTF8Type,UTF8Type)' },
    run: (probe) => probe.send('insert', insertArgs(probe.family, composite('a'), 'a', 'v')),
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'A Thrift call on a CQL 3 table with static columns or collections',
    async run(probe) {
      await probe.send('execute_cql3_query', cqlArgs('CREATE TABLE only_cql (id text PRIMARY KEY, tags set<text>)'));
      return probe.send('get_slice', sliceArgs('only_cql', 'k'));
    },
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'The row marker of a CQL 3 table',
    async run(probe) {
      await probe.send('execute_cql3_query', cqlArgs('CREATE TABLE marked (id text PRIMARY KEY, name text)'));
      await probe.send('execute_cql3_query', cqlArgs("UPDATE marked SET name = 'v' WHERE id = 'k'"));
      const cells = await probe.send('get_slice', sliceArgs('marked', 'k'), (columns) => columns.length);
      const column_path = { column_family: 'marked', column: composite('') };
      const written = await probe.send('insert', insertArgs('marked', 'k', composite(''), ''));
      return [
        cells,
        written,
        await probe.send('remove', { key: bytes('k'), column_path, timestamp: 1n, consistency_level: ONE }),
      ];
    },
    real: [1, CLOSED, CLOSED],
    ours: [2, 'done', REFUSED],
  },
  {
    title: 'A trigger or a custom index in a definition',
    run: (probe) => probe.update({ triggers: [{ name: 'audit', options: [['class', 'example.Audit']] }] }),
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'An update that changes a comparator',
    family: TEXT,
    run: (probe) => probe.update({ comparator_type: 'LongType' }),
    real: 'done',
    ours: REFUSED,
  },
  {
    title: "An update that changes the values' type from another than `BytesType`",
    family: { default_validation_class: 'UTF8Type' },
    run: (probe) => probe.update({ default_validation_class: 'LongType' }),
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'The same for a declared column, or for the key if `key_alias` is given too',
    family: { key_validation_class: 'AsciiType' },
    run: async (probe) => [
      await probe.update({ key_validation_class: 'UTF8Type', key_alias: bytes('key') }),
      await probe.write('é', 'a'),
      await probe.update({ key_validation_class: 'BytesType', key_alias: bytes('key') }),
    ],
    real: ['done', 'done', 'done'],
    ours: [REFUSED, REFUSED, REFUSED],
  },
  {
    title: 'A sub-column that is declared later, with another type than that of the values',
    family: { column_type: 'Super', default_validation_class: 'UTF8Type' },
    run: (probe) =>
      probe.update({ column_type: 'Super', column_metadata: [{ ...declared('age'), validation_class: 'LongType' }] }),
    real: CLOSED,
    ours: REFUSED,
  },
  {
    title: 'A datacenter without nodes',
    async run({ side, family }) {
      const ks_def = {
        name: `${side.keyspace}_${family}`,
        strategy_class: 'NetworkTopologyStrategy',
        strategy_options: [['moon', '1']],
        cf_defs: [],
      };
      const { exception = 'done' } = await side.attempt('system_add_keyspace', { ks_def });
      await side.attempt('system_drop_keyspace', { keyspace: ks_def.name });
      return exception;
    },
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'The families of `system`',
    run: (probe) => probe.send('describe_keyspace', { keyspace: 'system' }, ({ cf_defs }) => cf_defs.length > 0),
    real: true,
    ours: false,
  },
];
