// The warnings that a server puts before the body of a reply, be it a result or an error.

import type { Reader } from '../../../wire/reader.js';
import { redact } from '../../redaction.js';
import { readShortString } from './column-types.js';
import { TRACING } from './frames.js';

export const WARNINGS = 0x08;

const TRACE_ID_LENGTH = 16;

/**
 * Protocol 4 cannot name a keyspace per request, so the back end itself sends `USE`, on a connection that serves that
 * keyspace alone. The server's advice against it is nothing that a user can follow.
 */
const ABOUT_OUR_USE = /^`USE <keyspace>` with prepared statements/;

/** Reads the warnings at the start of a body whose flags have `WARNINGS`, without the keys and values that they quote. */
export function readWarnings(flags: number, body: Reader): string[] {
  if (flags & TRACING) body.advance(TRACE_ID_LENGTH);
  const warnings = Array.from({ length: body.readI16() }, () => readShortString(body));
  return warnings.filter((warning) => !ABOUT_OUR_USE.test(warning)).map(redact);
}
