import { optionalInteger } from '../../calls/options.js';
import type { ReadsAt, Refused } from '../../calls/refusals.js';
import { wrongArgument } from '../../errors/wording.js';
import { AbortedError, type BoundOf, type Operator, type WriteOf } from '../../index.js';
import { type Context, labelError, type PageOptions, type QueryOptions, runOperation } from '../context.js';
import type { Cells } from '../models/field.js';
import { getField } from '../models/model-info.js';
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
import { addBound, addCondition, addEquals, addIn, type Criteria, identifyCriteria } from './criteria.js';
import { parsePageOptions, QueryCursors, type QueryPage } from './cursor.js';
import { readPages } from './pages.js';

/** The fields that a query can test for equality. */
export type Searchable<M extends Model> = KeyName<M> | IndexedName<M>;

/** Refuses a condition unless one of the `Named` fields is indexed. */
export type BesideIndex<M extends Model, Named> = [Extract<IndexedName<M>, Named>] extends [never]
  ? Refused<'this condition needs an indexed field beside it'>
  : unknown;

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
  constructor(context: Context, getCriteria: () => Criteria) {
    this.#context = context;
    try {
      const criteria = getCriteria();
      this.#criteria = () => criteria;
    } catch (error) {
      this.#criteria = () => {
        throw error;
      };
    }
  }

  /** Objects with these values in any fields, if this call or an earlier one names an indexed field. */
  where<Names extends FieldName<M>, Known>(
    this: Query<M, Result, Known>,
    values: Given<M, Names> & BesideIndex<M, Known | Names>,
  ): Query<M, Result, Fixed | Names>;
  /** Objects with these values in key fields or indexed fields. */
  where<Names extends Searchable<M>>(values: Given<M, Names>): Query<M, Result, Fixed | Names>;
  where(values: unknown): unknown {
    return this.#derive((criteria) => addEquals(this.#context.model, criteria, values));
  }

  /** A further condition on any field, after `where` has named an indexed one. A missing field fails it. */
  and<Name extends FieldName<M>, Test extends Operator, Known>(
    this: Query<M, Result, Known>,
    field: Name & BesideIndex<M, Known>,
    operator: Test,
    value: [Test] extends ['='] ? WriteOf<TypeOf<M, Name>> : BoundOf<TypeOf<M, Name>>,
  ): Query<M, Result, Fixed> {
    return this.#derive((criteria) => addCondition(this.#context.model, criteria, field, operator, value));
  }

  /** Objects with any of these values in a key field. */
  in<Name extends KeyName<M>>(
    field: Name,
    values: Iterable<WriteOf<TypeOf<M, Name>>> & object,
  ): Query<M, Result, Fixed | Name> {
    return this.#derive((criteria) => addIn(this.#context.model, criteria, field, values));
  }

  // The bounds learn `Fixed` through `this`. Named directly, it would keep a query out of a variable that held another.

  /** Objects whose next clustering field is greater, whatever its order. A Date bounds a time UUID. */
  after<Known>(this: Query<M, Result, Known>, value: NextBound<M, Known>): Query<M, Result, Fixed> {
    return this.#bound('low', false, value);
  }

  /** Objects whose next clustering field is less, whatever its order. A Date bounds a time UUID. */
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
    return this.#derive((criteria) => ({ ...criteria, reversed: !criteria.reversed }));
  }

  /** At most this many objects. Without a limit, a query gives all that match. */
  limit(count: number): Query<M, Result, Fixed> {
    return this.#derive((criteria) => {
      const limit = optionalInteger(count, 'limit', 0, Number.MAX_SAFE_INTEGER);
      if (limit === undefined) throw wrongArgument('limit', 'a whole number', count);
      return { ...criteria, limit };
    });
  }

  /** Plain objects with these fields alone. */
  select<Names extends FieldName<M>>(...fields: [Names, ...Names[]]): Query<M, ValuesOf<M, Names>, Fixed> {
    return this.#derive((criteria) => {
      if (fields.length === 0) throw wrongArgument('select', 'one or more fields', fields);
      return { ...criteria, selected: fields.map((name) => getField(this.#context.model, name)) };
    });
  }

  /** Lets `for await` read the results page by page, at the repository's consistency level. */
  [Symbol.asyncIterator](): AsyncIterator<Result> {
    return this.iterate();
  }

  /** As iterating the query itself, with options. */
  async *iterate<Options>(options?: QueryOptions & ReadsAt<Options>): AsyncGenerator<Result, void> {
    try {
      const criteria = this.#criteria();
      const signal = options?.signal;
      for await (const page of readPages(this.#context, criteria, options)) {
        for (const cells of page) {
          if (signal?.aborted) throw new AbortedError('The query was aborted', { cause: signal.reason });
          yield this.#toResult(criteria, cells);
        }
      }
    } catch (error) {
      throw labelError('iterate', error);
    }
  }

  /** Reads all results into memory. Iterate over the query instead if there may be very many. */
  toArray<Options>(options?: QueryOptions & ReadsAt<Options>): Promise<Result[]> {
    return runOperation('toArray', async () => {
      const criteria = this.#criteria();
      const results: Result[] = [];
      for await (const page of readPages(this.#context, criteria, options, true)) {
        for (const cells of page) results.push(this.#toResult(criteria, cells));
      }
      return results;
    });
  }

  /**
   * Reads up to `count` results (100 by default), with a cursor for the next ones if there are more. A limit holds for
   * all pages together.
   *
   * @example
   * ```ts
   * import { types } from 'teledamus';
   * import { defineModel, repository } from 'teledamus/mapper';
   *
   * const fields = { blog: types.utf8, id: types.timeuuid };
   * const Post = defineModel('posts', { storage: 'table', fields, partitionKey: ['blog'], clusteringKey: ['id'] });
   * const newest = repository(db, Post, { consistency: 'QUORUM' }).where({ blog: 'news' }).reverse();
   * const { items, next } = await newest.page({ count: 20 });
   * if (next) console.log(await newest.page({ count: 20, cursor: next }));
   * ```
   */
  page<Options>(options?: PageOptions & ReadsAt<Options>): Promise<QueryPage<Result>> {
    return runOperation('page', async () => {
      const criteria = this.#criteria();
      const { model } = this.#context;
      const { count, cursor, rest } = parsePageOptions(options);
      const cursors = new QueryCursors(model, identifyCriteria(model, criteria));
      const { after, given } = cursors.open(cursor);
      // One object beyond the page tells whether there is a next one.
      const limit = Math.min(count + 1, Math.max(criteria.limit - given, 0));
      const pages: Cells[][] = [];
      for await (const page of readPages(this.#context, { ...criteria, after, limit }, rest)) pages.push(page);
      return cursors.toPage(pages.flat(), count, given, (cells) => this.#toResult(criteria, cells));
    });
  }

  /** Reads the first result, or resolves `undefined` if there is none. */
  first<Options>(options?: QueryOptions & ReadsAt<Options>): Promise<Result | undefined> {
    return runOperation('first', () => {
      const criteria = this.#criteria();
      return this.#readLast({ ...criteria, limit: Math.min(criteria.limit, 1) }, options);
    });
  }

  /**
   * Reads the last result, or resolves `undefined` if there is none. Without a limit it reads from the other end, so it
   * needs a query that can be reversed.
   */
  last<Options>(options?: QueryOptions & ReadsAt<Options>): Promise<Result | undefined> {
    return runOperation('last', () => {
      const criteria = this.#criteria();
      const fromTheEnd = { ...criteria, reversed: !criteria.reversed, limit: 1 };
      return this.#readLast(criteria.limit === Infinity ? fromTheEnd : criteria, options);
    });
  }

  /** Counts page by page, so that no size makes it time out. */
  count<Options>(options?: QueryOptions & ReadsAt<Options>): Promise<number> {
    return runOperation('count', async () => {
      let count = 0;
      for await (const page of readPages(this.#context, { ...this.#criteria(), selected: [] }, options))
        count += page.length;
      return count;
    });
  }

  async #readLast(criteria: Criteria, options: unknown): Promise<Result | undefined> {
    let last: Cells | undefined;
    for await (const page of readPages(this.#context, criteria, options)) last = page.at(-1) ?? last;
    return last && this.#toResult(criteria, last);
  }

  #toResult({ selected }: Criteria, cells: Cells): Result {
    const context = this.#context;
    return (selected ? assignFields({}, context.model, selected, cells) : loadObject(context, cells)) as Result;
  }

  #bound(side: 'low' | 'high', inclusive: boolean, value: unknown): Query<M, Result, Fixed> {
    return this.#derive((criteria) => addBound(this.#context.model, criteria, side, inclusive, value));
  }

  #derive<Next, NextFixed>(change: (criteria: Criteria) => Criteria): Query<M, Next, NextFixed> {
    return new Query(this.#context, () => change(this.#criteria()));
  }
}
