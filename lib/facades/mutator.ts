import type { Incrementable, Writable, WriteLevel } from '../calls/refusals.js';
import type { ConsistencyLevel } from '../model/consistency.js';
import type {
  Family,
  KeyIn,
  NameBoundIn,
  NameIn,
  StandardFamily,
  SubNameIn,
  SuperFamily,
  ValueIn,
} from '../model/family-types.js';
import type { CallRunner } from './calls/runner.js';
import type { ColumnsIn, List, SubColumnsIn } from './inputs.js';
import {
  type Amount,
  type Bounds,
  type ColumnOptions,
  EXECUTE_OPTIONS,
  type ExecuteOptions,
  type TimestampOptions,
} from './options.js';
import {
  createDeleteNamesStep,
  createDeleteRowStep,
  createDeleteSliceStep,
  createIncrementStep,
  createWriteOneStep,
  createWriteStep,
  type Step,
} from './writing/steps.js';
import { describeWrite, WriteBatch } from './writing/write-batch.js';

const EXECUTE = describeWrite('execute', EXECUTE_OPTIONS);

/**
 * Gathers changes to any rows and families, and sends them as one batch in which the later call wins. The chaining
 * methods never throw: a bad argument rejects `execute`, and nothing is sent.
 */
export class Mutator {
  readonly #batch: WriteBatch;

  /** @internal */
  constructor(runner: CallRunner) {
    this.#batch = new WriteBatch(runner);
  }

  /** How many changes are waiting. */
  get size(): number {
    return this.#batch.size;
  }

  /** Queues a write of one column, in place of any with that name. */
  writeColumn<F extends StandardFamily, const Name extends NameIn<F>>(
    family: F,
    key: KeyIn<F> & Writable<F>,
    name: Name,
    value: ValueIn<F, Name>,
    options?: ColumnOptions,
  ): this {
    return this.#add(createWriteOneStep, { family, key, target: 'column' }, name, value, options);
  }

  /** Queues a write of several columns to one row, given as an object, a `Map` or pairs. Its other columns stay. */
  writeColumns<F extends StandardFamily, Given extends PropertyKey = never>(
    family: F,
    key: KeyIn<F> & Writable<F>,
    columns: ColumnsIn<F, Given>,
    options?: ColumnOptions,
  ): this {
    return this.#add(createWriteStep, { family, key, target: 'column' }, columns, options);
  }

  /** Queues a write of one sub-column. Its super column need not exist yet. */
  writeSubColumn<F extends SuperFamily, const Name extends SubNameIn<F>>(
    family: F,
    key: KeyIn<F> & Writable<F>,
    superName: NameIn<F>,
    name: Name,
    value: ValueIn<F, Name>,
    options?: ColumnOptions,
  ): this {
    return this.#add(createWriteOneStep, { family, key, target: 'sub', superName }, name, value, options);
  }

  /** Queues a write of several sub-columns to one super column. Its other sub-columns stay. */
  writeSubColumns<F extends SuperFamily, Given extends PropertyKey = never>(
    family: F,
    key: KeyIn<F> & Writable<F>,
    superName: NameIn<F>,
    columns: SubColumnsIn<F, Given>,
    options?: ColumnOptions,
  ): this {
    return this.#add(createWriteStep, { family, key, target: 'sub', superName }, columns, options);
  }

  /** Queues an addition to a counter: 1 unless `by` is given, which may be negative. */
  increment<F extends StandardFamily>(
    family: F,
    key: KeyIn<F> & Incrementable<F>,
    name: NameIn<F>,
    ...by: Amount
  ): this {
    return this.#add(createIncrementStep, { family, key, target: 'column' }, name, by);
  }

  /** Queues an addition to a counter inside a super column: 1 unless `by` is given. */
  incrementSubColumn<F extends SuperFamily>(
    family: F,
    key: KeyIn<F> & Incrementable<F>,
    superName: NameIn<F>,
    name: SubNameIn<F>,
    ...by: Amount
  ): this {
    return this.#add(createIncrementStep, { family, key, target: 'sub', superName }, name, by);
  }

  /** Queues the deletion of one column, or in a super family of a whole super column. */
  deleteColumn<F extends Family>(family: F, key: KeyIn<F>, name: NameIn<F>, options?: TimestampOptions): this {
    return this.deleteColumns(family, key, [name], options);
  }

  /** Queues the deletion of the columns, or super columns, with these names. An empty list deletes nothing. */
  deleteColumns<F extends Family>(family: F, key: KeyIn<F>, names: List<NameIn<F>>, options?: TimestampOptions): this {
    return this.#add(createDeleteNamesStep, { family, key, target: 'top' }, names, options);
  }

  /** Queues the deletion of one sub-column. The rest of its super column stays. */
  deleteSubColumn<F extends SuperFamily>(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    name: SubNameIn<F>,
    options?: TimestampOptions,
  ): this {
    return this.deleteSubColumns(family, key, superName, [name], options);
  }

  /** Queues the deletion of these sub-columns from one super column. An empty list deletes nothing. */
  deleteSubColumns<F extends SuperFamily>(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    names: List<SubNameIn<F>>,
    options?: TimestampOptions,
  ): this {
    return this.#add(createDeleteNamesStep, { family, key, target: 'sub', superName }, names, options);
  }

  /** Queues the deletion of the columns, or super columns, between two bounds. At least one must be given. */
  deleteSlice<F extends Family>(
    family: F,
    key: KeyIn<F>,
    bounds: Bounds<NameBoundIn<F>>,
    options?: TimestampOptions,
  ): this {
    return this.#add(createDeleteSliceStep, { family, key, target: 'top' }, bounds, options);
  }

  /** Queues the deletion of all columns of a row. Columns that the batch writes afterwards stay. */
  deleteRow<F extends Family>(family: F, key: KeyIn<F>, options?: TimestampOptions): this {
    return this.#add(createDeleteRowStep, { family, key, target: 'top' }, options);
  }

  /**
   * Sends the batch at this consistency level. Once acknowledged, the batch is used up. After a failure it may be
   * executed again, unless it holds a counter update whose outcome is unknown.
   *
   * @example
   * ```ts
   * const batch = db.mutator();
   * batch.writeColumn('Users', 'ann', 'email', 'ann@example.com');
   * batch.writeColumn('UsersByEmail', 'ann@example.com', 'user', 'ann');
   * await batch.execute('QUORUM', { atomic: true });
   * ```
   */
  execute<Level extends ConsistencyLevel>(level: WriteLevel<Level>, options?: ExecuteOptions): Promise<void> {
    return this.#batch.execute(EXECUTE, level, options);
  }

  #add<Args extends unknown[]>(createSteps: (...args: Args) => Step, ...args: Args): this {
    this.#batch.add(createSteps, ...args);
    return this;
  }
}
