import { CALL_OPTIONS, checkList, checkOptions, isRecord, optionalBoolean } from '../calls/options.js';
import type { DefaultRead, DefaultWrite, InferOptions, ReadsAt, Refused, WritesAt } from '../calls/refusals.js';
import { quote, wrongArgument } from '../errors/wording.js';
import {
  type CallOptions,
  CassandraError,
  Client,
  ConfigurationError,
  UnsupportedError,
  type WriteOf,
} from '../index.js';
import {
  type ConditionalOptions,
  type Context,
  type DeleteIfOptions,
  type DeleteOptions,
  FIND_OPTIONS,
  type FindOptions,
  pickCallOptions,
  type RepositoryOptions,
  resolveOptions,
  runOperation,
  type WriteOptions,
} from './context.js';
import { FamilyStorage } from './family/index.js';
import { type Cells, describeField, type Field, type Key, quoteFields } from './models/field.js';
import { getField, getModelInfo, type ModelInfo } from './models/model-info.js';
import { assignFields, loadObject, type Values } from './models/objects.js';
import type { ChangesOf, Given, InputOf, KeyOf, Model, ObjectOf } from './models/typing.js';
import { encodeKey } from './models/validation.js';
import { EVERYTHING, restrictField } from './reading/criteria.js';
import { getByKeys } from './reading/lookup.js';
import { createNamedQuery, type NamedQuery } from './reading/named-query.js';
import { type BesideIndex, Query, type Searchable } from './reading/query.js';
import type { CellMetadata } from './storage.js';
import { TableStorage } from './table/index.js';
import { Batch } from './writing/batch.js';
import { buildObject } from './writing/saving.js';
import { DELETE_IF_OPTIONS, DELETE_OPTIONS, send, sendIf, WRITE_OPTIONS } from './writing/send.js';
import {
  createConditionalDelete,
  createDelete,
  createPartitionDelete,
  createSave,
  createUpdate,
  type Write,
} from './writing/writes.js';
import type * as Typed from './models/typing.js';

/** Options of `syncSchema`. */
export interface SyncOptions extends CallOptions {
  /** Tells the steps, and takes none. */
  dryRun?: boolean | undefined;
}

/** What `updateIf` and `deleteIf` resolve. If it was not applied, `current` has the expected fields as they are stored. */
export type UpdateIfResult<Current> =
  { readonly applied: true; readonly current?: undefined } | { readonly applied: false; readonly current: Current };

const SYNC_OPTIONS = new Set([...CALL_OPTIONS, 'dryRun']);

function createContext(db: Client, model: ModelInfo, levels: Context['levels']): Context {
  return { db, model, levels, storage: model.storage === 'table' ? new TableStorage(db) : new FamilyStorage(db) };
}

/** The child's key fields that hold its parent's key. */
function findInheritedKey(parent: ModelInfo, child: ModelInfo): readonly Field[] {
  const inherited = child.key.slice(0, parent.key.length);
  if (parent.key.every(({ type }, at) => type.notation === inherited[at]?.type.notation)) return inherited;
  throw new ConfigurationError(
    `${quote(child.name)} is no child of ${quote(parent.name)}: its key does not begin with fields of the same ` +
      `types as ${quoteFields(parent.key)}`,
  );
}

/**
 * Gives an object that reads and writes the objects of one model through one client. This itself sends nothing.
 *
 * @example
 * ```ts
 * import { types } from 'teledamus';
 * import { defineModel, repository } from 'teledamus/mapper';
 *
 * const fields = { id: types.utf8, city: types.utf8 };
 * const User = defineModel('users', { storage: 'family', fields, partitionKey: ['id'], indexes: ['city'] });
 * const users = repository(db, User, { consistency: 'QUORUM' });
 * await users.syncSchema();
 *
 * await users.create({ id: 'ann', city: 'Lima' });
 * await users.update({ id: 'ann' }, { city: 'Oslo' });
 * const ann = await users.find({ id: 'ann' });
 * const neighbours = await users.where({ city: 'Oslo' }).limit(10).toArray();
 * ```
 */
