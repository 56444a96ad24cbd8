// Where the gateway on Cassandra 5 answers otherwise than Cassandra 3.11. Each runs on both, and is listed in the manual
// under its title.

import { CLOSED } from '../raw-client.js';
import {
  batchArgs,
  bytes,
  column,
  cqlArgs,
  insertArgs,
  long,
  microseconds,
  NONE,
  ONE,
  put,
  SERIAL,
  slice,
  sliceArgs,
} from '../support.js';

const REFUSED = 'InvalidRequestException';
const TEXT = { comparator_type: 'UTF8Type' };
const declared = (name: string, index_type?) => ({ name: bytes(name), validation_class: 'BytesType', index_type });
const composite = (part: string) => Buffer.concat([Buffer.of(0, part.length), bytes(part), Buffer.of(0)]);

/** One side's connection, with a new family. Each method gives the exception's name, or a short form of the result. */
export class Probe {
  constructor(
    readonly side,
    readonly family: string,
  ) {}

  async send(method: string, args, summarise: (value) => unknown = () => 'done') {
    const { value, exception } = await this.side.attempt(method, args);
    return exception ?? summarise(value);
  }

  /** Each name gets the value `v`. */
  write(key: string, names: string) {
    return this.mutate(key, ...names.split(' ').map((name) => put(name, 'v')));
  }

  mutate(key: string, ...mutations) {
    return this.send('batch_mutate', batchArgs(this.family, { [key]: mutations }));
  }

  insert(...cell: Parameters<typeof column>) {
    return this.send('insert', insertArgs(this.family, 'k', ...cell));
  }

  read(predicate = slice(), summarise = listNames) {
    return this.send('get_slice', sliceArgs(this.family, 'k', predicate), summarise);
  }

  scan(range, predicate = slice()) {
    const args = {
      column_parent: { column_family: this.family },
      predicate,
      range: { count: 10, ...range },
      consistency_level: ONE,
    };
    return this.send('get_range_slices', args, (rows) =>
      rows
        .map(({ key, columns }) => `${key}:${columns.length}`)
        .sort()
        .join(' '),
    );
  }

  update(fields) {
    return this.send('system_update_column_family', {
      cf_def: { keyspace: this.side.keyspace, name: this.family, ...fields },
    });
  }

  describe(summarise: (definition) => unknown) {
    return this.send('describe_keyspace', { keyspace: this.side.keyspace }, ({ cf_defs }) =>
      summarise(cf_defs.find(({ name }) => name === this.family)),
    );
  }
}

const listNames = (columns): unknown => columns.map((each) => String((each.column ?? each).name)).join(' ');
const ALL_KEYS = { start_key: NONE, end_key: NONE };
const condition = (name, op = 0, value = 'v') => ({ column_name: bytes(name), op, value: bytes(value) });

interface Difference {
  readonly title: string;
  readonly family?: object;
  run(probe: Probe): Promise<unknown>;
  readonly real: unknown;
  readonly ours: unknown;
}

/** What CQL or Cassandra 5 does not allow. */
const LIMITS: Difference[] = [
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
    title: 'Reading or writing a CQL 3 table by a Thrift call',
    async run(probe) {
      await probe.send('execute_cql3_query', cqlArgs('CREATE TABLE only_cql (id text PRIMARY KEY, name text)'));
      return probe.send('get_slice', sliceArgs('only_cql', 'k'));
    },
    real: 'done',
    ours: REFUSED,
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
    title: 'An update that changes a type other than `BytesType`',
    family: { default_validation_class: 'UTF8Type' },
    run: (probe) => probe.update({ default_validation_class: 'LongType' }),
    real: 'done',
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

async function writeSupers(probe: Probe, field: string, toColumn: (name: string) => object) {
  const supers = ['x', 'y'].map((name) => ({ name: bytes(name), columns: ['a', 'b'].map(toColumn) }));
  await probe.mutate('k', ...supers.map((each) => ({ column_or_supercolumn: { [field]: each } })));
}

/** What Cassandra 3.11 gets wrong. */
const FAULTS: Difference[] = [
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
    title: 'An update that changes a type from `BytesType`',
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

export const DIFFERENCES = [...LIMITS, ...FAULTS];
