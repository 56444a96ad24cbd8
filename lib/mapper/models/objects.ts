// Makes objects, and remembers what is stored for each so that a save can write the difference.

import { addErrorContext } from '../../errors/wording.js';
import { type Client, DecodeError } from '../../index.js';
import { decodeOrKeepRaw, quoteName } from '../../model/display.js';
import { defineUnreadable } from '../../model/unreadable.js';
import { type Cells, decodeField, describeField, type Field } from './field.js';
import type { ModelInfo } from './model-info.js';

export type Values = Record<string, unknown>;

/** A model on one client. What is known of an object in one place says nothing of another. */
export interface Binding {
  readonly db: Client;
  readonly model: ModelInfo;
}

export interface Snapshot {
  readonly binding: Binding;
  /** `undefined` where the stored value is not known. */
  readonly cells: Cells;
  /** The values before the latest save. Where that leaves one in doubt, its user types' unknown fields come from here. */
  readonly previous?: Cells | undefined;
  /** Whether the object has been read from there, or written. */
  readonly isStored: boolean;
}

/** A base class whose constructor returns the given object, so that a subclass can add private fields to it. */
class ObjectExtender {
  constructor(object: object) {
    return object;
  }
}

/** Keeps an object's stored state in a private field on it. A WeakMap would cost the garbage collector far more. */
class SnapshotHolder extends ObjectExtender {
  static readonly #sealed = new WeakMap<object, Snapshot>();
  #snapshot: Snapshot | undefined;

  static get(object: object): Snapshot | undefined {
    return #snapshot in object ? object.#snapshot : SnapshotHolder.#sealed.get(object);
  }

  static set(object: object, snapshot: Snapshot): void {
    if (#snapshot in object) object.#snapshot = snapshot;
    else if (Object.isExtensible(object)) new SnapshotHolder(object).#snapshot = snapshot;
    else SnapshotHolder.#sealed.set(object, snapshot);
  }
}

export function getSnapshot(object: object, { db, model }: Binding): Snapshot | undefined {
  const snapshot = SnapshotHolder.get(object);
  return snapshot?.binding.db === db && snapshot.binding.model === model ? snapshot : undefined;
}

/** The bytes that an object of this model was read or written with, on any client. */
export function getStoredCells(object: object, model: ModelInfo): Cells | undefined {
  const snapshot = SnapshotHolder.get(object);
  return snapshot?.binding.model === model ? snapshot.cells : undefined;
}

export function setSnapshot(object: object, snapshot: Snapshot): void {
  SnapshotHolder.set(object, snapshot);
}

/** After a deletion, only the key is known, and that a field which was missing is missing still. */
export function markDeleted(object: object): void {
  const snapshot = SnapshotHolder.get(object);
  if (snapshot === undefined) return;
  const cells = snapshot.cells.map((cell, index) =>
    cell === null || index < snapshot.binding.model.key.length ? cell : undefined,
  );
  setSnapshot(object, { ...snapshot, cells, isStored: false });
}

const latestWrites = new WeakMap<object, symbol>();

/** Starts a write, and returns a test of whether it is still the object's latest. Writes can overtake each other. */
export function beginWrite(object: object): () => boolean {
  const token = Symbol();
  latestWrites.set(object, token);
  return () => latestWrites.get(object) === token;
}

export function createObject({ Class }: ModelInfo): Values {
  return (Class === undefined ? {} : new Class()) as Values;
}

/** A row's key, for a message. A part that does not decode is shown in hex. */
function describeRow({ key }: ModelInfo, cells: Cells): string {
  const parts = key.map(({ plain, index }) => {
    const bytes = cells[index];
    if (!bytes) return '?';
    return quoteName(
      decodeOrKeepRaw(
        () => plain.decode(bytes),
        () => `0x${bytes.toString('hex')}`,
      ),
    );
  });
  return parts.length === 1 ? parts[0]! : `(${parts.join(', ')})`;
}

/** A field that does not decode throws when it is read, so that the rest of the object and of the result is usable. */
export function assignFields(object: Values, model: ModelInfo, fields: readonly Field[], cells: Cells): Values {
  for (const field of fields) {
    const bytes = cells[field.index];
    try {
      if (bytes === null && field.isKey) throw new DecodeError('the row key is no composite of the partition key');
      object[field.name] = decodeField(field, bytes);
    } catch (error) {
      defineUnreadable(
        object,
        field.name,
        addErrorContext(error, `${describeField(field)}, row ${describeRow(model, cells)}`),
      );
    }
  }
  return object;
}

export function loadObject(binding: Binding, cells: Cells): Values {
  const object = assignFields(createObject(binding.model), binding.model, binding.model.fields, cells);
  setSnapshot(object, { binding, cells, isStored: true });
  return object;
}
