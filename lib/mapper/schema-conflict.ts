import { quote } from '../errors/wording.js';
import { ConfigurationError } from '../index.js';
import type { ModelInfo } from './models/model-info.js';

/** The conflict for a column that looks renamed. Adding it would succeed, and its values would seem lost. */
export function describeLikelyRename(unused: string, added: string): string {
  return (
    `column ${quote(unused)} is no field, and ${quote(added)} is new and of the same type. If the field was renamed, ` +
    'keep its column with storedAs. Otherwise add the new column yourself, or the old one to the model'
  );
}

export function describeMismatch(what: string, live: string, wanted: string): string {
  return `${what} is ${live} there, not ${wanted}, and stored data would not follow. Match it, or copy it to a new model`;
}

/** Names every conflict at once. `reason` says why they matter. */
export function refuseConflicts(
  { name, storage }: ModelInfo,
  conflicts: readonly string[],
  reason = 'syncSchema only adds',
): void {
  if (conflicts.length === 0) return;
  const listed = conflicts.map((conflict) => `\n- ${conflict}`).join('');
  throw new ConfigurationError(`${reason}, and the ${storage} ${quote(name)} differs from its model:${listed}`);
}
