import { Column, InvalidArgumentError, Row } from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import type { Operation } from './operations.js';
import { CLOCK_FLOOR } from './vocabulary.js';

/** Carries out operations on three rows of one family, and gives what they answered as plain values. */
export class Player {
  readonly #family;
  readonly #keys: unknown[];
  readonly #withStamps: boolean;
  /** Rows with a deletion. A deleted counter cannot be used again, so nothing is added to these. */
  readonly #spent = new Set<number>();

  constructor(family, keys: unknown[], withStamps: boolean) {
    this.#family = family;
    this.#keys = keys;
    this.#withStamps = withStamps;
  }

  async play(operation: Operation): Promise<unknown> {
    try {
      return this.#plain(await this.#carryOut(operation));
    } catch (error) {
      if (error instanceof InvalidArgumentError) return error.message;
      throw error;
    }
  }

  async #carryOut([method, row, ...args]: Operation): Promise<unknown> {
    if (method === 'batch') return this.#batch(row);
    if (method.startsWith('remove')) this.#spent.add(row);
    if (method === 'add' && this.#spent.has(row)) return undefined;
    const key = Array.isArray(row) ? row.map((each) => this.#keys[each]) : this.#keys[row];
    if (method === 'getPage') return this.#pages(key, args[0]);
    if (method === 'getRange' || method === 'getIndexedSlices') {
      return toArray(this.#family[method](...args.slice(0, -1), { ...args.at(-1), startKey: key }));
    }
    const result = this.#family[method](key, ...args);
    return method === 'iterate' ? toArray(result) : result;
  }

  #batch(changes: Operation[]): Promise<void> {
    const batch = this.#family.batch();
    for (const [method, row, ...args] of changes) batch[method](this.#keys[row], ...args);
    return batch.execute();
  }

  async #pages(key: unknown, slice: object, cursor?: string): Promise<Row[]> {
    const { columns, next } = await this.#family.getPage(key, { ...slice, cursor });
    return [columns, ...(next ? await this.#pages(key, slice, next) : [])];
  }

  #plain(result: any): unknown {
    if (result instanceof Column) return this.#column(result);
    if (result instanceof Row) return { key: result.key, columns: Array.from(result, (each) => this.#column(each)) };
    if (typeof result !== 'object') return result;
    if ('applied' in result) return [result.applied, this.#plain(result.current)];
    return Array.from(result, (each) => this.#plain(each));
  }

  #column({ name, value, timestamp, expiresAt }: Column): unknown[] {
    if (value instanceof Row) return [name, Array.from(value, (each) => this.#column(each))];
    if (!this.#withStamps) return [name, value];
    return [name, value, timestamp > CLOCK_FLOOR ? 'from a clock' : timestamp, expiresAt !== undefined];
  }
}
