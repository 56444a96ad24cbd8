import stringWidth from 'string-width';
import { escapeControls, type Json } from '../bulk/common/json.js';
import type { FamilyReport, Report } from '../bulk/index.js';
import { formatCount } from './progress-bar.js';

/** A value of an export, as a person would rather read it. */
export function formatValue(json: Json | undefined): string {
  if (json === undefined || typeof json === 'string') return json ?? '';
  if (typeof json === 'object' && json !== null && 'hex' in json) return `0x${json.hex as string}`;
  return JSON.stringify(json);
}

/** One long cell must not push all other lines' cells off the screen. */
const MAX_PADDED_WIDTH = 48;

/** Aligned columns, without those that are empty throughout. No control character is left in them. */
export function formatTable(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const used = headings.map((_, index) => index).filter((index) => rows.length === 0 || rows.some((row) => row[index]));
  const lines = [headings, ...rows].map((row) => used.map((index) => escapeControls(row[index] ?? '')));
  const measure = (cell = '') => stringWidth(cell.slice(0, 4 * MAX_PADDED_WIDTH));
  const widths = used.map((_, at) =>
    lines.reduce((widest, line) => Math.max(widest, Math.min(measure(line[at]), MAX_PADDED_WIDTH)), 0),
  );
  const pad = (cell: string, at: number) =>
    at === used.length - 1 ? cell : cell + ' '.repeat(Math.max((widths[at] ?? 0) - measure(cell), 0));
  const rule = widths.map((width) => '-'.repeat(width));
  return lines
    .toSpliced(1, 0, rule)
    .map((line) => `${line.map(pad).join('  ').trimEnd()}\n`)
    .join('');
}

type Counted = FamilyReport & { readonly differences?: number };

/** The counts of each family, as a table. Warnings are left out, since they were shown as they arose. */
export function formatReport({ families }: Report<Counted>): string {
  const rows = families.map(({ family, rows, columns, differences }) => {
    return [family, formatCount(rows), formatCount(columns), differences === undefined ? '' : formatCount(differences)];
  });
  return formatTable(['Family', 'Rows', 'Columns', 'Differences'], rows);
}
