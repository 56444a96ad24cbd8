import type { KeyIn, NameIn, RowsOf, SubNameIn, SubRowOf, SuperColumnOf, SuperRowOf } from '../model/family-types.js';
import {
  ADD,
  BATCH_INSERT,
  FamilyBase,
  GET_OPTIONS,
  type GetOptions,
  INSERT,
  type InsertOptions,
  predicateIn,
  REMOVE_OPTIONS,
  type RemoveOptions,
} from './family-base.js';
import { SuperColumnFamilyBatch } from './family-batch.js';
import type { FamilyHandle } from './family-handle.js';
import { rowsSteps, superColumnOf, superColumnSteps } from './family-writes.js';
import type { Keyed, List, SubPredicateOf, SuperColumnsIn, SuperRangeOf } from './inputs.js';
import type { CallOptions, ConsistencyOptions, AmountAndOptions } from './options.js';
import { countRow, readRows } from './reading/many-rows.js';
import { readRow } from './reading/one-row.js';
import { readSignature } from './reading/request.js';
import { writeSignature } from './writing/send.js';
import { deleteNamesStep, incrementStep } from './writing/steps.js';

const GET_SUPER_COLUMN = readSignature('getSuperColumn', 'sub', GET_OPTIONS);
const MULTIGET_SUPER_COLUMN = readSignature('multigetSuperColumn', 'sub', GET_OPTIONS);
const GET_SUB_COLUMN_COUNT = readSignature('getSubColumnCount', 'sub', GET_OPTIONS);
const REMOVE_SUPER_COLUMN = writeSignature('removeSuperColumn', REMOVE_OPTIONS);
const REMOVE_SUB_COLUMNS = writeSignature('removeSubColumns', REMOVE_OPTIONS);

/** Reads and writes one super family. Its columns are super columns, each with a `Row` as its value. */
export class SuperColumnFamily<F = string> extends FamilyBase<F, SuperRowOf<F>, SuperColumnOf<F>, SuperRangeOf<F>> {
  readonly #handle: FamilyHandle;

  /** @internal */
  constructor(handle: FamilyHandle) {
    super(handle, 'super');
    this.#handle = handle;
  }

  /** One whole super column. */
  getColumn(
    key: KeyIn<F>,
    superName: NameIn<F>,
    options?: CallOptions & ConsistencyOptions,
  ): Promise<SuperColumnOf<F> | undefined> {
    return this.readColumn(key, superName, options);
  }

  /** The sub-columns of one super column, as far as the options select them. It is empty if there is none. */
  getSuperColumn(key: KeyIn<F>, superName: NameIn<F>, options?: GetOptions<SubPredicateOf<F>>): Promise<SubRowOf<F>> {
    return readRow(this.#handle.read(GET_SUPER_COLUMN, options, superName), key, predicateIn(options)) as never;
  }

  /** The sub-columns of the same super column in several rows. */
  multigetSuperColumn(
    keys: List<KeyIn<F>>,
    superName: NameIn<F>,
    options?: GetOptions<SubPredicateOf<F>>,
  ): Promise<RowsOf<F, SubRowOf<F>>> {
    return readRows(this.#handle.read(MULTIGET_SUPER_COLUMN, options, superName), keys, predicateIn(options)) as never;
  }

  getSubColumnCount(key: KeyIn<F>, superName: NameIn<F>, options?: GetOptions<SubPredicateOf<F>>): Promise<number> {
    return countRow(this.#handle.read(GET_SUB_COLUMN_COUNT, options, superName), key, predicateIn(options));
  }

  insert<Given extends PropertyKey = never>(
    key: KeyIn<F>,
    superColumns: SuperColumnsIn<F, Given>,
    options?: InsertOptions,
  ): Promise<void> {
    return this.#handle.write(INSERT, options, () => superColumnSteps(this.#handle.family, key, superColumns));
  }

  /** Writes several rows in one batch. */
  batchInsert<Given extends PropertyKey = never>(
    rows: Keyed<KeyIn<F>, SuperColumnsIn<F, Given>>,
    options?: InsertOptions,
  ): Promise<void> {
    return this.#handle.write(BATCH_INSERT, options, () => rowsSteps(superColumnSteps, this.#handle.family, rows));
  }

  /** Adds to a counter: 1 unless `by` is given. It is never sent again once it may have been applied. */
  add(key: KeyIn<F>, superName: NameIn<F>, name: SubNameIn<F>, ...rest: AmountAndOptions): Promise<void> {
    const target = superColumnOf(this.#handle.family, key, superName);
    return this.#handle.write(ADD, rest[1], () => [incrementStep(target, name, rest)]);
  }

  removeSuperColumn(key: KeyIn<F>, superName: NameIn<F>, options?: RemoveOptions): Promise<void> {
    const target = { family: this.#handle.family, key, depth: 'super' } as const;
    return this.#handle.write(REMOVE_SUPER_COLUMN, options, () => [deleteNamesStep(target, [superName])]);
  }

  /** An empty list removes nothing. */
  removeSubColumns(
    key: KeyIn<F>,
    superName: NameIn<F>,
    names: List<SubNameIn<F>>,
    options?: RemoveOptions,
  ): Promise<void> {
    const target = superColumnOf(this.#handle.family, key, superName);
    return this.#handle.write(REMOVE_SUB_COLUMNS, options, () => [deleteNamesStep(target, names)]);
  }

  batch(): SuperColumnFamilyBatch<F> {
    return new SuperColumnFamilyBatch(this.#handle);
  }
}
