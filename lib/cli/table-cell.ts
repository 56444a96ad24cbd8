// What a table can hold, and how each kind of it reads.

import type { Json } from '../bulk/common/json.js';
import type { Colour, Style } from './style.js';
import { formatAmount, formatSize, formatTimestamp } from './units.js';

/** The timestamp of a write, which a terminal shows as a time. */
export class Timestamp {
  constructor(readonly digits: string | undefined) {}
}

/** Give a table the value itself and not its text, so that it can tell the value's colour and true size. */
export type TableCell = Json | Timestamp | undefined;

function getHex(cell: TableCell): string | undefined {
  const isBytes = typeof cell === 'object' && cell !== null && 'hex' in cell && typeof cell.hex === 'string';
  // A stored JSON document may have such a field among others.
  return isBytes && Object.keys(cell).length === 1 ? (cell.hex as string) : undefined;
}

/** A value of an export, as a person would rather read it. */
export function formatValue(json: Json | undefined): string {
  if (json === undefined || typeof json === 'string') return json ?? '';
  const hex = getHex(json);
  return hex === undefined ? JSON.stringify(json) : `0x${hex}`;
}

export function formatCell(cell: TableCell, { isTerminal }: Style): string {
  if (!(cell instanceof Timestamp)) return formatValue(cell);
  const { digits = '' } = cell;
  return isTerminal ? formatTimestamp(digits) : digits;
}

/** Text has no colour, so that it can be told from the number or the bytes that it may look like. */
export function chooseColour(cell: TableCell): Colour | undefined {
  if (typeof cell === 'number' || typeof cell === 'boolean') return 'yellow';
  if (cell === null || cell instanceof Timestamp) return 'dim';
  return getHex(cell) === undefined ? undefined : 'cyan';
}

/** The size of a value that is shown in part. `text` is all of it. */
export function describeSize(cell: TableCell, text: string): string {
  if (Array.isArray(cell)) return formatAmount(cell.length, 'item');
  const hex = getHex(cell);
  return formatSize(hex === undefined ? Buffer.byteLength(text) : hex.length / 2);
}
