import { CLOSED } from '../raw-client.js';
import { bytes, column, cqlArgs, long, NONE, ONE, put, SERIAL, slice, sliceArgs } from '../support.js';
import {
  ALL_KEYS,
  composite,
  condition,
  declared,
  type Difference,
  listNames,
  type Probe,
  REFUSED,
  TEXT,
} from './probe.js';

async function writeSupers(probe: Probe, field: string, toColumn: (name: string) => object) {
  const supers = ['x', 'y'].map((name) => ({ name: bytes(name), columns: ['a', 'b'].map(toColumn) }));
  await probe.mutate('k', ...supers.map((each) => ({ column_or_supercolumn: { [field]: each } })));
}

/** What Cassandra 3.11 gets wrong. */
export const FAULTS: Difference[] = [
  {
    title: 'A multiget without keys',
    run: (probe) => probe.send('multiget_slice', { ...sliceArgs(probe.family, 'k'), keys: [] }, (rows) => rows.length),
    real: CLOSED,
    ours: 0,
  },
  {
    title: 'A malformed token',
    run: (probe) => probe.scan({ start_token: 'x', end_token: '1' }),
    real: CLOSED,
    ours: REFUSED,
  },
  {
    title: 'A count of 0 in a slice that starts among deleted names',
    async run(probe) {
      await probe.mutate('k', put('z', 'v'), {
        deletion: { timestamp: 2n, predicate: slice(1, bytes('a'), bytes('c')) },
      });
      return probe.read(slice(0, bytes('b')));
    },
    real: 'TimedOutException',
    ours: '',
  },
  {
    title: 'The count of a slice with a bad key or bound',
    run: (probe) => probe.send('get_count', sliceArgs(probe.family, '')),
    real: 'done',
    ours: REFUSED,
  },
  {
    title: 'A count of sub-columns that reaches its limit',
    family: { column_type: 'Super' },
    async run(probe) {
      await writeSupers(probe, 'super_column', (name) => column(name, 'v'));
      const column_parent = { column_family: probe.family, super_column: bytes('x') };
      return probe.send('get_count', { ...sliceArgs(probe.family, 'k', slice(1)), column_parent }, Number);
    },
    real: 'TimedOutException',
    ours: 1,
  },
  {
    title: 'A reversed slice of super counters',
    family: { column_type: 'Super', default_validation_class: 'CounterColumnType' },
    async run(probe) {
      await writeSupers(probe, 'counter_super_column', (name) => ({ name: bytes(name), value: 1n }));
      return probe.read(slice(9, NONE, NONE, true), (supers) =>
        supers.map((each) => listNames(each.counter_super_column.columns)).join(', '),
      );
    },
    real: 'b a, a b',
    ours: 'b a, b a',
  },
  {
    title: 'A reversed `get_multi_slice`',
    async run(probe) {
      await probe.write('k', 'a b c d');
      const request = {
        key: bytes('k'),
        column_parent: { column_family: probe.family },
        reversed: true,
        column_slices: [{ start: bytes('c'), finish: bytes('a') }],
      };
      return probe.send('get_multi_slice', { request }, listNames);
    },
    real: 'b',
    ours: 'c b a',
  },
  {
    title: 'A reversed slice over declared columns',
    family: { ...TEXT, column_metadata: [declared('a'), declared('c')] },
    async run(probe) {
      await probe.write('k', 'a b c d');
      return (await probe.read(slice(9, NONE, NONE, true))) === 'd c b a';
    },
    real: false,
    ours: true,
  },
  {
    title: 'A slice deletion over declared columns',
    family: { ...TEXT, column_metadata: [declared('b')] },
    async run(probe) {
      await probe.write('k', 'a b c d');
      await probe.mutate('k', { deletion: { timestamp: 2n, predicate: slice(1, bytes('a'), bytes('c')) } });
      return probe.read();
    },
    real: 'b d',
    ours: 'd',
  },
  {
    title: 'A prefix as the high bound, before a reversed part',
    family: { comparator_type: 'CompositeType(UTF8Type,UTF8Type(reversed=true))' },
    async run(probe) {
      await probe.insert(Buffer.concat([composite('a'), composite('b')]), 'v');
      return probe.read(slice(9, NONE, composite('a')), (columns) => columns.length);
    },
    real: 1,
    ours: 0,
  },
  {
    title: 'A `row_filter` on a name that is not UTF-8',
    async run(probe) {
      await probe.mutate('has', put(Buffer.of(255), 'v'));
      await probe.write('lacks', 'b');
      return probe.scan({ ...ALL_KEYS, row_filter: [condition(Buffer.of(255))] });
    },
    real: CLOSED,
    ours: 'has:1',
  },
  {
    title: 'A condition on a column that a row lacks, or that is not selected',
    family: { ...TEXT, column_metadata: [declared('a')] },
    async run(probe) {
      await probe.write('has', 'a b');
      await probe.write('lacks', 'c');
      return (
        (await probe.scan({ ...ALL_KEYS, row_filter: [condition('b')] }, { column_names: [bytes('a')] } as any)) ===
        'has:1'
      );
    },
    real: false,
    ours: true,
  },
  {
    title: 'A name, a bound or a reversed slice inside a row of a CQL 3 table',
    async run(probe) {
      await probe.send('execute_cql3_query', cqlArgs('CREATE TABLE named (id text PRIMARY KEY, name text)'));
      await probe.send('execute_cql3_query', cqlArgs("INSERT INTO named (id, name) VALUES ('k', 'v')"));
      const args = {
        key: bytes('k'),
        column_path: { column_family: 'named', column: composite('name') },
        consistency_level: ONE,
      };
      return probe.send('get', args, (found) => String(found.column.value));
    },
    real: '',
    ours: 'v',
  },
  {
    title: 'The default TTL in a batch',
    family: { default_time_to_live: 1000 },
    async run(probe) {
      await probe.write('k', 'a');
      return probe.read(slice(), ([found]) => found.column.ttl > 0);
    },
    real: false,
    ours: true,
  },
  {
    title: 'Truncating counters',
    family: { default_validation_class: 'CounterColumnType' },
    run: (probe) => probe.send('truncate', { cfname: probe.family }),
    real: REFUSED,
    ours: 'done',
  },
  {
    title: 'An index that is added to a family without declared columns',
    family: TEXT,
    async run(probe) {
      await probe.write('old', 'a');
      await probe.update({ ...TEXT, column_metadata: [declared('a', 0)] });
      await probe.write('new', 'a');
      const index_clause = { expressions: [condition('a')], start_key: NONE, count: 10 };
      const args = {
        column_parent: { column_family: probe.family },
        index_clause,
        column_predicate: slice(),
        consistency_level: ONE,
      };
      return (await probe.send('get_indexed_slices', args, (rows) => rows.length)) === 2;
    },
    real: false,
    ours: true,
  },
  {
    title: "An update that changes the values' type from `BytesType`",
    async run(probe) {
      await probe.update({ default_validation_class: 'LongType' });
      return `${await probe.insert('a', long(1))} ${await probe.insert('a', 'v')}`;
    },
    real: 'done done',
    ours: `done ${REFUSED}`,
  },
  {
    title: "A super family's `column_metadata`",
    family: { column_type: 'Super' },
    run: (probe) => probe.describe(({ column_metadata }) => column_metadata.length > 0),
    real: true,
    ours: false,
  },
  {
    title: 'The current values of a failed `cas`',
    family: { ...TEXT, column_metadata: [declared('a'), declared('b')] },
    async run(probe) {
      await probe.write('k', 'a b');
      const args = {
        key: bytes('k'),
        column_family: probe.family,
        expected: [column('a', 'other')],
        updates: [],
        serial_consistency_level: SERIAL,
        commit_consistency_level: ONE,
      };
      return probe.send('cas', args, ({ current_values }) => listNames(current_values));
    },
    real: 'a b',
    ours: 'a',
  },
  {
    title: 'An expected column without a value',
    async run(probe) {
      await probe.write('k', 'a');
      const args = {
        key: bytes('k'),
        column_family: probe.family,
        expected: [{ name: bytes('b') }],
        updates: [column('b', 'v')],
        serial_consistency_level: SERIAL,
        commit_consistency_level: ONE,
      };
      return probe.send('cas', args, ({ success }) => success);
    },
    real: false,
    ours: true,
  },
  {
    title: 'The names of bind markers',
    run: (probe) =>
      probe.send(
        'prepare_cql3_query',
        cqlArgs('SELECT * FROM system.local WHERE key = :wanted'),
        ({ variable_names }) => variable_names[0].slice(0, 19),
      ),
    real: 'ColumnSpecification',
    ours: 'wanted',
  },
];
