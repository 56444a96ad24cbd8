import { type CassandraError, ConnectionError, type ErrorDetails } from '../../errors/index.js';
import type { Address } from '../../model/settings.js';

const THRIFT_PORT = 9160;

/**
 * Adds the likely reason to a failure to connect to Thrift's port. A Thrift server takes a CQL frame for the start of a
 * long request and waits for the rest, so the failure itself is a mere timeout.
 */
export function addPortHint(error: unknown, hosts: readonly Address[]): unknown {
  if (!(error instanceof ConnectionError) || !hosts.some(({ port }) => port === THRIFT_PORT)) return error;
  const Class = error.constructor as new (message: string, details: ErrorDetails) => CassandraError;
  const hint = `${THRIFT_PORT} is usually Thrift's port: use the CQL port (9042 by default), or a thrift:// URL`;
  return new Class(`${error.message}${error.message.endsWith('?') ? '' : '.'} ${hint}`, error);
}
