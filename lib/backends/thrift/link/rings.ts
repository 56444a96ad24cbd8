import { Cassandra, NotFoundException, type TokenRange } from '../../../../gen-thrift/index.js';
import { unknownKeyspace } from '../../../errors/wording.js';
import type { Call } from '../../../calls/call.js';
import type { ReportedRange } from '../../../pool/members.js';
import { DESCRIBE, type Session, type Transport } from '../transport.js';

/** Every cluster has it, and unlike `system` it has a ring, on which each node appears. */
const UNIVERSAL_KEYSPACE = 'system_traces';

function report({ start_token, end_token, endpoints, rpc_endpoints, endpoint_details }: TokenRange): ReportedRange {
  const members = endpoints.map((endpoint, index) => ({
    endpoint,
    rpcEndpoint: rpc_endpoints?.[index],
    datacenter: endpoint_details?.[index]?.datacenter,
    rack: endpoint_details?.[index]?.rack,
  }));
  return { startToken: start_token, endToken: end_token, members };
}

/** Cassandra 1.2 drops the connection when it is asked for the ring of a keyspace that does not exist. */
async function checkKeyspace(session: Session, keyspace: string): Promise<void> {
  try {
    await session.call(Cassandra.describe_keyspace, { keyspace });
  } catch (cause) {
    throw cause instanceof NotFoundException ? unknownKeyspace(keyspace, { cause }) : cause;
  }
}

export async function describeRing(
  transport: Transport,
  keyspace: string | undefined,
  call: Call,
): Promise<ReportedRange[]> {
  const args = { keyspace: keyspace ?? UNIVERSAL_KEYSPACE };
  const ranges = await transport.run(DESCRIBE, call, async (session) => {
    if (!session.node.release.has('ringChecksKeyspace')) await checkKeyspace(session, args.keyspace);
    return session.call(Cassandra.describe_ring, args);
  });
  return ranges.map(report);
}
