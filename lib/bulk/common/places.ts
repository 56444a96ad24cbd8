import { quote } from '../../errors/wording.js';
import type { AnyType, FamilyDefinition } from '../../index.js';
import type { Cell } from './cells.js';
import { getCellNameType } from './family.js';
import { bytesToJson } from './json.js';

/** A key or a name, for a message. */
export function quoteValue(type: AnyType, bytes: Buffer): string {
  const json = bytesToJson(type, bytes);
  return quote(typeof json === 'string' ? json : JSON.stringify(json));
}

/** Where a cell lies, for a message. */
export function describeCell(definition: FamilyDefinition, key: Buffer, { superName, name }: Cell): string {
  const within = superName ? ` in super column ${quoteValue(definition.types.name, superName)}` : '';
  return `column ${quoteValue(getCellNameType(definition), name)}${within} of row ${quoteValue(definition.types.key, key)}`;
}
