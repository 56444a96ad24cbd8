// Accounts and permissions are rows of `system_auth`. When their replicas are down or slow, the server reports a wrong
// login, a missing permission or an internal error, and only its text tells that the user may be in the right.

import { type ErrorDetails, UnavailableError } from '../errors/index.js';
import { noteOutcome } from '../pool/retry.js';

/** The patterns are anchored, since other refusals quote names that a user chose. */
const FAILED_LOOKUPS = [
  // From 2.2 on.
  /^Unable to perform (authentication|authorization of [\w -]+): /,
  // Up to 2.1 a login fails with the exception's own text.
  /^(org\.apache\.cassandra\.exceptions\.\w+: )?(Cannot achieve consistency level|Operation (timed out|failed))/,
];

/** The error for a refusal that only means that `system_auth` could not be read, or `undefined` for any other. */
export function explainFailedAuthLookup(
  node: string,
  why: string,
  details: ErrorDetails,
): UnavailableError | undefined {
  if (!FAILED_LOOKUPS.some((pattern) => pattern.test(why))) return undefined;
  const message = `${node} could not check the credentials or permissions, which the keyspace system_auth holds: ${why}`;
  // Permissions are checked before anything is written.
  return noteOutcome(new UnavailableError(message, details), 'not-applied');
}
