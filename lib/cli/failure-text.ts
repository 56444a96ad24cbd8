// A failure in the command's words. The library's messages name options and methods, where its user needs flags.

import { CassandraError, ResponseTooLargeError } from '../index.js';

/** Replaces the library's advice, which names options that the command spells differently. */
const TOO_LARGE_ADVICE =
  'Allow larger replies by ending the URL with ?maxResponseSize=BYTES. Leave out --page-size and --column-page-size, ' +
  'so that pages follow the size of the data';

/** The library's advice, and how the command spells it. */
const ADVICE = [
  ['add reversed: true', 'use get --reversed'],
  ['read with reversed: true', 'read with --reversed'],
  ['in a reversed slice, start is', 'with --reversed, --start is'],
  [', or use db.keyspace(name)', ''],
  ['use db.keyspace(name) instead', 'name the keyspace in the URL instead'],
] as const;

function reword(message: string): string {
  return ADVICE.reduce((text, [library, command]) => text.replace(library, command), message);
}

export function describeFailure(error: unknown): string {
  if (!(error instanceof CassandraError)) return error instanceof Error ? error.message : String(error);
  if (!(error instanceof ResponseTooLargeError)) return `${reword(error.message)} (${error.code})`;
  return `${error.message.replace(/\. Read less at once[^.]*$/, '')}. ${TOO_LARGE_ADVICE} (${error.code})`;
}
