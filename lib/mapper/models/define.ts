import {
  checkList,
  checkOptions,
  checkSchemaName,
  isRecord,
  optionalFunction,
  optionalString,
  type Unchecked,
} from '../../calls/options.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, type ReadOf, types, type WriteOf } from '../../index.js';
import { createField, type Field, type Role } from './field.js';
import { describeUnknownField, HOOK_NAMES, type Hooks, type ModelInfo, registerModel } from './model-info.js';
import { checkRules } from './rules.js';
import type { ChangesOf, Fields, KeyOf, Model, ObjectOf, StorageKind } from './typing.js';

/** A hook may be async. A before hook that throws stops the write. */
export interface ModelHooks<M extends Model> {
  /** Runs before `create`, `createIfAbsent` and `save` validate the object, and may change it. */
  beforeSave?: (object: ObjectOf<M>) => unknown;
  /** Runs once `create`, `createIfAbsent` or `save` has written the object. */
  afterSave?: (object: ObjectOf<M>) => unknown;
  /** Runs before `update` and `updateIf` validate the changes, and may add to its copy of them. */
  beforeUpdate?: (key: KeyOf<M>, changes: { -readonly [Name in keyof ChangesOf<M>]: ChangesOf<M>[Name] }) => unknown;
  /** Runs once `update` or `updateIf` has written the changes. */
  afterUpdate?: (key: KeyOf<M>, changes: ChangesOf<M>) => unknown;
  /** Runs before `delete` and `deleteIf`, but not before `deletePartition`. */
  beforeDelete?: (key: KeyOf<M>) => unknown;
  /** Runs once `delete` or `deleteIf` has deleted the object. */
  afterDelete?: (key: KeyOf<M>) => unknown;
}

/** The names of a model's fields. */
type Names<F> = keyof F & string;
/** A field's default: a value, or a function that makes one for each new object. */
type Default<T> = WriteOf<T> | (() => WriteOf<T>);

const SPEC_FIELDS = new Set([
  'fields',
  'storage',
  'partitionKey',
  'clusteringKey',
  'clusteringOrder',
  'storedAs',
  'defaults',
  'required',
  'validate',
  'static',
  'indexes',
  'valueField',
  'nameType',
  'class',
  'hooks',
]);

/**
 * Describes one kind of object and how it is stored. `name` is that of its table or column family. This sends nothing:
 * `repository` binds the model to a client.
 *
 * @example
 * ```ts
 * import { timeUuid, types } from 'teledamus';
 * import { defineModel } from 'teledamus/mapper';
 *
 * const Post = defineModel('posts', {
 *   storage: 'table',
 *   fields: { blog: types.utf8, id: types.timeuuid, title: types.utf8 },
 *   partitionKey: ['blog'],
 *   clusteringKey: ['id'],
 *   defaults: { id: timeUuid.now },
 * });
 * ```
 */
export function defineModel<
  F extends Fields,
  Storage extends StorageKind,
  const PartitionKey extends readonly [Names<F>, ...Names<F>[]],
  const ClusteringKey extends readonly Names<F>[] = readonly [],
  Defaulted extends PropertyKey = never,
  Required extends Names<F> = never,
  Indexed extends Names<F> = never,
  Static extends Names<F> = never,
  Instance = unknown,
  M extends Model = Model<{
    fields: F;
    storage: Storage;
    partitionKey: PartitionKey;
    clusteringKey: ClusteringKey;
    instance: Instance;
    defaulted: Defaulted;
    required: Required;
    indexed: Indexed;
    static: Static;
  }>,
>(
  name: string,
  spec: {
    /** The type of each field, those of the key included. */
    fields: F;
    /** A CQL table, or a column family. */
    storage: Storage;
    /** The fields that decide on which nodes an object lies. Objects that share them form a partition. */
    partitionKey: PartitionKey;
    /** The fields that tell the objects of a partition apart, and order them. Left out, a partition has one. */
    clusteringKey?: ClusteringKey;
    /** Ascending unless it says otherwise. */
    clusteringOrder?: NoInfer<{ [Name in ClusteringKey[number]]?: 'asc' | 'desc' }>;
    /** The names of columns that differ from their fields'. */
    storedAs?: NoInfer<{ [Name in keyof F]?: string }>;
    /** Values, or functions that give one, for fields that a new object leaves out. */
    defaults?: { [Name in Defaulted]: NoInfer<Name extends keyof F ? Default<F[Name]> : never> };
    /** Fields that a new object must have, and that cannot be cleared. */
    required?: readonly Required[];
    /** Each check passes with `true` or `undefined`, and fails with `false` or a message. */
    validate?: NoInfer<{ [Name in keyof F]?: (value: NonNullable<ReadOf<F[Name]>>) => boolean | string | undefined }>;
    /** In a table: fields that all objects of a partition share. */
    static?: readonly Static[];
    /** Fields with a secondary index, by which `where` finds objects without their key. */
    indexes?: readonly Indexed[];
    /** In a family: the one field outside the key, when it is stored directly under the clustering key. */
    valueField?: NoInfer<Names<F>>;
    /** In a family: the type of the fields' names, where that is not `types.utf8`. */
    nameType?: typeof types.utf8;
    /** Objects are made with `new`, without arguments, and then given their fields. */
    class?: new () => Instance;
    /** Functions that run before and after each write. */
    hooks?: NoInfer<ModelHooks<M>>;
  },
): NoInfer<M> {
  const info = new SpecParser(checkSchemaName(name, 'model'), spec).info();
  checkRules(info);
  return registerModel(info) as M;
}

