// The steps behind the writing methods that `ColumnFamily`, `SuperColumnFamily` and their batches share.

import { checkDefinedPairs } from '../calls/options.js';
import { type Step, type StepAddress, createWriteStep } from './writing/steps.js';

export type InsertSteps = (family: unknown, key: unknown, columns: unknown, options?: unknown) => Step[];

export function targetRow(family: unknown, key: unknown): StepAddress {
  return { family, key, target: 'top' };
}

export function targetSuperColumn(family: unknown, key: unknown, superName: unknown): StepAddress {
  return { family, key, target: 'sub', superName };
}

export const createColumnSteps: InsertSteps = (family, key, columns, options) => [
  createWriteStep({ family, key, target: 'column' }, columns, options),
];

export const createSuperColumnSteps: InsertSteps = (family, key, superColumns, options) =>
  checkDefinedPairs(superColumns, 'super columns').map(([superName, columns]) =>
    createWriteStep(targetSuperColumn(family, key, superName), columns, options),
  );

export function createRowsSteps(insert: InsertSteps, family: unknown, rows: unknown, options?: unknown): Step[] {
  return checkDefinedPairs(rows, 'rows').flatMap(([key, columns]) => insert(family, key, columns, options));
}
