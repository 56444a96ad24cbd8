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

const known = new WeakMap<object, Known>();

export function recall(object: object, { db, model }: Place): Known | undefined {
  const state = known.get(object);
  return state?.place.db === db && state.place.model === model ? state : undefined;
}

export function remember(object: object, state: Known): void {
  known.set(object, state);
}

export function forget(object: object): void {
  known.delete(object);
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
