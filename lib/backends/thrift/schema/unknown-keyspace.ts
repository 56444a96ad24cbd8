import { Cassandra } from '../../../../gen-thrift/index.js';
import type { CassandraError, UnknownKeyspaceError } from '../../../errors/index.js';
import { unknownKeyspace } from '../../../errors/wording.js';
import type { Call } from '../../../calls/call.js';
import { DESCRIBE, type Transport } from '../transport.js';

/** Rewords the server's refusal of a keyspace, and suggests one with a similar name if it can list them. */
export async function explainUnknownKeyspace(
  name: string,
  { cause, attempts }: CassandraError,
  transport: Transport,
  call: Call,
): Promise<UnknownKeyspaceError> {
  const route = { ...DESCRIBE, once: true };
  const keyspaces = await transport.send(Cassandra.describe_keyspaces, {}, route, call).catch(() => []);
  const known = keyspaces.map((keyspace) => keyspace.name);
  return unknownKeyspace(name, { cause, attempts }, known);
}
