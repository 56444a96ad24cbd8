import type { CountsAt, Incrementable, ReadsAt, Writable, WritesAt } from '../calls/refusals.js';
import type { KeyIn, NameIn, RowsOf, SubNameIn, SubRowOf, SuperColumnOf, SuperRowOf } from '../model/family-types.js';
import {
  ADD,
  BATCH_INSERT,
  FamilyBase,
  GET_OPTIONS,
  type GetOptions,
  INSERT,
  type InsertOptions,
  pickPredicate,
  REMOVE_OPTIONS,
  type RemoveOptions,
} from './family-base.js';
import { SuperColumnFamilyBatch } from './family-batch.js';
import type { FamilyBinding } from './family-binding.js';
import type { Keyed, List, SubPredicateOf, SuperColumnsIn, SuperRangeOf } from './inputs.js';
import type { AmountAndOptions, CallOptions, ConsistencyOptions } from './options.js';
import { countRow, readRow, readRows } from './reading/by-key.js';
import { describeRead } from './reading/request.js';
import {
  createDeleteNamesStep,
  createIncrementStep,
  createRowsSteps,
  createSuperColumnSteps,
  targetSuperColumn,
} from './writing/steps.js';
import { describeWrite } from './writing/write-batch.js';

const GET_SUPER_COLUMN = describeRead('getSuperColumn', 'sub', GET_OPTIONS);
const MULTIGET_SUPER_COLUMN = describeRead('multigetSuperColumn', 'sub', GET_OPTIONS);
const GET_SUB_COLUMN_COUNT = describeRead('getSubColumnCount', 'sub', GET_OPTIONS);
const REMOVE_SUPER_COLUMN = describeWrite('removeSuperColumn', REMOVE_OPTIONS);
const REMOVE_SUB_COLUMNS = describeWrite('removeSubColumns', REMOVE_OPTIONS);

/** Reads and writes one super family. Its columns are super columns, each with a `Row` as its value. */
export class SuperColumnFamily<F = string> extends FamilyBase<F, SuperRowOf<F>, SuperColumnOf<F>, SuperRangeOf<F>> {
  readonly #binding: FamilyBinding;

  /** @internal */
  constructor(binding: FamilyBinding) {
    super(binding, 'super');
    this.#binding = binding;
  }

  /** Reads one whole super column, whose value is a `Row`. It resolves `undefined` if there is none. */
  getColumn<Options>(
    key: KeyIn<F>,
    superName: NameIn<F>,
    options?: CallOptions & ConsistencyOptions & ReadsAt<Options>,
  ): Promise<SuperColumnOf<F> | undefined> {
    return this.readColumn(key, superName, options);
  }

  /** The sub-columns of one super column, as far as the options select them. It is empty if there is none. */
  getSuperColumn<Options>(
    key: KeyIn<F>,
    superName: NameIn<F>,
    options?: GetOptions<SubPredicateOf<F>> & ReadsAt<Options>,
  ): Promise<SubRowOf<F>> {
    const request = this.#binding.toReadRequest(GET_SUPER_COLUMN, options, superName);
    return readRow(request, key, pickPredicate(options)) as never;
  }

  /** The sub-columns of the same super column in several rows. */
  multigetSuperColumn<Options>(
    keys: List<KeyIn<F>>,
    superName: NameIn<F>,
    options?: GetOptions<SubPredicateOf<F>> & ReadsAt<Options>,
  ): Promise<RowsOf<F, SubRowOf<F>>> {
    const request = this.#binding.toReadRequest(MULTIGET_SUPER_COLUMN, options, superName);
    return readRows(request, keys, pickPredicate(options)) as never;
  }

  /** Counts the sub-columns that the options select in one super column. A missing one has 0. */
  getSubColumnCount<Options>(
    key: KeyIn<F>,
    superName: NameIn<F>,
    options?: GetOptions<SubPredicateOf<F>> & ReadsAt<Options>,
  ): Promise<number> {
    return countRow(this.#binding.toReadRequest(GET_SUB_COLUMN_COUNT, options, superName), key, pickPredicate(options));
  }

  /**
   * Writes sub-columns to a row, grouped by super column. Sub-columns that are not named stay.
   *
   * @example
   * ```ts
   * const carts = db.superColumnFamily('Carts', { consistency: 'QUORUM' });
   * await carts.insert('ann', { fruit: { apples: 3, pears: 1 }, dairy: { milk: 2 } });
   * ```
   */
  insert<Given extends PropertyKey = never, Options = unknown, Seen = unknown>(
    key: KeyIn<F> & Writable<F, Seen>,
    superColumns: SuperColumnsIn<F, Given>,
    options?: InsertOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#binding.write(INSERT, options, () => createSuperColumnSteps(this.#binding.family, key, superColumns));
  }

  /** Writes several rows in one batch. */
  batchInsert<Given extends PropertyKey = never, Options = unknown, Seen = unknown>(
    rows: Keyed<KeyIn<F>, SuperColumnsIn<F, Given>> & Writable<F, Seen>,
    options?: InsertOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#binding.write(BATCH_INSERT, options, () =>
      createRowsSteps(createSuperColumnSteps, this.#binding.family, rows),
    );
  }

  /** Adds to a counter: 1 unless `by` is given. It is never sent again once it may have been applied. */
  add<Options, Seen>(
    key: KeyIn<F> & Incrementable<F, Seen>,
    superName: NameIn<F>,
    name: SubNameIn<F> & CountsAt<Options>,
    ...rest: AmountAndOptions<Options>
  ): Promise<void> {
    const address = targetSuperColumn(this.#binding.family, key, superName);
    return this.#binding.write(ADD, rest[1], () => [createIncrementStep(address, name, rest)]);
  }

  /** Removes a super column with all of its sub-columns. One that does not exist is no error. */
  removeSuperColumn<Options>(
    key: KeyIn<F>,
    superName: NameIn<F>,
    options?: RemoveOptions & WritesAt<Options>,
  ): Promise<void> {
    const address = { family: this.#binding.family, key, target: 'super' } as const;
    return this.#binding.write(REMOVE_SUPER_COLUMN, options, () => [createDeleteNamesStep(address, [superName])]);
  }

  /** Removes these sub-columns from one super column. An empty list removes nothing. */
  removeSubColumns<Options>(
    key: KeyIn<F>,
    superName: NameIn<F>,
    names: List<SubNameIn<F>>,
    options?: RemoveOptions & WritesAt<Options>,
  ): Promise<void> {
    const address = targetSuperColumn(this.#binding.family, key, superName);
    return this.#binding.write(REMOVE_SUB_COLUMNS, options, () => [createDeleteNamesStep(address, names)]);
  }

  /** Starts an empty batch of changes to this family. Nothing is sent until its `execute`. */
  batch(): SuperColumnFamilyBatch<F> {
    return new SuperColumnFamilyBatch(this.#binding);
  }
}
