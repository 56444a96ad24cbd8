// The checks that a server makes before it reads or writes. Most fail only for a caller who uses the family as raw
// bytes, or whose family has been replaced since its schema was read.

import { MAX_INDEXED_BYTES } from '../../cassandra/indexes.js';
import { LAST_EXPIRY_SECOND } from '../../cassandra/limits.js';
import { DecodeError, InvalidRequestError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { CellWrite } from '../../model/cell-list.js';
import { type AnyType, validateBytes } from '../../types/index.js';
import type { Change, Filter, NameRange, Read } from '../requests.js';
import type { StoredFamily } from './stored-family.js';

const MAX_CONDITION_BYTES = 65_535;

function createRefusal({ layout }: StoredFamily, reason: string): InvalidRequestError {
  return new InvalidRequestError(`Family ${quote(layout.name)}: ${reason}`);
}

function validate(family: StoredFamily, what: string, type: AnyType, bytes: Buffer): void {
  try {
    validateBytes(type, bytes);
  } catch (error) {
    throw error instanceof DecodeError ? createRefusal(family, `${what} failed validation: ${error.message}`) : error;
  }
}

export function validateKey(family: StoredFamily, key: Buffer): void {
  validate(family, 'a key', family.layout.key, key);
}

export function validateNames(family: StoredFamily, superName: Buffer | undefined, names: readonly Buffer[]): void {
  const { comparator, subComparator } = family.layout;
  const type = superName ? subComparator : comparator;
  if (type === undefined) throw createRefusal(family, 'it is a standard family, so it has no super columns');
  if (superName) validate(family, "a super column's name", comparator, superName);
  for (const name of names) validate(family, "a column's name", type, name);
}

function listBounds({ low, high }: NameRange): Buffer[] {
  return [low, high].flatMap((bound) => (bound ? [bound.bytes] : []));
}

export function validateRead(family: StoredFamily, { superName, selection }: Read): void {
  validateNames(family, superName, selection.names ?? listBounds(selection));
}

export function validateFilter(family: StoredFamily, { name, operator, value }: Filter): void {
  if (value.length > MAX_CONDITION_BYTES && operator === '=' && family.findDeclared(name)?.index) {
    throw createRefusal(
      family,
      `an index is asked for at most ${MAX_CONDITION_BYTES} bytes, and not for ${value.length}`,
    );
  }
  validateNames(family, undefined, [name]);
  validate(family, "a condition's value", family.getValidator(name), value);
}

function validateCell(family: StoredFamily, { name, value, ttl: givenTtl }: CellWrite, now: number): void {
  validate(family, "a column's value", family.getValidator(name), value);
  if (value.length > MAX_INDEXED_BYTES && family.findDeclared(name)?.index) {
    throw createRefusal(
      family,
      `an indexed value holds at most ${MAX_INDEXED_BYTES} bytes, and this one has ${value.length}`,
    );
  }
  const ttl = family.resolveTtl(givenTtl);
  if (ttl > 0 && Math.floor(now / 1000) + ttl > LAST_EXPIRY_SECOND) {
    throw createRefusal(
      family,
      `a ttl of ${ttl} seconds exceeds maximum supported expiration date of 2038-01-19T03:14:06Z`,
    );
  }
}

function validateUpdate(family: StoredFamily, superName: Buffer | undefined, names: Buffer[], counter: boolean): void {
  if (counter !== family.layout.counter) {
    throw createRefusal(family, `invalid operation for ${counter ? 'non ' : ''}commutative table`);
  }
  if (family.layout.subComparator && !superName)
    throw createRefusal(family, 'it is a super family: name a super column');
  validateNames(family, superName, names);
}

export function validateChange(family: StoredFamily, change: Change, now: number): void {
  switch (change.kind) {
    case 'write': {
      const cells = change.cells.toArray();
      const names = cells.map((cell) => cell.name);
      validateUpdate(family, change.superName, names, false);
      for (const cell of cells) validateCell(family, cell, now);
      return;
    }
    case 'increment':
      return validateUpdate(family, change.superName, [change.name], true);
    case 'deleteNames':
      return validateNames(family, change.superName, change.names);
    case 'deleteSlice':
      return validateNames(family, undefined, listBounds(change.range));
    case 'deleteRow':
      return;
  }
}
