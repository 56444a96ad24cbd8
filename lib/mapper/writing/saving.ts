// Builds new objects, and works out what a save has to write.

import { quote } from '../../errors/wording.js';
import { DecodeError, InvalidArgumentError } from '../../index.js';
import { type Cells, type Field, isSameValue, isStoredValue, readField } from '../models/field.js';
import { type Binding, createObject, getSnapshot, setSnapshot, type Snapshot, type Values } from '../models/objects.js';
import { checkRecord, Validation } from '../models/validation.js';
import type { Edit } from '../storage.js';
import { type PreparedWrite, toEdit } from './edits.js';

/** The value as it will read back, and a copy of it. One that does not fit stays, for validation to report. */
function normalize(binding: Binding, field: Field, value: unknown): unknown {
  if (value === null || value === undefined) return field.required ? null : readField(field, null);
  const bytes = new Validation(binding.model).encode(field, value);
  return bytes === undefined ? value : readField(field, bytes);
}

function applyDefault(field: Field, value: unknown): unknown {
  return value === undefined ? field.makeDefault?.() : value;
}

/** A new object with every field. One that was left out counts as missing already, so it writes no tombstone. */
export function buildObject(binding: Binding, values: unknown): Values {
  const { model } = binding;
  const given = checkRecord(values, `A new object of ${quote(model.name)}`);
  const object = createObject(model);
  const cells = model.fields.map((field) => {
    const value = applyDefault(field, given[field.name]);
    object[field.name] = normalize(binding, field, value);
    return value === undefined ? null : undefined;
  });
  const unknownNames = listUnknownNames(binding, given);
  if (unknownNames.length > 0) unknownNamesByObject.set(object, unknownNames);
  setSnapshot(object, { binding, cells, isStored: false });
  return object;
}

/** Names that an object was built from and that are no fields. They are reported with its other problems. */
const unknownNamesByObject = new WeakMap<object, string[]>();

/** An instance of the model's class may have properties of its own. */
function listUnknownNames({ model: { Class, byName } }: Binding, object: object): string[] {
  return Class && object instanceof Class ? [] : Object.keys(object).filter((name) => !byName.has(name));
}

function getOrCreateSnapshot(binding: Binding, object: Values): Snapshot {
  const snapshot = getSnapshot(object, binding);
  if (snapshot !== undefined) return snapshot;
  for (const field of binding.model.fields) {
    if (object[field.name] !== undefined || field.makeDefault === undefined) continue;
    object[field.name] = normalize(binding, field, field.makeDefault());
  }
  return { binding, cells: [], isStored: false };
}

const UNREADABLE = Symbol('unreadable');

/** The field's value, or `UNREADABLE` if it is still the stored one that did not decode. */
function readProperty(object: Values, field: Field, isStored: boolean): unknown {
  try {
    return object[field.name];
  } catch (error) {
    if (isStored && error instanceof DecodeError) return UNREADABLE;
    throw error;
  }
}

/** The bytes of each field that differs from what is stored, and of the whole key. */
function encodeChangedFields({ binding, cells, previous, isStored }: Snapshot, object: Values): Cells {
  const validation = new Validation(binding.model);
  for (const name of [...(unknownNamesByObject.get(object) ?? []), ...listUnknownNames(binding, object)])
    validation.findField(name);
  const changed = binding.model.fields.map((field) => {
    const before = cells[field.index];
    const unchanged = field.isKey ? before : undefined;
    const value = readProperty(object, field, isStored && Boolean(before));
    if (value === UNREADABLE) return unchanged;
    const mayBeLeft = !field.required || (isStored && !field.isKey);
    if (mayBeLeft && (value === undefined || (value === null && before === null))) return undefined;
    const now = validation.encodeOrNull(field, value);
    if (now === undefined) {
      if (isStored && before && isStoredValue(field, before, value)) validation.withdraw(field.name);
      return unchanged;
    }
    const isSame = before !== undefined && isSameValue(field, before, now);
    if (isSame && (isStored || !field.required)) return unchanged;
    if (isStored && field.isKey)
      validation.report(field.name, 'is part of the key, and has changed; create a new object');
    validation.runValidator(field, now);
    const lastSeen = field.hasUserType && isStored && (before === undefined ? previous?.[field.index] : before);
    return lastSeen && now ? validation.keepUnknownFields(field, lastSeen, now) : now;
  });
  return validation.finish(changed);
}

/** Of two saves that crossed, nobody knows which won, so a field in which they differ is written again. */
function invalidateConflicting(object: Values, snapshot: Snapshot, written: Cells): void {
  const cells = snapshot.cells.map((cell, index) => {
    const [field, bytes] = [snapshot.binding.model.fields[index]!, written[index]];
    return cell === undefined || bytes === undefined || field.isKey || isSameValue(field, cell, bytes)
      ? cell
      : undefined;
  });
  if (cells.some((cell, index) => cell !== snapshot.cells[index])) setSnapshot(object, { ...snapshot, cells });
}

export function prepareSave(binding: Binding, object: Values, isLatest: () => boolean): PreparedWrite {
  const { model } = binding;
  if (model.counters) {
    throw new InvalidArgumentError(
      `Model ${quote(model.name)} holds counters, which cannot be set; update with $increment`,
    );
  }
  const snapshot = getOrCreateSnapshot(binding, object);
  const changed = encodeChangedFields(snapshot, object);
  const edits: Edit[] = model.values.flatMap((field) => {
    const bytes = changed[field.index];
    return bytes === undefined ? [] : toEdit(field, bytes);
  });
  const merged = (choose: (now: Buffer | null, field: Field) => Cells[number]) =>
    model.fields.map((field) => {
      const now = changed[field.index];
      return now === undefined ? snapshot.cells[field.index] : choose(now, field);
    });

  const previous = model.values.some(({ hasUserType }) => hasUserType)
    ? model.fields.map(({ index }) => snapshot.cells[index] ?? snapshot.previous?.[index])
    : undefined;
  // Until the answer comes, and after a failure, nobody knows what these fields hold: the next save writes them again.
  const cells = merged((now, field) => (field.isKey && snapshot.isStored ? now : undefined));
  const pending = { ...snapshot, previous, cells };
  setSnapshot(object, pending);
  return {
    kind: snapshot.isStored ? 'update' : 'insert',
    key: changed.slice(0, model.key.length) as Buffer[],
    edits,
    onApplied() {
      const current = getSnapshot(object, binding);
      if (current === pending && isLatest())
        setSnapshot(object, { binding, previous, cells: merged((now) => now), isStored: true });
      else if (current) invalidateConflicting(object, current, changed);
    },
  };
}
