// A model's objects as JSON and back.

import { checkOptions, optionalBoolean } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError, type JsonOf, type ReadOf } from '../../index.js';
import { valueFromJson, valueToJson } from '../../model/json.js';
import { decodeField, type Field, isStoredValue } from './field.js';
import { getModelInfo } from './model-info.js';
import { createObject, getStoredCells, type Values } from './objects.js';
import type { FieldName, GivenName, InstanceOf, Model, TypeOf, ValuesOf } from './typing.js';
import { checkRecord, Validation } from './validation.js';

/** Every field of a model, as it is read. */
type AllValues<M extends Model> = ValuesOf<M, FieldName<M>>;
/** The JSON form of a field of the type `T`. A small integer is always a number. */
type JsonOfField<T, Value> = 'integer' extends keyof T ? Value : JsonOf<Value>;

/** What `toJson` makes of a whole object, or of one with the fields of `Given`. */
export type JsonObjectOf<M extends Model, Given = AllValues<M>> = {
  -readonly [Name in keyof Given as Name & FieldName<M>]: JsonOfField<
    TypeOf<M, Name>,
    ReadOf<TypeOf<M, Name>> | (AllValues<M>[Name & FieldName<M>] & null)
  >;
} & {};

/** What `fromJson` makes: the fields that `create` needs, and any others. */
export type ParsedOf<M extends Model> = ValuesOf<M, GivenName<M>> & Partial<AllValues<M>> & InstanceOf<M>;

/** Options of `fromJson`. */
export interface FromJsonOptions {
  /** Any field may be missing, as in the changes of an update. The result is then a plain object. */
  readonly partial?: boolean | undefined;
}

const FROM_JSON_OPTIONS = new Set(['partial']);

/** Reports what `convert` refuses as a problem of the field. */
function convertField(validation: Validation, field: Field, convert: () => unknown): unknown {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
    return validation.report(field.name, error.message);
  }
}

/** Checks a value, and gives it as it would be read. One that was read may be such that it cannot be written. */
function toReadValue(field: Field, value: unknown, stored: Buffer | null | undefined): unknown {
  if (value === null || (stored && isStoredValue(field, stored, value))) return value;
  return field.type.decode(field.type.encode(value));
}

/** An object's fields, in forms that `JSON.stringify` keeps. Other properties, and undefined fields, are left out. */
export function toJson<M extends Model, Given extends Partial<AllValues<M>>>(
  model: M,
  object: Given,
): JsonObjectOf<M, Given> {
  const info = getModelInfo(model);
  const given = checkRecord(object, `An object of ${quote(info.name)}`);
  const stored = getStoredCells(given, info);
  const validation = new Validation(info);
  const json: Values = {};
  for (const field of info.fields) {
    const value = given[field.name];
    if (value === undefined) continue;
    json[field.name] = convertField(validation, field, () =>
      valueToJson(field.type, toReadValue(field, value, stored?.[field.index])),
    );
  }
  return validation.finish(json) as JsonObjectOf<M, Given>;
}

function parseField(validation: Validation, field: Field, json: unknown): unknown {
  if (json !== null) return convertField(validation, field, () => valueFromJson(field.type, json));
  return field.required ? validation.report(field.name, 'is required') : decodeField(field, null);
}

/**
 * The object that parsed JSON stands for. The JSON may come from anyone: a `ValidationError` names the fields that are
 * unknown, do not fit their types, or are needed and missing. A field that the JSON leaves out stays out.
 */
export function fromJson<M extends Model>(model: M, json: unknown, options?: { readonly partial?: false }): ParsedOf<M>;
/** The same with `partial`, where any field may be missing. */
export function fromJson<M extends Model>(model: M, json: unknown, options: FromJsonOptions): Partial<AllValues<M>>;
export function fromJson(model: Model, json: unknown, options?: FromJsonOptions): object {
  const info = getModelInfo(model);
  const partial = optionalBoolean(checkOptions(options, FROM_JSON_OPTIONS).partial, 'partial');
  const given = checkRecord(json, `The JSON of ${quote(info.name)}`);
  const validation = new Validation(info);
  // Only the first is reported: a body may have very many, and each costs a search for the name that was meant.
  const unknownName = Object.keys(given).find((name) => !info.byName.has(name));
  if (unknownName !== undefined) validation.findField(unknownName);
  const values: Values = {};
  for (const field of info.fields) {
    const value = given[field.name];
    if (value !== undefined) values[field.name] = parseField(validation, field, value);
    else if (field.required && !field.makeDefault && !partial) validation.report(field.name, 'is required');
  }
  validation.finish(values);
  return partial ? values : Object.assign(createObject(info), values);
}
