import { Cassandra, type TokenRange } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../model/call.js';
import type { ReportedRange } from '../../../pool/members.js';
import { DESCRIBE, type Transport } from '../transport.js';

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

export async function describeRing(
  transport: Transport,
  keyspace: string | undefined,
  call: Call,
): Promise<ReportedRange[]> {
  const args = { keyspace: keyspace ?? UNIVERSAL_KEYSPACE };
  return (await transport.send(Cassandra.describe_ring, args, DESCRIBE, call)).map(report);
}
