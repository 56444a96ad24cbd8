import { adviseOnName } from '../../calls/options.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError } from '../../index.js';
import type { Field } from './field.js';
import type { Model, StorageKind } from './typing.js';

export const HOOK_NAMES = [
  'beforeSave',
  'afterSave',
  'beforeUpdate',
  'afterUpdate',
  'beforeDelete',
  'afterDelete',
] as const;

export type Hooks = Partial<Record<(typeof HOOK_NAMES)[number], (...args: unknown[]) => unknown>>;

/** A model as the mapper sees it, checked and without its static types. */
export interface ModelInfo {
  readonly name: string;
  readonly storage: StorageKind;
  /** The partition key, the clustering key and then the rest. A field's `index` is its place here. */
  readonly fields: readonly Field[];
  readonly byName: ReadonlyMap<string, Field>;
  readonly partitionKey: readonly Field[];
  readonly clusteringKey: readonly Field[];
  readonly key: readonly Field[];
  readonly values: readonly Field[];
  readonly counters: boolean;
  readonly valueField: Field | undefined;
  readonly nameType: AnyType | undefined;
  readonly Class: (new () => object) | undefined;
  readonly hooks: Hooks;
}

const infoByModel = new WeakMap<object, ModelInfo>();

export function registerModel(info: ModelInfo): Model {
  const model = Object.freeze({ name: info.name, storage: info.storage });
  infoByModel.set(model, info);
  return model as Model;
}

export function getModelInfo(model: unknown): ModelInfo {
  const info = infoByModel.get(model as object);
  if (info === undefined) throw wrongArgument('model', 'a model from defineModel', model);
  return info;
}

export function describeUnknownField(name: string, known: Iterable<string>): string {
  return `no such field; ${adviseOnName(name, known)}`;
}

export function getField({ name: model, byName }: ModelInfo, name: unknown): Field {
  if (typeof name !== 'string') throw wrongArgument(`Model ${quote(model)}`, 'the name of a field', name);
  const field = byName.get(name);
  if (field !== undefined) return field;
  throw new InvalidArgumentError(
    `Model ${quote(model)}, field ${quote(name)}: ${describeUnknownField(name, byName.keys())}`,
  );
}
