// Turns the changes and the expectations of an update into edits and matches.

import { types, UnsupportedError } from '../../index.js';
import type { Unchecked } from '../../calls/options.js';
import { type Field, placeOf } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import { partsOf } from '../models/type-parts.js';
import { recordOf, Validation } from '../models/validation.js';
import type { Edit, Match, Operator } from '../storage.js';

const OPERATORS: ReadonlyMap<string, readonly string[]> = new Map<Operator, string[]>([
  ['$append', ['list']],
  ['$prepend', ['list']],
  ['$add', ['set']],
  ['$put', ['map']],
  ['$remove', ['list', 'set', 'map']],
  ['$increment', ['counter']],
]);

export function editOf(field: Field, bytes: Buffer | null): Edit {
  return bytes === null
    ? { field, kind: 'clear' }
    : { field, kind: 'set', value: field.plain.decode(bytes), size: bytes.length };
}

function settable(validation: Validation, name: string): Field | undefined {
  const field = validation.field(name);
  if (field?.isKey) return validation.report(name, 'is part of the key, which has its own argument and cannot change');
  if (field?.isCounter) return validation.report(name, 'is a counter, which takes only $increment');
  return field;
}

function assignment(validation: Validation, name: string, value: unknown): Edit | undefined {
  const field = settable(validation, name);
  const bytes = field && validation.encodeOrNull(field, value);
  if (field === undefined || bytes === undefined) return undefined;
  validation.check(field, bytes);
  return editOf(field, bytes);
}

function inPlace(validation: Validation, model: Mapping, kind: Operator, field: Field, operand: unknown) {
  const takes = OPERATORS.get(kind)!;
  if (!takes.includes(field.isCounter ? 'counter' : (field.collection ?? '')) || field.isKey) {
    const which = kind === '$increment' ? '' : ' that is neither frozen nor part of the key';
    return validation.report(field.name, `${kind} changes a ${takes.join(' or ')}${which}`);
  }
  if (field.collection && model.storage === 'family') {
    throw new UnsupportedError(
      `${placeOf(field)}: a family keeps a collection as one value, which ${kind} cannot change without a read. ` +
        "Load the object and save it, or use storage: 'table'",
    );
  }
  const takesKeys = kind === '$remove' && field.collection === 'map';
  const type = takesKeys ? types.set(partsOf(field.type)[0]!) : field.type;
  const bytes = validation.encode(field, operand, type);
  if (bytes === undefined || (field.collection && bytes.equals(field.blank!))) return undefined;
  const plain = takesKeys ? types.set(partsOf(field.plain)[0]!) : field.plain;
  return { field, kind, value: plain.decode(bytes), size: bytes.length };
}

function definedEntries(record: Unchecked): [string, unknown][] {
  return Object.entries(record).filter(([, value]) => value !== undefined);
}

export function editsOf(validation: Validation, model: Mapping, changes: Unchecked): Edit[] {
  const edits = definedEntries(changes).flatMap(([name, given]) => {
    if (!OPERATORS.has(name)) return assignment(validation, name, given) ?? [];
    return definedEntries(recordOf(given, name)).flatMap(([fieldName, operand]): Edit | [] => {
      const field = validation.field(fieldName);
      if (field && changes[fieldName] !== undefined) validation.report(fieldName, `is both set and changed by ${name}`);
      return (field && inPlace(validation, model, name as Operator, field, operand)) ?? [];
    });
  });
  // In one order, so that the same fields make the same statement.
  return edits.sort((a, b) => a.field.index - b.field.index);
}

/** A conditional update that expects a value and sets it anew has read it, and so keeps its unknown fields. */
export function keepExpectedFields(model: Mapping, edits: readonly Edit[], expected: readonly Match<Buffer | null>[]) {
  const validation = new Validation(model);
  const kept = edits.map((edit) => {
    const { field } = edit;
    const stored = expected.find((match) => match.field === field)?.bytes;
    if (edit.kind !== 'set' || !field.hasUserType || !stored) return edit;
    const bytes = validation.keepUnknownFields(field, stored, field.plain.encode(edit.value));
    return bytes === undefined ? edit : editOf(field, bytes);
  });
  return validation.finish(kept);
}

export function expectationsOf(validation: Validation, expected: unknown): Match<Buffer | null>[] {
  return Object.entries(recordOf(expected, 'expected')).flatMap(([name, value]) => {
    const field = settable(validation, name);
    // Skipping `undefined`, as an update does, would quietly drop a condition.
    if (value === undefined) validation.report(name, 'is expected to be undefined; null expects a missing value');
    const bytes = field && (value === null ? null : validation.encode(field, value));
    return field === undefined || bytes === undefined ? [] : { field, bytes };
  });
}
