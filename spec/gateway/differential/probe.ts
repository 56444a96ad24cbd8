import { batchArgs, bytes, column, insertArgs, NONE, ONE, put, slice, sliceArgs } from '../support.js';

export const REFUSED = 'InvalidRequestException';
export const TEXT = { comparator_type: 'UTF8Type' };
export const declared = (name: string, index_type?) => ({
  name: bytes(name),
  validation_class: 'BytesType',
  index_type,
});
export const composite = (part: string) => Buffer.concat([Buffer.of(0, part.length), bytes(part), Buffer.of(0)]);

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

export const listNames = (columns): unknown => columns.map((each) => String((each.column ?? each).name)).join(' ');
export const ALL_KEYS = { start_key: NONE, end_key: NONE };
export const condition = (name, op = 0, value = 'v') => ({ column_name: bytes(name), op, value: bytes(value) });

export interface Difference {
  readonly title: string;
  readonly family?: object;
  run(probe: Probe): Promise<unknown>;
  readonly real: unknown;
  readonly ours: unknown;
}
