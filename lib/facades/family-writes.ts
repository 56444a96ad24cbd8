// The steps behind the writing methods that `ColumnFamily`, `SuperColumnFamily` and their batches share.

import { definedPairsOf } from '../calls/options.js';
import { type Step, type Target, writeStep } from './writing/steps.js';

export type InsertSteps = (family: unknown, key: unknown, columns: unknown, options?: unknown) => Step[];

export function rowOf(family: unknown, key: unknown): Target {
  return { family, key, depth: 'top' };
}

export function superColumnOf(family: unknown, key: unknown, superName: unknown): Target {
  return { family, key, depth: 'sub', superName };
}

export const columnSteps: InsertSteps = (family, key, columns, options) => [
  writeStep({ family, key, depth: 'column' }, columns, options),
];

export const superColumnSteps: InsertSteps = (family, key, superColumns, options) =>
  definedPairsOf(superColumns, 'super columns').map(([superName, columns]) =>
    writeStep(superColumnOf(family, key, superName), columns, options),
  );

export function rowsSteps(insert: InsertSteps, family: unknown, rows: unknown, options?: unknown): Step[] {
  return definedPairsOf(rows, 'rows').flatMap(([key, columns]) => insert(family, key, columns, options));
}
