// The kinds of write, each with its hooks. Single calls and batches are made of the same ones.

import { quote } from '../../errors/wording.js';
import { defineUnreadable } from '../../model/unreadable.js';
import type { ModelInfo } from '../models/model-info.js';
import { beginWrite, type Binding, getStoredCells, markDeleted, type Values } from '../models/objects.js';
import { checkRecord, encodeKey, Validation } from '../models/validation.js';
import { parseChanges, parseExpected, type PreparedWrite } from './edits.js';
import { prepareSave } from './saving.js';

export interface Write {
  readonly model: ModelInfo;
  readonly before?: (() => unknown) | undefined;
  /** Validates and encodes. */
  readonly prepare: () => PreparedWrite;
  readonly after?: (() => unknown) | undefined;
}

function attachHooks(
  model: ModelInfo,
  kind: 'Save' | 'Update' | 'Delete',
  prepare: () => PreparedWrite,
  ...args: unknown[]
): Write {
  const [before, after] = [model.hooks[`before${kind}`], model.hooks[`after${kind}`]];
  return { model, prepare, before: before && (() => before(...args)), after: after && (() => after(...args)) };
}

/** The arguments are copied, since a hook may run between the call and the encoding. */
function copyKey({ key, name }: ModelInfo, source: unknown): Values {
  const given = checkRecord(source, `The key of ${quote(name)}`);
  const copy: Values = {};
  for (const field of key) {
    try {
      copy[field.name] = given[field.name];
    } catch (error) {
      defineUnreadable(copy, field.name, error);
    }
  }
  return copy;
}

export function createSave(binding: Binding, source: unknown): Write {
  const object = checkRecord(source, `An object of ${quote(binding.model.name)}`) as Values;
  const isLatest = beginWrite(object);
  return attachHooks(binding.model, 'Save', () => prepareSave(binding, object, isLatest), object);
}

/** `condition` holds the expectations of a conditional update, whatever they are. */
export function createUpdate(
  { model }: Binding,
  source: unknown,
  given: unknown,
  condition?: { expected: unknown },
): Write {
  const key = copyKey(model, source);
  const stored = getStoredCells(source as object, model);
  const changes = { ...checkRecord(given, 'changes') };
  const validation = new Validation(model);
  const expected = condition && parseExpected(validation, condition.expected);
  const prepare = (): PreparedWrite => {
    const edits = parseChanges(validation, model, changes);
    const touched = [...edits, ...(expected ?? [])];
    const needsWholeKey = touched.some(({ field }) => field.role !== 'static');
    const bytes = validation.encodeKey(key, needsWholeKey ? model.key : model.partitionKey, stored);
    return validation.finish({ kind: 'update', key: bytes, edits, expected });
  };
  return attachHooks(model, 'Update', prepare, key, changes);
}

export function createDelete({ model }: Binding, source: unknown): Write {
  const key = copyKey(model, source);
  const stored = getStoredCells(source as object, model);
  // Saving a deleted object writes all of it again, whether the save is called before the deletion is done or after.
  const onApplied = () => markDeleted(source as object);
  beginWrite(source as object);
  onApplied();
  const prepare = (): PreparedWrite => {
    return { kind: 'delete', key: encodeKey(model, key, model.key, stored), edits: [], onApplied };
  };
  return attachHooks(model, 'Delete', prepare, key);
}

/** Unlike a plain deletion it may be refused, and the object then still counts as stored. */
export function createConditionalDelete({ model }: Binding, source: unknown, given: unknown): Write {
  const key = copyKey(model, source);
  const stored = getStoredCells(source as object, model);
  const validation = new Validation(model);
  const expected = parseExpected(validation, given);
  const forget = () => markDeleted(source as object);
  const prepare = (): PreparedWrite => {
    const bytes = validation.finish(validation.encodeKey(key, model.key, stored));
    return { kind: 'delete', key: bytes, edits: [], expected, onApplied: forget, onUnknown: forget };
  };
  return attachHooks(model, 'Delete', prepare, key);
}

export function createPartitionDelete({ model }: Binding, source: unknown): Write {
  return { model, prepare: () => ({ kind: 'delete', key: encodeKey(model, source, model.partitionKey), edits: [] }) };
}
