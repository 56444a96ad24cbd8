// Makes objects, and remembers what is stored for each so that a save can write the difference.

import { type Client, DecodeError } from '../../index.js';
import { decodeOrKeepRaw, quoteName } from '../../model/display.js';
import { defineUnreadable } from '../../model/unreadable.js';
import type { Cells } from '../storage.js';
import { decodeField, type Field, located, placeOf } from './field.js';
import type { Mapping } from './mapping.js';

export type Values = Record<string, unknown>;

/** A model on one client. What is known of an object in one place says nothing of another. */
export interface Place {
  readonly db: Client;
  readonly model: Mapping;
}

export interface Known {
  readonly place: Place;
  /** `undefined` where the stored value is not known. */
  readonly cells: Cells;
  /** The values before the latest save. Where that leaves one in doubt, its user types' unknown fields come from here. */
  readonly earlier?: Cells | undefined;
  /** Whether the object has been read from there, or written. */
  readonly stored: boolean;
}

/** Its constructor returns the given object, so a subclass's private fields land on that. */
class Host {
  constructor(object: object) {
    return object;
  }
}

/** A private field is as invisible as an entry in a WeakMap, and far cheaper for the garbage collector. */
class Tracked extends Host {
  static readonly #sealed = new WeakMap<object, Known>();
  #known: Known | undefined;

  static get(object: object): Known | undefined {
    return #known in object ? object.#known : Tracked.#sealed.get(object);
  }

  static set(object: object, known: Known): void {
    if (#known in object) object.#known = known;
    else if (Object.isExtensible(object)) new Tracked(object).#known = known;
    else Tracked.#sealed.set(object, known);
  }
}

export function recall(object: object, { db, model }: Place): Known | undefined {
  const known = Tracked.get(object);
  return known?.place.db === db && known.place.model === model ? known : undefined;
}

/** The bytes that an object of this model was read or written with, on any client. */
export function recallCells(object: object, model: Mapping): Cells | undefined {
  const known = Tracked.get(object);
  return known?.place.model === model ? known.cells : undefined;
}

export function remember(object: object, known: Known): void {
  Tracked.set(object, known);
}

/** After a deletion, only the key is known, and that a field which was missing is missing still. */
export function forget(object: object): void {
  const known = Tracked.get(object);
  if (known === undefined) return;
  const cells = known.cells.map((cell, index) =>
    cell === null || index < known.place.model.key.length ? cell : undefined,
  );
  remember(object, { ...known, cells, stored: false });
}

const latestTurns = new WeakMap<object, symbol>();

/** Hooks and batches let writes of one object overtake each other. The result tells if this is still the latest. */
export function takeTurn(object: object): () => boolean {
  const turn = Symbol();
  latestTurns.set(object, turn);
  return () => latestTurns.get(object) === turn;
}

export function newObject({ Class }: Mapping): Values {
  return (Class === undefined ? {} : new Class()) as Values;
}

/** A row's key, for a message. A part that does not decode is shown in hex. */
function describeRow({ key }: Mapping, cells: Cells): string {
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
export function assignFields(object: Values, model: Mapping, fields: readonly Field[], cells: Cells): Values {
  for (const field of fields) {
    const bytes = cells[field.index];
    try {
      if (bytes === null && field.isKey) throw new DecodeError('the row key is no composite of the partition key');
      object[field.name] = decodeField(field, bytes);
    } catch (error) {
      defineUnreadable(object, field.name, located(error, `${placeOf(field)}, row ${describeRow(model, cells)}`));
    }
  }
  return object;
}

export function loadObject(place: Place, cells: Cells): Values {
  const object = assignFields(newObject(place.model), place.model, place.model.fields, cells);
  remember(object, { place, cells, stored: true });
  return object;
}
