import { ConfigurationError } from '../index.js';
import { quote } from '../errors/wording.js';
import type { Mapping } from './models/mapping.js';

export function wouldDrop(column: string): string {
  return `column ${quote(column)} is no field. Add it to the model, or drop it yourself`;
}

export function wouldDropIndex(column: string): string {
  return `the index on ${quote(column)} is not in indexes. Add it there, or drop it yourself`;
}

export function wouldChange(what: string, live: string, wanted: string): string {
  return `${what} is ${live} there, not ${wanted}, and stored data would not follow. Copy it to a new model`;
}

/** Names every conflict at once, before any step is taken. */
export function refuseConflicts({ name, storage }: Mapping, conflicts: readonly string[]): void {
  if (conflicts.length === 0) return;
  const listed = conflicts.map((conflict) => `\n- ${conflict}`).join('');
  throw new ConfigurationError(
    `syncSchema only adds, and the ${storage} ${quote(name)} differs from its model:${listed}`,
  );
}
