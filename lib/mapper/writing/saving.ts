// Builds new objects, and works out what a save has to write.

import { DecodeError, InvalidArgumentError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import { type Field, isAsStored, readField, readsAs } from '../models/field.js';
import { type Known, newObject, type Place, recall, remember, type Values } from '../models/objects.js';
import { recordOf, Validation } from '../models/validation.js';
import type { Cells, Edit } from '../storage.js';
import { editOf } from './edits.js';
import type { Prepared } from './writes.js';

/** The value as it will read back, and a copy of it. One that does not fit stays, for validation to report. */
function normalised(place: Place, field: Field, value: unknown): unknown {
  if (value === null || value === undefined) return field.required ? null : readField(field, null);
  const bytes = new Validation(place.model).encode(field, value);
  return bytes === undefined ? value : readField(field, bytes);
}

function orDefault(field: Field, value: unknown): unknown {
  return value === undefined ? field.makeDefault?.() : value;
}

/** A new object with every field. One that was left out counts as missing already, so it writes no tombstone. */
export function buildObject(place: Place, values: unknown): Values {
  const { model } = place;
  const given = recordOf(values, `A new object of ${quote(model.name)}`);
  const object = newObject(model);
  const cells = model.fields.map((field) => {
    const value = orDefault(field, given[field.name]);
    object[field.name] = normalised(place, field, value);
    return value === undefined ? null : undefined;
  });
  const strangers = strangersIn(place, given);
  if (strangers.length > 0) misspelt.set(object, strangers);
  remember(object, { place, cells, stored: false });
  return object;
}

/** Names that an object was built from and that are no fields. They are reported with its other problems. */
const misspelt = new WeakMap<object, string[]>();

/** An instance of the model's class may have properties of its own. */
function strangersIn({ model: { Class, byName } }: Place, object: object): string[] {
  return Class && object instanceof Class ? [] : Object.keys(object).filter((name) => !byName.has(name));
}

function knownOrNew(place: Place, object: Values): Known {
  const known = recall(object, place);
  if (known !== undefined) return known;
  for (const field of place.model.fields) {
    if (object[field.name] !== undefined || field.makeDefault === undefined) continue;
    object[field.name] = normalised(place, field, field.makeDefault());
  }
  return { place, cells: [], stored: false };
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
function differences({ place, cells, earlier, stored }: Known, object: Values): Cells {
  const validation = new Validation(place.model);
  for (const name of [...(misspelt.get(object) ?? []), ...strangersIn(place, object)]) validation.field(name);
  const changed = place.model.fields.map((field) => {
    const before = cells[field.index];
    const unchanged = field.isKey ? before : undefined;
    const value = readProperty(object, field, stored && Boolean(before));
    if (value === UNREADABLE) return unchanged;
    const mayBeLeft = !field.required || (stored && !field.isKey);
    if (mayBeLeft && (value === undefined || (value === null && before === null))) return undefined;
    const now = validation.encodeOrNull(field, value);
    if (now === undefined) {
      if (stored && before && isAsStored(field, before, value)) validation.withdraw(field.name);
      return unchanged;
    }
    const isSame = before !== undefined && readsAs(field, before, now);
    if (isSame && (stored || !field.required)) return unchanged;
    if (stored && field.isKey)
      validation.report(field.name, 'is part of the key, and has changed; create a new object');
    validation.check(field, now);
    const lastSeen = field.hasUserType && stored && (before === undefined ? earlier?.[field.index] : before);
    return lastSeen && now ? validation.keepUnknownFields(field, lastSeen, now) : now;
  });
  return validation.finish(changed);
}

/** Of two saves that crossed, nobody knows which won, so a field in which they differ is written again. */
function doubt(object: Values, known: Known, written: Cells): void {
  const cells = known.cells.map((cell, index) => {
    const [field, bytes] = [known.place.model.fields[index]!, written[index]];
    return cell === undefined || bytes === undefined || field.isKey || readsAs(field, cell, bytes) ? cell : undefined;
  });
  if (cells.some((cell, index) => cell !== known.cells[index])) remember(object, { ...known, cells });
}

export function prepareSave(place: Place, object: Values, isLatest: () => boolean): Prepared {
  const { model } = place;
  if (model.counters) {
    throw new InvalidArgumentError(
      `Model ${quote(model.name)} holds counters, which cannot be set; update with $increment`,
    );
  }
  const known = knownOrNew(place, object);
  const changed = differences(known, object);
  const edits: Edit[] = model.values.flatMap((field) => {
    const bytes = changed[field.index];
    return bytes === undefined ? [] : editOf(field, bytes);
  });
  const merged = (choose: (now: Buffer | null, field: Field) => Cells[number]) =>
    model.fields.map((field) => {
      const now = changed[field.index];
      return now === undefined ? known.cells[field.index] : choose(now, field);
    });

  const earlier = model.values.some(({ hasUserType }) => hasUserType)
    ? model.fields.map(({ index }) => known.cells[index] ?? known.earlier?.[index])
    : undefined;
  // Until the answer comes, and after a failure, nobody knows what these fields hold: the next save writes them again.
  const pending = { ...known, earlier, cells: merged((now, field) => (field.isKey && known.stored ? now : undefined)) };
  remember(object, pending);
  return {
    kind: known.stored ? 'update' : 'insert',
    key: changed.slice(0, model.key.length) as Buffer[],
    edits,
    onApplied() {
      const current = recall(object, place);
      if (current === pending && isLatest())
        remember(object, { place, earlier, cells: merged((now) => now), stored: true });
      else if (current) doubt(object, current, changed);
    },
  };
}
