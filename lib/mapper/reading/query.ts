import { AbortedError, type WriteOf } from '../../index.js';
import { wrongArgument } from '../../errors/wording.js';
import { optionalInteger } from '../../calls/options.js';
import { attempt, type Context, failureOf, type QueryOptions } from '../context.js';
import { fieldNamed } from '../models/mapping.js';
import { assignFields, loadObject } from '../models/objects.js';
import type {
  FieldName,
  Given,
  IndexedName,
  KeyName,
  Model,
  NextBound,
  ObjectOf,
  TypeOf,
  ValuesOf,
} from '../models/typing.js';
import type { Cells } from '../storage.js';
import { type Criteria, withBound, withChoice, withEquals } from './criteria.js';
import { pagesOf } from './pages.js';

/** The fields that a query can test for equality. */
export type Searchable<M extends Model> = KeyName<M> | IndexedName<M>;

/**
 * Names objects, and reads nothing until it is iterated or asked for a result. Each chaining method gives a new query
 * and never throws: a bad argument rejects whatever reads from it. `Fixed` names the fields that it has fixed; left
 * out, the type holds any query of the model.
 */
export class Query<M extends Model, Result = ObjectOf<M>, Fixed = string> implements AsyncIterable<Result> {
  readonly #context: Context;
  /** Throws if a chaining method got a bad argument. */
  readonly #criteria: () => Criteria;

  /** @internal */
  constructor(context: Context, take: () => Criteria) {
    this.#context = context;
    try {
      const criteria = take();
      this.#criteria = () => criteria;
    } catch (error) {
      this.#criteria = () => {
        throw error;
      };
    }
  }

  /** Objects with these values in key fields or indexed fields. */
  where<Names extends Searchable<M>>(values: Given<M, Names>): Query<M, Result, Fixed | Names> {
    return this.#then((criteria) => withEquals(this.#context.model, criteria, values));
  }

  /** Objects with any of these values in a key field. */
  in<Name extends KeyName<M>>(
    field: Name,
    values: Iterable<WriteOf<TypeOf<M, Name>>> & object,
  ): Query<M, Result, Fixed | Name> {
    return this.#then((criteria) => withChoice(this.#context.model, criteria, field, values));
  }

  // The bounds learn `Fixed` through `this`. Named directly, it would keep a query out of a variable that held another.

  /** Objects whose next clustering field is greater, whatever its order. A Date bounds a time UUID. */
  after<Known>(this: Query<M, Result, Known>, value: NextBound<M, Known>): Query<M, Result, Fixed> {
    return this.#bound('low', false, value);
  }

  before<Known>(this: Query<M, Result, Known>, value: NextBound<M, Known>): Query<M, Result, Fixed> {
    return this.#bound('high', false, value);
  }

  /** As `after`, with the value itself. */
  from<Known>(this: Query<M, Result, Known>, value: NextBound<M, Known>): Query<M, Result, Fixed> {
    return this.#bound('low', true, value);
  }

  /** As `before`, with the value itself. */
  upto<Known>(this: Query<M, Result, Known>, value: NextBound<M, Known>): Query<M, Result, Fixed> {
    return this.#bound('high', true, value);
  }

  /** The opposite order. A limit applies afterwards, wherever it stands in the chain. */
  reverse(): Query<M, Result, Fixed> {
    return this.#then((criteria) => ({ ...criteria, reversed: !criteria.reversed }));
  }

  limit(count: number): Query<M, Result, Fixed> {
    return this.#then((criteria) => {
      const limit = optionalInteger(count, 'limit', 0, Number.MAX_SAFE_INTEGER);
      if (limit === undefined) throw wrongArgument('limit', 'a whole number', count);
      return { ...criteria, limit };
    });
  }

  /** Plain objects with these fields alone. */
  select<Names extends FieldName<M>>(...fields: [Names, ...Names[]]): Query<M, ValuesOf<M, Names>, Fixed> {
    return this.#then((criteria) => {
      if (fields.length === 0) throw wrongArgument('select', 'one or more fields', fields);
      return { ...criteria, selected: fields.map((name) => fieldNamed(this.#context.model, name)) };
    });
  }

  [Symbol.asyncIterator](): AsyncIterator<Result> {
    return this.iterate();
  }

  /** As iterating the query itself, with options. */
  async *iterate(options?: QueryOptions): AsyncGenerator<Result, void> {
    try {
      const criteria = this.#criteria();
      const signal = options?.signal;
      for await (const page of pagesOf(this.#context, criteria, options)) {
        for (const cells of page) {
          if (signal?.aborted) throw new AbortedError('The query was aborted', { cause: signal.reason });
          yield this.#resultOf(criteria, cells);
        }
      }
    } catch (error) {
      throw failureOf('iterate', error);
    }
  }

  toArray(options?: QueryOptions): Promise<Result[]> {
    return attempt('toArray', async () => {
      const criteria = this.#criteria();
      const results: Result[] = [];
      for await (const page of pagesOf(this.#context, criteria, options, true)) {
        for (const cells of page) results.push(this.#resultOf(criteria, cells));
      }
      return results;
    });
  }

  first(options?: QueryOptions): Promise<Result | undefined> {
    return attempt('first', () => {
      const criteria = this.#criteria();
      return this.#final({ ...criteria, limit: Math.min(criteria.limit, 1) }, options);
    });
  }

  /** Without a limit it reads from the other end, so it needs a query that can be reversed. */
  last(options?: QueryOptions): Promise<Result | undefined> {
    return attempt('last', () => {
      const criteria = this.#criteria();
      const fromTheEnd = { ...criteria, reversed: !criteria.reversed, limit: 1 };
      return this.#final(criteria.limit === Infinity ? fromTheEnd : criteria, options);
    });
  }

  /** Counts page by page, so that no size makes it time out. */
  count(options?: QueryOptions): Promise<number> {
    return attempt('count', async () => {
      let count = 0;
      for await (const page of pagesOf(this.#context, { ...this.#criteria(), selected: [] }, options))
        count += page.length;
      return count;
    });
  }

  async #final(criteria: Criteria, options: unknown): Promise<Result | undefined> {
    let final: Cells | undefined;
    for await (const page of pagesOf(this.#context, criteria, options)) final = page.at(-1) ?? final;
    return final && this.#resultOf(criteria, final);
  }

  #resultOf({ selected }: Criteria, cells: Cells): Result {
    const context = this.#context;
    return (selected ? assignFields({}, context.model, selected, cells) : loadObject(context, cells)) as Result;
  }

  #bound(side: 'low' | 'high', inclusive: boolean, value: unknown): Query<M, Result, Fixed> {
    return this.#then((criteria) => withBound(this.#context.model, criteria, side, inclusive, value));
  }

  #then<Next, NextFixed>(change: (criteria: Criteria) => Criteria): Query<M, Next, NextFixed> {
    return new Query(this.#context, () => change(this.#criteria()));
  }
}
