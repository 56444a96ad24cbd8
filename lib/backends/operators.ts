import type { Operator } from './requests.js';

/** Whether a filter holds, given how the stored value compares with the filter's. */
export const OPERATOR_TESTS: Readonly<Record<Operator, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};
