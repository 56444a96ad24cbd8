import { CALL_OPTIONS, joinOptionNames, pickOptions } from '../calls/options.js';
import type { Conditions, CountsAt, Incrementable, ReadsAt, Writable, WritesAt } from '../calls/refusals.js';
import type { ColumnOf, KeyIn, NameIn, RowOf } from '../model/family-types.js';
import {
  ADD,
  BATCH_INSERT,
  FamilyBase,
  type GetRangeOptions,
  INSERT,
  type InsertOptions,
  pickColumns,
  RANGE_OPTIONS,
} from './family-base.js';
import { ColumnFamilyBatch } from './family-batch.js';
import type { FamilyBinding } from './family-binding.js';
import type { ColumnsIn, ConditionOf, Keyed, PredicateOf, RangeOf } from './inputs.js';
import {
  type AmountAndOptions,
  type CallOptions,
  type CompareAndSetOptions,
  type ConsistencyOptions,
  ROW_LIMIT_FIELDS,
  type RowLimits,
} from './options.js';
import { iterateRange } from './reading/ranges.js';
import { describeRead } from './reading/request.js';
import { type ABSENT, compareAndSet, type CompareAndSetResult, insertIfAbsent } from './writing/compare-and-set.js';
import { createColumnSteps, createIncrementStep, createRowsSteps } from './writing/steps.js';
import { describeWrite } from './writing/write-batch.js';

const GET_INDEXED_SLICES = describeRead('getIndexedSlices', 'column', joinOptionNames(RANGE_OPTIONS, ROW_LIMIT_FIELDS));
const CONDITIONAL_OPTIONS = joinOptionNames(CALL_OPTIONS, 'consistency', 'serialConsistency', 'ttl');
const COMPARE_AND_SET = describeWrite('compareAndSet', CONDITIONAL_OPTIONS);
const INSERT_IF_ABSENT = describeWrite('insertIfAbsent', CONDITIONAL_OPTIONS);

/** Reads and writes one standard family, at the consistency levels that it was made with. */
export class ColumnFamily<F = string> extends FamilyBase<F, RowOf<F>, ColumnOf<F>, RangeOf<F>> {
  readonly #binding: FamilyBinding;

  /** @internal */
  constructor(binding: FamilyBinding) {
    super(binding, 'column');
    this.#binding = binding;
  }

  /**
   * Reads one column, with its timestamp and TTL. It resolves `undefined` if there is none.
   *
   * @example
   * ```ts
   * const users = db.columnFamily('Users', { consistency: 'QUORUM' });
   * const email = await users.getColumn('ann', 'email');
   * console.log(email?.value, email?.timestamp);
   * ```
   */
  getColumn<const Name extends NameIn<F>, Options = unknown>(
    key: KeyIn<F>,
    name: Name,
    options?: CallOptions & ConsistencyOptions & ReadsAt<Options>,
  ): Promise<ColumnOf<F, Name> | undefined> {
    return this.readColumn(key, name, options);
  }

  /**
   * Iterates over the rows that meet all conditions, of which one must be an `=` on an indexed column.
   *
   * @example
   * ```ts
   * const users = db.columnFamily('Users', { consistency: 'QUORUM' });
   * for await (const row of users.getIndexedSlices([['city', '=', 'Oslo']], { limit: 10 })) console.log(row.key);
   * ```
   */
  getIndexedSlices<Options, const Where = unknown, Seen = unknown>(
    conditions: Conditions<F, Where, readonly ConditionOf<F>[], Seen, string>,
    options?: GetRangeOptions<RowLimits<KeyIn<F>>, PredicateOf<F>> & ReadsAt<Options>,
  ): AsyncIterable<RowOf<F>> {
    const query = { ...pickOptions(options, ROW_LIMIT_FIELDS), where: conditions };
    const request = this.#binding.toReadRequest(GET_INDEXED_SLICES, options);
    return iterateRange(request, 'index', query, pickColumns(options)) as never;
  }

  /**
   * Writes columns to a row, in place of any with the same names. The row's other columns stay. A key, name or value
   * that does not fit its type rejects with `InvalidArgumentError`, and nothing is sent.
   *
   * @example
   * ```ts
   * const sessions = db.columnFamily('Sessions', { consistency: 'QUORUM' });
   * await sessions.insert('f81d4fae', { user: 'ann', theme: 'dark' }, { ttl: 3600 });
   * ```
   */
  insert<Given extends PropertyKey = never, Options = unknown, Seen = unknown>(
    key: KeyIn<F> & Writable<F, Seen>,
    columns: ColumnsIn<F, Given>,
    options?: InsertOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#binding.write(INSERT, options, () => createColumnSteps(this.#binding.family, key, columns));
  }

