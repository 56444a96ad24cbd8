import { quote } from '../../errors/wording.js';
import type { AnyType, FamilyDefinition } from '../../index.js';
import type { Cell } from '../common/cells.js';
import { cellNameType } from '../common/family.js';
import { jsonOf } from './values.js';

/** A key or a name, for a message. */
export function showName(type: AnyType, bytes: Buffer): string {
  const json = jsonOf(type, bytes);
  return quote(typeof json === 'string' ? json : JSON.stringify(json));
}

/** Where a cell lies, for a message. */
export function placeOf(definition: FamilyDefinition, key: Buffer, { superName, name }: Cell): string {
  const within = superName ? ` in super column ${showName(definition.types.name, superName)}` : '';
  return `column ${showName(cellNameType(definition), name)}${within} of row ${showName(definition.types.key, key)}`;
}