export function repository<M extends Model, Options = unknown>(
  db: Client,
  model: M,
  options?: RepositoryOptions<DefaultRead<Options>, DefaultWrite<Options>> & InferOptions<Options>,
): Repository<M> {
  if (!(db instanceof Client)) throw wrongArgument('repository', 'a client from connect', db);
  const mapping = getModelInfo(model);
  // The option is that of a ColumnFamily, which checks it and sends nothing.
  db.columnFamily(mapping.name, options);
  const level = options?.consistency;
  return new Repository(createContext(db, mapping, isRecord(level) ? { ...level } : { read: level, write: level }));
}

/** The objects of one model on one client. It comes from `repository`. */
export class Repository<M extends Model> {
  readonly #context: Context;

  /** @internal */
  constructor(context: Context) {
    this.#context = context;
  }

  /** Creates what the schema lacks, and resolves the steps. It refuses to change or drop anything. */
  syncSchema(options?: SyncOptions): Promise<string[]> {
    return runOperation('syncSchema', async () => {
      const given = checkOptions(options, SYNC_OPTIONS);
      const dryRun = optionalBoolean(given.dryRun, 'dryRun') ?? false;
      const { storage, model } = this.#context;
      const taken: string[] = [];
      for (const step of await storage.planSchema(model, pickCallOptions(given), dryRun)) {
        try {
          const done = dryRun ? undefined : await step.run();
          taken.push(...(done ?? [step.text].flat()));
        } catch (error) {
          // The earlier steps stay, so the call as a whole has changed something.
          if (error instanceof CassandraError && taken.length > 0) error.outcome = 'unknown';
          throw error;
        }
      }
      return taken;
    });
  }

