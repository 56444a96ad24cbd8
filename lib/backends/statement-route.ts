import type { CqlStatement } from './requests.js';

/** A read may be a scan, and a write may be conditional or a counter's, so each gets the longest time of its kind. */
const REQUEST_KINDS = { read: 'range', write: 'cas', schema: 'schema', truncate: 'truncate' } as const;

/** How long to wait for a statement of `db.cql`, and when to send it again. It is the same over both protocols. */
export function routeStatement({ kind, idempotent, severalSteps }: CqlStatement) {
  return { kind: REQUEST_KINDS[kind], idempotent, severalSteps };
}
