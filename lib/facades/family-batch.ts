import { joinOptionNames } from '../calls/options.js';
import type { Incrementable, Writable, WritesAt } from '../calls/refusals.js';
import type { KeyIn, NameBoundIn, NameIn, SubNameIn } from '../model/family-types.js';
import type { FamilyBinding } from './family-binding.js';
import type { ColumnsIn, Keyed, List, SuperColumnsIn } from './inputs.js';
import {
  type Amount,
  type Bounds,
  type ColumnOptions,
  type ConsistencyOptions,
  EXECUTE_OPTIONS,
  type ExecuteOptions,
  type TimestampOptions,
} from './options.js';
import {
  createColumnSteps,
  createDeleteNamesStep,
  createDeleteRowStep,
  createDeleteSliceStep,
  createIncrementStep,
  createRowsSteps,
  createSuperColumnSteps,
  type Step,
  targetRow,
  targetSuperColumn,
} from './writing/steps.js';
import { describeWrite, WriteBatch } from './writing/write-batch.js';

const EXECUTE = describeWrite('execute', joinOptionNames(EXECUTE_OPTIONS, 'consistency'));

/** Gathers changes to one family, by the rules of a `Mutator`. */
export abstract class BatchBase<F> {
  readonly #binding: FamilyBinding;
  readonly #batch: WriteBatch;

  /** @internal */
  constructor(binding: FamilyBinding) {
    this.#binding = binding;
    this.#batch = new WriteBatch(binding.runner);
  }

  /** How many changes are waiting. */
  get size(): number {
    return this.#batch.size;
  }

  /** Queues the removal of the columns with these names. An empty list removes nothing. */
  removeColumns(key: KeyIn<F>, names: List<NameIn<F>>, options?: TimestampOptions): this {
    return this.queue((family) => createDeleteNamesStep(targetRow(family, key), names, options));
  }

  /** Queues the removal of a row's columns between two bounds. At least one bound must be given. */
  removeSlice(key: KeyIn<F>, bounds: Bounds<NameBoundIn<F>>, options?: TimestampOptions): this {
    return this.queue((family) => createDeleteSliceStep(targetRow(family, key), bounds, options));
  }

  /** Queues the removal of all columns of a row. Columns that the batch writes afterwards stay. */
  removeRow(key: KeyIn<F>, options?: TimestampOptions): this {
    return this.queue((family) => createDeleteRowStep(targetRow(family, key), options));
  }

  /** Sends the batch, at the family's write level unless another is given. */
  execute<Options>(options?: ExecuteOptions & ConsistencyOptions & WritesAt<Options>): Promise<void> {
    return this.#batch.execute(EXECUTE, this.#binding.toInvocation(EXECUTE, options).level, options);
  }

  /** @internal */
  protected queue(createSteps: (family: unknown) => Step | Step[]): this {
    this.#batch.add(createSteps, this.#binding.family);
    return this;
  }
}

/** The writing methods of a `ColumnFamily`, gathered until `execute`. */
export class ColumnFamilyBatch<F = string> extends BatchBase<F> {
  /** Queues a write of columns to a row. Its `ttl` and `timestamp` override those of `execute`. */
  insert<Given extends PropertyKey = never, Seen = unknown>(
    key: KeyIn<F> & Writable<F, Seen>,
    columns: ColumnsIn<F, Given>,
    options?: ColumnOptions,
  ): this {
    return this.queue((family) => createColumnSteps(family, key, columns, options));
  }

  /** Queues a write of columns to each of several rows. */
  batchInsert<Given extends PropertyKey = never, Seen = unknown>(
    rows: Keyed<KeyIn<F>, ColumnsIn<F, Given>> & Writable<F, Seen>,
    options?: ColumnOptions,
  ): this {
    return this.queue((family) => createRowsSteps(createColumnSteps, family, rows, options));
  }

  /** Queues an addition to a counter: 1 unless `by` is given. */
  add<Seen>(key: KeyIn<F> & Incrementable<F, Seen>, name: NameIn<F>, ...by: Amount): this {
    return this.queue((family) => createIncrementStep({ family, key, target: 'column' }, name, by));
  }
}

/** The writing methods of a `SuperColumnFamily`, gathered until `execute`. */
export class SuperColumnFamilyBatch<F = string> extends BatchBase<F> {
  /** Queues a write of sub-columns, grouped by super column. Its `ttl` and `timestamp` override those of `execute`. */
  insert<Given extends PropertyKey = never, Seen = unknown>(
    key: KeyIn<F> & Writable<F, Seen>,
    superColumns: SuperColumnsIn<F, Given>,
    options?: ColumnOptions,
  ): this {
    return this.queue((family) => createSuperColumnSteps(family, key, superColumns, options));
  }

  /** Queues a write of super columns to each of several rows. */
  batchInsert<Given extends PropertyKey = never, Seen = unknown>(
    rows: Keyed<KeyIn<F>, SuperColumnsIn<F, Given>> & Writable<F, Seen>,
    options?: ColumnOptions,
  ): this {
    return this.queue((family) => createRowsSteps(createSuperColumnSteps, family, rows, options));
  }

  /** Queues an addition to a counter inside a super column: 1 unless `by` is given. */
  add<Seen>(key: KeyIn<F> & Incrementable<F, Seen>, superName: NameIn<F>, name: SubNameIn<F>, ...by: Amount): this {
    return this.queue((family) => createIncrementStep(targetSuperColumn(family, key, superName), name, by));
  }

  /** Queues the removal of a super column with all of its sub-columns. */
  removeSuperColumn(key: KeyIn<F>, superName: NameIn<F>, options?: TimestampOptions): this {
    return this.removeColumns(key, [superName], options);
  }

  /** Queues the removal of these sub-columns from one super column. An empty list removes nothing. */
  removeSubColumns(key: KeyIn<F>, superName: NameIn<F>, names: List<SubNameIn<F>>, options?: TimestampOptions): this {
    return this.queue((family) => createDeleteNamesStep(targetSuperColumn(family, key, superName), names, options));
  }
}
