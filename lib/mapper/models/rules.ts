// Refuses a model that contradicts itself, or that its storage cannot hold.

import { quote } from '../../errors/wording.js';
import { ConfigurationError, types, UnsupportedError } from '../../index.js';
import { describeField, type Field } from './field.js';
import type { ModelInfo } from './model-info.js';

/** What is wrong with a field, if anything. */
type Rule = (field: Field, model: ModelInfo) => string | false;

const CONTRADICTIONS: readonly Rule[] = [
  ({ name }) =>
    (name === '' || name.startsWith('$') || name in Object.prototype) &&
    'JavaScript or the update operators have a use for that name. Rename the field, and keep its column with storedAs',
  ({ column }) => column === '' && 'storedAs is empty',
  (field, { fields }) =>
    fields.some((other) => other !== field && other.column === field.column) &&
    `another field is stored as ${quote(field.column)} too`,
  ({ type }) => type.shape.kind === 'reversed' && "in place of types.reversed, give it 'desc' in clusteringOrder",
  ({ descending, role }) => descending && role !== 'clustering' && 'only a clustering field has an order',
  ({ isKey, isCounter }) => isKey && isCounter && 'a counter cannot be part of the key',
  ({ isKey, isCounter }, { counters }) =>
    counters && !isKey && !isCounter && 'outside the key, all fields are counters or none is. Use two models',
  ({ isCounter, indexed, makeDefault, validate }) =>
    isCounter && Boolean(indexed || makeDefault || validate) && 'a counter takes no index, default or validation',
  ({ role }, { clusteringKey }) => role === 'static' && clusteringKey.length === 0 && 'static needs a clustering key',
  ({ indexed, role }) => indexed && role !== 'regular' && 'a key field or a static field cannot be indexed',
  (field, { valueField, values, clusteringKey }) =>
    field === valueField &&
    (field.isKey || values.length > 1 || clusteringKey.length === 0) &&
    'a valueField is the only field outside the key, and needs a clustering key',
];

const LIMITS: Record<ModelInfo['storage'], readonly Rule[]> = {
  table: [
    (field, { valueField }) => field === valueField && "valueField is for storage: 'family'; leave it out",
    ({ indexed, collection }) =>
      indexed &&
      collection !== undefined &&
      'an index finds whole values. Freeze the collection, or use a lookup model',
  ],
  family: [
    ({ role }) =>
      role === 'static' && "a family has no static fields. Move it to a parent model, or use storage: 'table'",
    ({ indexed }, { clusteringKey }) =>
      indexed &&
      clusteringKey.length > 0 &&
      "a family indexes rows, and cannot find objects inside a wide one. Use a lookup model, or storage: 'table'",
    ({ isKey }, { key, values }) =>
      isKey &&
      values.length === 0 &&
      key.every(({ role }) => role === 'partition') &&
      'a row without columns does not exist. Add a field, or a clustering key',
  ],
};

function enforce(model: ModelInfo, rules: readonly Rule[], ErrorClass: new (message: string) => Error): void {
  for (const rule of rules) {
    for (const field of model.fields) {
      const problem = rule(field, model);
      if (problem) throw new ErrorClass(`${describeField(field)}: ${problem}`);
    }
  }
}

export function checkRules(model: ModelInfo): void {
  enforce(model, CONTRADICTIONS, ConfigurationError);
  enforce(model, LIMITS[model.storage], UnsupportedError);
  const { name, nameType, storage } = model;
  if (nameType !== undefined && (storage !== 'family' || (nameType !== types.utf8 && nameType !== types.ascii))) {
    throw new ConfigurationError(`Model ${quote(name)}: nameType is types.utf8 or types.ascii, in a family alone`);
  }
}
