import { Cassandra } from '../../../../gen-thrift/index.js';
import { CassandraError, DeadlineExceededError, SchemaDisagreementError } from '../../../errors/index.js';
import { type Call, pause } from '../../../model/call.js';
import { DESCRIBE, type Transport } from '../transport.js';

const FIRST_PAUSE = 20;
const LONGEST_PAUSE = 500;

type Versions = (readonly [version: string, nodes: readonly string[]])[];

function disagreement(versions: Versions, call: Call, cause: unknown): SchemaDisagreementError {
  const camps = versions.map(([version, nodes]) => `${nodes.join(', ')} on ${version}`).join('; ');
  const message = `The change was made, but after ${call.timeout} ms the nodes still differ on the schema: ${camps}`;
  return new SchemaDisagreementError(message, { cause });
}

/** Follows a schema change. Nodes that are down fetch the schema when they return, so nothing waits for them. */
export async function awaitAgreement(transport: Transport, call: Call): Promise<void> {
  let versions: Versions = [];
  try {
    for (let wait = FIRST_PAUSE; ; wait = Math.min(2 * wait, LONGEST_PAUSE)) {
      const all = await transport.send(Cassandra.describe_schema_versions, {}, DESCRIBE, call);
      versions = [...all].filter(([version]) => version !== 'UNREACHABLE');
      if (versions.length <= 1) return;
      await pause(call, wait);
    }
  } catch (cause) {
    const isSplit = versions.length > 1 && cause instanceof DeadlineExceededError;
    const error = isSplit ? disagreement(versions, call, cause) : cause;
    // Whatever stopped the wait, one node has the change.
    if (error instanceof CassandraError) error.outcome = 'unknown';
    throw error;
  }
}
