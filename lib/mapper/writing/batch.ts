import { checkOptions, COLUMN_OPTIONS, TIMESTAMP_OPTIONS } from '../../calls/options.js';
import type { WritesAt } from '../../calls/refusals.js';
import { type ColumnOptions, InvalidArgumentError, type TimestampOptions, UnsupportedError } from '../../index.js';
import type { Context, WriteOptions } from '../context.js';
import { getModelInfo } from '../models/model-info.js';
import type {
  ChangesOf,
  Given,
  InputOf,
  KeyOf,
  Model,
  ObjectOf,
  PartitionName,
  StaticChanges,
} from '../models/typing.js';
import { buildObject } from './saving.js';
import { type BatchEntry, send, WRITE_OPTIONS } from './send.js';
import { createDelete, createSave, createUpdate, type Write } from './writes.js';

/** Options of a batch's `execute`. */
export interface BatchOptions extends WriteOptions {
  /** Has the server log the batch first, so that all of it is applied in the end or none. Not for counters. */
  atomic?: boolean | undefined;
}

const EXECUTE_OPTIONS = new Set([...WRITE_OPTIONS, 'atomic']);

/** What a batch shares with the views of it that `with` gives. */
interface Queue {
  readonly entries: BatchEntry[];
  failure?: { readonly error: unknown };
  executed?: boolean;
}

/** Without a hook to wait for, values are taken as they are now. */
function prepareEarly(write: Write): Write {
  if (write.before) return write;
  const prepared = write.prepare();
  return { ...write, prepare: () => prepared };
}

/**
 * Gathers changes, and sends them together; the later call wins. The chaining methods never throw: a bad argument
 * rejects `execute`, and nothing is sent.
 */
export class Batch<M extends Model> {
  readonly #context: Context;
  readonly #queue: Queue;

  /** @internal */
  constructor(context: Context, queue: Queue = { entries: [] }) {
    this.#context = context;
    this.#queue = queue;
  }

  /** Queues the write of a new object. To learn a generated key, `build` the object and `save` it here instead. */
  create(values: InputOf<M>, options?: ColumnOptions): this {
    return this.#add(() => createSave(this.#context, buildObject(this.#context, values)), options, COLUMN_OPTIONS);
  }

  /** Queues a write of the fields that changed since the object was read or written; of any other object, all. */
  save(object: ObjectOf<M>, options?: ColumnOptions): this {
    return this.#add(() => createSave(this.#context, object), options, COLUMN_OPTIONS);
  }

  /** Queues changes to static fields, for which the partition key is enough. */
  update(key: Given<M, PartitionName<M>>, changes: StaticChanges<M>, options?: ColumnOptions): this;
  /** Queues changes to an object's fields, without a read. The object need not exist. */
  update(key: KeyOf<M>, changes: ChangesOf<M>, options?: ColumnOptions): this;
  update(key: unknown, changes: unknown, options?: ColumnOptions): this {
    return this.#add(() => createUpdate(this.#context, key, changes), options, COLUMN_OPTIONS);
  }

  /** Queues the deletion of the object with this key. */
  delete(key: KeyOf<M>, options?: TimestampOptions): this {
    return this.#add(() => createDelete(this.#context, key), options, TIMESTAMP_OPTIONS);
  }

  /** The same batch, for changes to another model with the same kind of storage. */
  with<Other extends Model>(other: Other): Batch<Other> {
    let context = this.#context;
    this.#deferErrors(() => {
      const model = getModelInfo(other);
      if (model.storage !== context.model.storage) {
        throw new UnsupportedError('No request changes both a table and a family. Send a batch for each');
      }
      context = { ...context, model };
    });
    return new Batch(context, this.#queue);
  }

  /** Sends the batch, at the repository's write level unless another is given. It runs once, whatever the outcome. */
  execute<Options>(options?: BatchOptions & WritesAt<Options>): Promise<void> {
    const queue = this.#queue;
    const takeEntries = () => {
      if (queue.executed) throw new InvalidArgumentError('This batch has been executed; make a new one');
      if (queue.failure) throw queue.failure.error;
      queue.executed = true;
      return queue.entries.splice(0);
    };
    return send(this.#context, 'execute', takeEntries, options, EXECUTE_OPTIONS);
  }

  #add(createWrite: () => Write, options: unknown, known: ReadonlySet<string>): this {
    this.#deferErrors(() =>
      this.#queue.entries.push({ options: { ...checkOptions(options, known) }, write: prepareEarly(createWrite()) }),
    );
    return this;
  }

  #deferErrors(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      this.#queue.failure ??= { error };
    }
  }
}