  /** A new object with its defaults, which is neither validated nor written until it is saved. */
  build(values: InputOf<M>): ObjectOf<M> {
    return buildObject(this.#context, values) as ObjectOf<M>;
  }

  /**
   * Writes a new object, over any that has its key, and resolves it with its defaults. A field that is left out is not
   * written. Values that do not fit the model reject with `ValidationError`.
   */
  async create<Options>(values: InputOf<M>, options?: WriteOptions & WritesAt<Options>): Promise<ObjectOf<M>> {
    let object: Values | undefined;
    await this.#send('create', () => createSave(this.#context, (object = buildObject(this.#context, values))), options);
    return object as ObjectOf<M>;
  }

  /** As `create`, but resolves `undefined` and writes nothing if the object exists. */
  async createIfAbsent<Options>(
    values: InputOf<M>,
    options?: ConditionalOptions & WritesAt<Options>,
  ): Promise<ObjectOf<M> | undefined> {
    let object: Values | undefined;
    const createWrite = () => createSave(this.#context, (object = buildObject(this.#context, values)));
    return (await sendIf(this.#context, 'createIfAbsent', createWrite, options)) ? undefined : (object as ObjectOf<M>);
  }

  /** Writes the fields that changed since the object was read or written here; of any other object, all. */
  save<Options>(object: ObjectOf<M>, options?: WriteOptions & WritesAt<Options>): Promise<void> {
    return this.#send('save', () => createSave(this.#context, object), options);
  }

  /** Changes static fields without a read. For these the partition key is enough. */
  update<Options>(
    key: Given<M, Typed.PartitionName<M>>,
    changes: Typed.StaticChanges<M>,
    options?: WriteOptions & WritesAt<Options>,
  ): Promise<void>;
  /**
   * Changes fields without a read; the object need not exist. `null` clears a field, and operators such as `$append`
   * and `$increment` change one in place.
   */
  update<Options>(key: KeyOf<M>, changes: ChangesOf<M>, options?: WriteOptions & WritesAt<Options>): Promise<void>;
  update(key: unknown, changes: unknown, options?: WriteOptions): Promise<void> {
    return this.#send('update', () => createUpdate(this.#context, key, changes), options);
  }

  /**
   * As `update`, but only if each expected field has the given value, or is missing where that is `null`.
   *
   * @example
   * ```ts
   * import { types } from 'teledamus';
   * import { defineModel, repository } from 'teledamus/mapper';
   *
   * const fields = { id: types.utf8, state: types.utf8 };
   * const Order = defineModel('orders', { storage: 'table', fields, partitionKey: ['id'] });
   * const orders = repository(db, Order, { consistency: 'QUORUM' });
   * const result = await orders.updateIf({ id: 'o-17' }, { state: 'paid' }, { state: 'shipped' });
   * if (!result.applied) console.log('The order is', result.current.state);
   * ```
   */
  async updateIf<Names extends Typed.SettableName<M>, Options = unknown>(
    key: KeyOf<M>,
    expected: Typed.Expectations<M, Names>,
    changes: ChangesOf<M>,
    options?: ConditionalOptions & WritesAt<Options>,
  ): Promise<UpdateIfResult<Typed.ValuesOf<M, Names>>> {
    const context = this.#context;
    const cells = await sendIf(context, 'updateIf', () => createUpdate(context, key, changes, { expected }), options);
    return toConditionalResult(context.model, expected, cells);
  }

  /** Deletes the object with this key. One that does not exist is no error. */
  delete<Options>(key: KeyOf<M>, options?: DeleteOptions & WritesAt<Options>): Promise<void> {
    return this.#send('delete', () => createDelete(this.#context, key), options, DELETE_OPTIONS);
  }

  /** As `delete`, but only if each expected field has the given value, or is missing where that is `null`. */
  async deleteIf<Names extends Typed.SettableName<M>, Options = unknown>(
    key: KeyOf<M>,
    expected: Typed.Expectations<M, Names>,
    options?: DeleteIfOptions & WritesAt<Options>,
  ): Promise<UpdateIfResult<Typed.ValuesOf<M, Names>>> {
    const context = this.#context;
    const createWrite = () => createConditionalDelete(context, key, expected);
    const cells = await sendIf(context, 'deleteIf', createWrite, options, DELETE_IF_OPTIONS);
    return toConditionalResult(context.model, expected, cells);
  }

  /** Deletes every object of a partition, and its static fields. It runs no hooks. */
  deletePartition<Options>(
    key: Given<M, Typed.PartitionName<M>>,
    options?: DeleteOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#send('deletePartition', () => createPartitionDelete(this.#context, key), options, DELETE_OPTIONS);
  }

  /** A new, empty batch. */
  batch(): Batch<M> {
    return new Batch(this.#context);
  }

  /** Reads the object with this key, or resolves `undefined` if there is none. */
  find<Options>(key: KeyOf<M>, options?: FindOptions & ReadsAt<Options>): Promise<ObjectOf<M> | undefined> {
    const context = this.#context;
    return runOperation('find', async () => (await find<M>(context, [encodeKey(context.model, key)], options))[0]);
  }

  /** Reads several objects. They come in the order asked for, each key once, without those that do not exist. */
  findMany<Options>(keys: Iterable<KeyOf<M>>, options?: FindOptions & ReadsAt<Options>): Promise<ObjectOf<M>[]> {
    const context = this.#context;
    const encode = (key: unknown) => encodeKey(context.model, key);
    return runOperation('findMany', () => find<M>(context, checkList(keys, 'keys').map(encode), options));
  }

  /** When a field was written, in microseconds; `undefined` if it is missing. */
  async writeTime<Options>(
    key: KeyOf<M>,
    field: Typed.ValueName<M>,
    options?: FindOptions & ReadsAt<Options>,
  ): Promise<bigint | undefined> {
    return (await this.#getMetadata('writeTime', key, field, options))?.timestamp;
  }

  /** The seconds that a field has left; `undefined` if it is missing or never expires. */
  async ttl<Options>(
    key: KeyOf<M>,
    field: Typed.ValueName<M>,
    options?: FindOptions & ReadsAt<Options>,
  ): Promise<number | undefined> {
    return (await this.#getMetadata('ttl', key, field, options))?.ttl;
  }

  /** Every object. Partitions come in the order of their tokens. */
  all(): Query<M, ObjectOf<M>, never> {
    return new Query(this.#context, () => EVERYTHING);
  }

  /** Objects with these values in any fields, of which one is indexed. */
  where<Names extends Typed.FieldName<M>>(
    values: Given<M, Names> & BesideIndex<M, Names>,
  ): Query<M, ObjectOf<M>, Names>;
  /** Objects with these values in key fields or indexed fields. */
  where<Names extends Searchable<M>>(values: Given<M, Names>): Query<M, ObjectOf<M>, Names>;
  where(values: Given<M, Searchable<M>>): unknown {
    return this.all().where(values);
  }

  /** The objects of another model whose keys begin with this key. */
  children<Child extends Model>(
    key: KeyOf<M>,
    model: Child,
  ): Query<Child, ObjectOf<Child>, Typed.InheritedName<M, Child>> {
    const { db, levels, model: parent } = this.#context;
    const child = getModelInfo(model);
    return new Query(createContext(db, child, levels), () => {
      const bytes = encodeKey(parent, key);
      return findInheritedKey(parent, child).reduce(
        (criteria, field) => restrictField(criteria, field, [bytes[field.index]!]),
        EVERYTHING,
      );
    });
  }

  /** The object of another model with whose key this key begins. */
  parent<Parent extends Model, Options = unknown>(
    key: Given<M, Typed.InheritedName<Parent, M>>,
    model: Parent,
    options?: FindOptions & ReadsAt<Options>,
  ): Promise<ObjectOf<Parent> | undefined> {
    return runOperation('parent', async () => {
      const { db, levels, model: child } = this.#context;
      const parent = getModelInfo(model);
      const bytes = encodeKey(child, key, findInheritedKey(parent, child));
      return (await find<Parent>(createContext(db, parent, levels), [bytes], options))[0];
    });
  }

  /** In a table: a function that runs a CQL clause, such as `WHERE blog = :blog LIMIT :count`, and maps its rows. */
  namedQuery<Parameters extends Typed.Fields>(
    clause: 'table' extends M['storage'] ? string : Refused<"a named query needs storage: 'table'">,
    parameters: Parameters,
  ): NamedQuery<{ readonly [Name in keyof Parameters]: WriteOf<Parameters[Name]> }, ObjectOf<M>> {
    return createNamedQuery(this.#context, clause, parameters) as never;
  }

  #send(operation: string, createWrite: () => Write, options: unknown, known = WRITE_OPTIONS): Promise<void> {
    return send(this.#context, operation, () => [{ write: createWrite() }], options, known);
  }

  #getMetadata(operation: string, key: unknown, name: unknown, options: unknown): Promise<CellMetadata | undefined> {
    return runOperation(operation, () => {
      const { model, storage } = this.#context;
      const field = getField(model, name);
      if (field.isKey || field.isCounter) {
        throw new UnsupportedError(
          `${describeField(field)}: keys and counters have no write time or TTL. Ask for another field`,
        );
      }
      const call = resolveOptions(this.#context, 'read', checkOptions(options, FIND_OPTIONS));
      return storage.getMetadata(model, encodeKey(model, key), field, call);
    });
  }
}

/** `cells` are the stored values, if the write was refused. */
function toConditionalResult<Current>(
  model: ModelInfo,
  expected: object,
  cells: Cells | undefined,
): UpdateIfResult<Current> {
  if (cells === undefined) return { applied: true };
  const fields = model.values.filter(({ name }) => Object.hasOwn(expected, name));
  return { applied: false, current: assignFields({}, model, fields, cells) as Current };
}

async function find<M extends Model>(context: Context, keys: readonly Key[], options: unknown): Promise<ObjectOf<M>[]> {
  const call = resolveOptions(context, 'read', checkOptions(options, FIND_OPTIONS));
  const found = await getByKeys(context, keys, context.model.fields, call);
  return found.map((cells) => loadObject(context, cells) as ObjectOf<M>);
}