  /**
   * Writes columns to several rows in one batch. Without `atomic`, a failure may leave only some rows written.
   *
   * @example
   * ```ts
   * const users = db.columnFamily('Users', { consistency: 'QUORUM' });
   * await users.batchInsert({ ann: { city: 'Oslo' }, bob: { city: 'Lima' } });
   * ```
   */
  batchInsert<Given extends PropertyKey = never, Options = unknown, Seen = unknown>(
    rows: Keyed<KeyIn<F>, ColumnsIn<F, Given>> & Writable<F, Seen>,
    options?: InsertOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#binding.write(BATCH_INSERT, options, () =>
      createRowsSteps(createColumnSteps, this.#binding.family, rows),
    );
  }

  /**
   * Adds to a counter: 1 unless `by` is given, which may be negative. It is never sent again once it may have been
   * applied, so check an error's `outcome` before you repeat it.
   *
   * @example
   * ```ts
   * const hits = db.columnFamily('Hits', { consistency: 'QUORUM' });
   * await hits.add('/home', 'views', 5);
   * ```
   */
  add<Options, Seen>(
    key: KeyIn<F> & Incrementable<F, Seen>,
    name: NameIn<F> & CountsAt<Options>,
    ...rest: AmountAndOptions<Options>
  ): Promise<void> {
    const { family } = this.#binding;
    return this.#binding.write(ADD, rest[1], () => [
      createIncrementStep({ family, key, target: 'column' }, name, rest),
    ]);
  }

  /**
   * Writes `updates` only if every expected column has the given value, or is missing where that is `ABSENT`. An update
   * to `ABSENT` deletes its column. A condition that does not hold is no error: the result has `applied: false`.
   *
   * @example
   * ```ts
   * const orders = db.columnFamily('Orders', { consistency: 'QUORUM' });
   * const { applied, current } = await orders.compareAndSet('o-17', { state: 'paid' }, { state: 'shipped' });
   * if (!applied) console.log('The order is', current.get('state'));
   * ```
   */
  compareAndSet<
    Expected extends PropertyKey = never,
    Given extends PropertyKey = never,
    Options = unknown,
    Seen = unknown,
  >(
    key: KeyIn<F> & Writable<F, Seen>,
    expected: ColumnsIn<F, Expected, typeof ABSENT>,
    updates: ColumnsIn<F, Given, typeof ABSENT>,
    options?: CompareAndSetOptions & ConsistencyOptions & WritesAt<Options>,
  ): Promise<CompareAndSetResult<RowOf<F>>> {
    const invocation = this.#binding.toInvocation(COMPARE_AND_SET, options);
    return compareAndSet(this.#binding.runner, invocation, key, expected, updates) as never;
  }

  /**
   * Writes `columns` only if the row has no column at all. Of several rival calls, at most one is applied.
   *
   * @example
   * ```ts
   * const logins = db.columnFamily('Logins', { consistency: 'QUORUM' });
   * const { applied } = await logins.insertIfAbsent('ann', { owner: 'user-42' });
   * ```
   */
  insertIfAbsent<Given extends PropertyKey = never, Options = unknown, Seen = unknown>(
    key: KeyIn<F> & Writable<F, Seen>,
    columns: ColumnsIn<F, Given>,
    options?: CompareAndSetOptions & ConsistencyOptions & WritesAt<Options>,
  ): Promise<CompareAndSetResult<RowOf<F>>> {
    const invocation = this.#binding.toInvocation(INSERT_IF_ABSENT, options);
    return insertIfAbsent(this.#binding.runner, invocation, key, columns) as never;
  }

  /**
   * Starts an empty batch of changes to this family. Nothing is sent until its `execute`.
   *
   * @example
   * ```ts
   * const users = db.columnFamily('Users', { consistency: 'QUORUM' });
   * await users.batch().insert('ann', { city: 'Oslo' }).removeRow('bob').execute();
   * ```
   */
  batch(): ColumnFamilyBatch<F> {
    return new ColumnFamilyBatch(this.#binding);
  }
}
