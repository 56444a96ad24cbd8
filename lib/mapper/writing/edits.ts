// Turns the changes and the expectations of an update into edits and matches.

import type { Unchecked } from '../../calls/options.js';
import { types, UnsupportedError } from '../../index.js';
import { describeField, type Field } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { getPartTypes } from '../models/type-parts.js';
import { checkRecord, Validation } from '../models/validation.js';
import type { Change, Edit, Match, Operator, WriteCondition } from '../storage.js';

/** A write that has been validated and encoded. */
export interface PreparedWrite extends Pick<Change, 'kind' | 'key' | 'edits'> {
  readonly expected?: WriteCondition['expected'] | undefined;
  readonly onApplied?: () => void;
  /** For a conditional write that failed, and may have been applied. */
  readonly onUnknown?: () => void;
}

const OPERATORS: ReadonlyMap<string, readonly string[]> = new Map<Operator, string[]>([
  ['$append', ['list']],
  ['$prepend', ['list']],
  ['$add', ['set']],
  ['$put', ['map']],
  ['$remove', ['list', 'set', 'map']],
  ['$increment', ['counter']],
]);

export function toEdit(field: Field, bytes: Buffer | null): Edit {
  return bytes === null
    ? { field, kind: 'clear' }
    : { field, kind: 'set', value: field.plain.decode(bytes), size: bytes.length };
}

function findSettableField(validation: Validation, name: string): Field | undefined {
  const field = validation.findField(name);
  if (field?.isKey) return validation.report(name, 'is part of the key, which has its own argument and cannot change');
  if (field?.isCounter) return validation.report(name, 'is a counter, which takes only $increment');
  return field;
}

function parseAssignment(validation: Validation, name: string, value: unknown): Edit | undefined {
  const field = findSettableField(validation, name);
  const bytes = field && validation.encodeOrNull(field, value);
  if (field === undefined || bytes === undefined) return undefined;
  validation.runValidator(field, bytes);
  return toEdit(field, bytes);
}

function parseOperator(validation: Validation, model: ModelInfo, kind: Operator, field: Field, operand: unknown) {
  const takes = OPERATORS.get(kind)!;
  if (!takes.includes(field.isCounter ? 'counter' : (field.collection ?? '')) || field.isKey) {
    const which = kind === '$increment' ? '' : ' that is neither frozen nor part of the key';
    return validation.report(field.name, `${kind} changes a ${takes.join(' or ')}${which}`);
  }
  if (field.collection && model.storage === 'family') {
    throw new UnsupportedError(
      `${describeField(field)}: a family keeps a collection as one value, which ${kind} cannot change without a read. ` +
        "Load the object and save it, or use storage: 'table'",
    );
  }
  const takesKeys = kind === '$remove' && field.collection === 'map';
  const type = takesKeys ? types.set(getPartTypes(field.type)[0]!) : field.type;
  const bytes = validation.encode(field, operand, type);
  if (bytes === undefined || (field.collection && bytes.equals(field.emptyValue!))) return undefined;
  const plain = takesKeys ? types.set(getPartTypes(field.plain)[0]!) : field.plain;
  return { field, kind, value: plain.decode(bytes), size: bytes.length };
}

function listDefinedEntries(record: Unchecked): [string, unknown][] {
  return Object.entries(record).filter(([, value]) => value !== undefined);
}

export function parseChanges(validation: Validation, model: ModelInfo, changes: Unchecked): Edit[] {
  const edits = listDefinedEntries(changes).flatMap(([name, given]) => {
    if (!OPERATORS.has(name)) return parseAssignment(validation, name, given) ?? [];
    return listDefinedEntries(checkRecord(given, name)).flatMap(([fieldName, operand]): Edit | [] => {
      const field = validation.findField(fieldName);
      if (field && changes[fieldName] !== undefined) validation.report(fieldName, `is both set and changed by ${name}`);
      return (field && parseOperator(validation, model, name as Operator, field, operand)) ?? [];
    });
  });
  // In one order, so that the same fields make the same statement.
  return edits.sort((a, b) => a.field.index - b.field.index);
}

/** A conditional update that expects a value and sets it anew has read it, and so keeps its unknown fields. */
export function keepExpectedFields(model: ModelInfo, edits: readonly Edit[], expected: WriteCondition['expected']) {
  const validation = new Validation(model);
  const kept = edits.map((edit) => {
    const { field } = edit;
    const stored = expected.find((match) => match.field === field)?.bytes;
    if (edit.kind !== 'set' || !field.hasUserType || !stored) return edit;
    const bytes = validation.keepUnknownFields(field, stored, field.plain.encode(edit.value));
    return bytes === undefined ? edit : toEdit(field, bytes);
  });
  return validation.finish(kept);
}

export function parseExpected(validation: Validation, expected: unknown): Match<Buffer | null>[] {
  return Object.entries(checkRecord(expected, 'expected')).flatMap(([name, value]) => {
    const field = findSettableField(validation, name);
    // Skipping `undefined`, as an update does, would quietly drop a condition.
    if (value === undefined) validation.report(name, 'is expected to be undefined; null expects a missing value');
    const bytes = field && (value === null ? null : validation.encode(field, value));
    return field === undefined || bytes === undefined ? [] : { field, bytes };
  });
}