/** Takes a model's settings apart, and refuses those of the wrong kind. */
class SpecParser {
  readonly #name: string;
  readonly #where: string;
  readonly #spec: Unchecked;
  readonly #types: Unchecked;

  constructor(name: string, spec: unknown) {
    this.#name = name;
    this.#where = `the model ${quote(name)}`;
    this.#spec = checkOptions(spec, SPEC_FIELDS, this.#where);
    const { fields } = this.#spec;
    if (!isRecord(fields)) throw wrongArgument(this.#describe('fields'), 'an object of types', fields);
    this.#types = fields;
  }

  info(): ModelInfo {
    const { storage, valueField, nameType } = this.#spec;
    if (storage !== 'table' && storage !== 'family') {
      throw wrongArgument(this.#describe('storage'), "'table' or 'family'", storage);
    }
    const fields = this.#parseFields();
    const byName = new Map(fields.map((field) => [field.name, field]));
    return {
      name: this.#name,
      storage,
      fields,
      byName,
      partitionKey: fields.filter(({ role }) => role === 'partition'),
      clusteringKey: fields.filter(({ role }) => role === 'clustering'),
      key: fields.filter(({ isKey }) => isKey),
      values: fields.filter(({ isKey }) => !isKey),
      counters: fields.some(({ isCounter }) => isCounter),
      valueField: valueField === undefined ? undefined : byName.get(this.#checkName(valueField, 'valueField')),
      nameType: nameType === undefined ? undefined : this.#checkType(nameType, 'nameType'),
      Class: optionalFunction(this.#spec.class, this.#describe('class')) as ModelInfo['Class'],
      hooks: this.#parseHooks(),
    };
  }

  #parseFields(): Field[] {
    const roles = this.#parseRoles();
    const [required, indexes] = [this.#parseNames('required'), this.#parseNames('indexes')];
    const [storedAs, defaults] = [this.#parseByField('storedAs'), this.#parseByField('defaults')];
    const [validators, orders] = [this.#parseByField('validate'), this.#parseByField('clusteringOrder')];
    return [...roles].map(([name, role], index) => {
      const type = this.#checkType(this.#types[name], `field ${quote(name)}`);
      const order = orders.get(name) ?? 'asc';
      if (order !== 'asc' && order !== 'desc')
        throw wrongArgument(this.#describe('clusteringOrder'), "'asc' or 'desc'", order);
      const initial = defaults.get(name);
      const makeDefault = typeof initial === 'function' ? (initial as () => unknown) : () => initial;
      return createField({
        model: this.#name,
        name,
        index,
        type,
        role,
        column: optionalString(storedAs.get(name), this.#describe('storedAs')) ?? name,
        descending: order === 'desc',
        required: required.includes(name) || role === 'partition' || role === 'clustering',
        indexed: indexes.includes(name),
        makeDefault: initial === undefined ? undefined : makeDefault,
        validate: optionalFunction(validators.get(name), this.#describe('validate')),
      });
    });
  }

  /** In the order of a mapping's fields. */
  #parseRoles(): Map<string, Role> {
    const partitionKey = this.#parseNames('partitionKey');
    const clusteringKey = this.#parseNames('clusteringKey');
    const shared = this.#parseNames('static');
    if (partitionKey.length === 0) throw this.#invalid('partitionKey', 'expected one or more fields, got none');
    const twice = [...partitionKey, ...clusteringKey, ...shared].find((name, at, all) => all.indexOf(name) !== at);
    if (twice !== undefined)
      throw this.#invalid(`field ${quote(twice)}`, 'it is named twice among the keys and static');
    const roles = new Map<string, Role>();
    for (const name of partitionKey) roles.set(name, 'partition');
    for (const name of clusteringKey) roles.set(name, 'clustering');
    for (const name of Object.keys(this.#types)) {
      if (!roles.has(name)) roles.set(name, shared.includes(name) ? 'static' : 'regular');
    }
    return roles;
  }

  #parseHooks(): Hooks {
    const given = checkOptions(this.#spec.hooks, new Set(HOOK_NAMES), this.#describe('hooks'));
    return Object.fromEntries(HOOK_NAMES.map((name) => [name, optionalFunction(given[name], this.#describe(name))]));
  }

  #parseNames(setting: string): string[] {
    return checkList(this.#spec[setting] ?? [], this.#describe(setting)).map((name) => this.#checkName(name, setting));
  }

  #parseByField(setting: string): Map<string, unknown> {
    const given = this.#spec[setting] ?? {};
    if (!isRecord(given)) throw wrongArgument(this.#describe(setting), 'an object', given);
    return new Map(Object.entries(given).map(([name, value]) => [this.#checkName(name, setting), value]));
  }

  #checkName(name: unknown, setting: string): string {
    if (typeof name !== 'string') throw wrongArgument(this.#describe(setting), 'the name of a field', name);
    if (Object.hasOwn(this.#types, name)) return name;
    throw this.#invalid(setting, `${quote(name)}: ${describeUnknownField(name, Object.keys(this.#types))}`);
  }

  #checkType(type: unknown, setting: string): AnyType {
    try {
      // Only a type can be frozen, and any but a counter can.
      if (type !== types.counter) types.frozen(type as AnyType);
      return type as AnyType;
    } catch {
      throw wrongArgument(this.#describe(setting), 'a type such as types.utf8', type);
    }
  }

  #describe(setting: string): string {
    return `${setting} in ${this.#where}`;
  }

  #invalid(setting: string, reason: string): InvalidArgumentError {
    return new InvalidArgumentError(`${this.#describe(setting)}: ${reason}`);
  }
}
