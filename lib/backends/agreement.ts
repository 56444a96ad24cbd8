import { CassandraError, DeadlineExceededError, SchemaDisagreementError } from '../errors/index.js';
import { type Call, pause } from '../calls/call.js';

/** Stands in for the version of a node that is down. */
export const UNREACHABLE = 'UNREACHABLE';

const FIRST_PAUSE = 20;
const LONGEST_PAUSE = 500;

type SchemaVersionGroup = readonly [version: string, nodes: readonly string[]];

function createDisagreementError(
  camps: readonly SchemaVersionGroup[],
  call: Call,
  cause: unknown,
): SchemaDisagreementError {
  const listed = camps.map(([version, nodes]) => `${nodes.join(', ')} on ${version}`).join('; ');
  const message = `The change was made, but after ${call.timeout} ms the nodes still differ on the schema: ${listed}`;
  return new SchemaDisagreementError(message, { cause });
}

/** Follows a schema change. Nodes that are down fetch the schema when they return, so nothing waits for them. */
export async function awaitSchemaAgreement(
  readVersions: () => Promise<Iterable<SchemaVersionGroup>>,
  call: Call,
): Promise<void> {
  let camps: SchemaVersionGroup[] = [];
  try {
    for (let wait = FIRST_PAUSE; ; wait = Math.min(2 * wait, LONGEST_PAUSE)) {
      camps = [...(await readVersions())].filter(([version]) => version !== UNREACHABLE);
      if (camps.length <= 1) return;
      await pause(call, wait);
    }
  } catch (cause) {
    const isSplit = camps.length > 1 && cause instanceof DeadlineExceededError;
    const error = isSplit ? createDisagreementError(camps, call, cause) : cause;
    // Whatever stopped the wait, one node has the change.
    if (error instanceof CassandraError) error.outcome = 'unknown';
    throw error;
  }
}
