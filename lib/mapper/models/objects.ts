// Makes objects, and remembers what is stored for each so that a save can write the difference.

import type { Client } from '../../index.js';
import type { Cells } from '../storage.js';
import { type Field, readField } from './field.js';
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

export function remember(object: object, known: Known): void {
  Tracked.set(object, known);
}

/** After a deletion, only a field that was missing before is sure to be missing still. */
export function forget(object: object): void {
  const known = Tracked.get(object);
  if (known === undefined) return;
  remember(object, { ...known, cells: known.cells.map((cell) => (cell === null ? null : undefined)), stored: false });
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

export function assignFields(object: Values, fields: readonly Field[], cells: Cells): Values {
  for (const field of fields) object[field.name] = readField(field, cells[field.index]);
  return object;
}

export function loadObject(place: Place, cells: Cells): Values {
  const object = assignFields(newObject(place.model), place.model.fields, cells);
  remember(object, { place, cells, stored: true });
  return object;
}
