import { type Call, pollUntil } from '../calls/call.js';
import { DeadlineExceededError, SchemaDisagreementError } from '../errors/index.js';
import { rethrowAsPartlyApplied } from '../errors/part-way.js';
import { UNREACHABLE } from '../cassandra/cluster-identity.js';

type SchemaVersionGroup = readonly [version: string, nodes: readonly string[]];

function createDisagreementError(
  groups: readonly SchemaVersionGroup[],
  call: Call,
  cause: unknown,
): SchemaDisagreementError {
  const listed = groups.map(([version, nodes]) => `${nodes.join(', ')} on ${version}`).join('; ');
  const message = `The change was made, but after ${call.timeout} ms the nodes still differ on the schema: ${listed}`;
  return new SchemaDisagreementError(message, { cause });
}

/** Follows a schema change. Nodes that are down fetch the schema when they return, so nothing waits for them. */
export async function awaitSchemaAgreement(
  readVersions: () => Promise<Iterable<SchemaVersionGroup>>,
  call: Call,
): Promise<void> {
  let groups: SchemaVersionGroup[] = [];
  try {
    await pollUntil(call, async () => {
      groups = [...(await readVersions())].filter(([version]) => version !== UNREACHABLE);
      return groups.length <= 1;
    });
  } catch (cause) {
    const isSplit = groups.length > 1 && cause instanceof DeadlineExceededError;
    // Whatever stopped the wait, one node has the change.
    rethrowAsPartlyApplied(isSplit ? createDisagreementError(groups, call, cause) : cause);
  }
}
