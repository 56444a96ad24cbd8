// The calls that describe the cluster. The tokens are the cluster's, but the addresses are those of gateways: clients
// connect to whatever the ring names, and any gateway serves any key.

import { type CfSplit, type TokenRange, VERSION } from '../../../gen-thrift/index.js';
import { UNREACHABLE } from '../../cassandra/cluster-identity.js';
import type { Call } from '../../calls/call.js';
import { MAX_INT32 } from '../../calls/options.js';
import { qualifyClassName } from '../../cassandra/table-options.js';
import { getRingFraction, splitRange } from '../../cassandra/tokens/split-range.js';
import { parseAddress } from '../../client/hosts.js';
import { RequestValidationError } from '../../errors/index.js';
import { refuse, refuseKeyspace } from '../calls/exceptions.js';
import type { ServedCall } from '../calls/served-call.js';
import { toCqlStatement } from './statements.js';
import type { Handler } from './handler.js';
import { listGateways, locateGateway } from './location.js';

/** The splits that one range is cut into, at most. */
const MAX_SPLITS = 10_000;
const SNITCH_SETTING = "SELECT value FROM system_views.settings WHERE name = 'endpoint_snitch'";

export const describe_version: Handler<'describe_version'> = () => VERSION;

export const describe_cluster_name: Handler<'describe_cluster_name'> = async (_, served) =>
  (await served.anyCluster.backend.describeCluster(served.begin())).name;

export const describe_partitioner: Handler<'describe_partitioner'> = (_, served) =>
  qualifyClassName('dht', served.anyCluster.backend.partitioner.name);

/** Over CQL only Cassandra 4 and later tell it, and only to some users. Cassandra's default stands in otherwise. */
export const describe_snitch: Handler<'describe_snitch'> = async (_, served) => {
  const call = served.begin();
  const { backend } = served.anyCluster;
  const readSetting = () =>
    backend
      .keyspace(undefined)
      .cql(toCqlStatement(SNITCH_SETTING), call)
      .then(
        ({ rows }) => rows[0]?.[0]?.toString(),
        (error: unknown) => (error instanceof RequestValidationError ? undefined : Promise.reject(error)),
      );
  return qualifyClassName(
    'locator',
    (await backend.describeCluster(call)).snitch ?? (await readSetting()) ?? 'SimpleSnitch',
  );
};

/**
 * Nodes that are down are left out, since Astyanax takes them for a disagreement and then changes no schema. While the
 * others disagree they are named, so that an operator sees which one lags.
 */
export const describe_schema_versions: Handler<'describe_schema_versions'> = async (_, served) => {
  const { schemaVersions } = await served.anyCluster.backend.describeCluster(served.begin());
  const reachable = Object.entries(schemaVersions).filter(([version]) => version !== UNREACHABLE);
  if (reachable.length === 1) return new Map([[reachable[0]![0], listGateways(served)]]);
  return new Map(
    reachable.map(([version, nodes]) => [version, nodes.map((node) => parseAddress(node, 1, 'A node').host)]),
  );
};

async function readRing(served: ServedCall, keyspace: string | undefined, call: Call) {
  const cluster = served.anyCluster;
  if (keyspace === 'system' || keyspace === 'system_schema') refuse(`The keyspace ${keyspace} has no ring`);
  // Clients that have no keyspace ask for this one, since every cluster has it.
  const name = keyspace === 'system_traces' ? undefined : keyspace;
  if (name !== undefined && !(await served.upstream.hasKeyspace(cluster, name, call))) refuseKeyspace(name);
  return cluster.backend.keyspace(name).ring(call);
}

export const describe_ring: Handler<'describe_ring'> = async ({ keyspace }, served) => {
  const call = served.begin();
  const ring = await readRing(served, keyspace, call);
  const endpoints = listGateways(served);
  const { datacenter, rack } = locateGateway(served);
  const endpoint_details = endpoints.map((host) => ({ host, datacenter, rack }));
  return ring.map(
    ({ startToken, endToken }): TokenRange => ({
      start_token: startToken,
      end_token: endToken,
      endpoints,
      rpc_endpoints: endpoints,
      endpoint_details,
    }),
  );
};

/** The advertised gateways are those of one datacenter. */
export const describe_local_ring: Handler<'describe_local_ring'> = (args, served) => describe_ring(args, served);

export const describe_token_map: Handler<'describe_token_map'> = async (_, served) => {
  const gateways = listGateways(served);
  const ring = await readRing(served, undefined, served.begin());
  return new Map(ring.map(({ endToken }, index) => [endToken, gateways[index % gateways.length]!]));
};

/** The pieces are of equal width, and their number follows the cluster's estimate of the family's rows. */
export const describe_splits_ex: Handler<'describe_splits_ex'> = async (args, served) => {
  const call = served.begin();
  const { layout } = await served.findFamily(args.cfName, call);
  const { partitioner } = served.cluster.backend;
  const [start, end] = [partitioner.parseToken(args.start_token), partitioner.parseToken(args.end_token)];
  if (args.keys_per_split < 1) refuse('keys_per_split must be above 0');
  const ring = await served.scope.backend.splits(layout, MAX_INT32, call);
  const share = start === end ? 1 : (getRingFraction(partitioner.name, String(start), String(end)) ?? 1 / ring.length);
  const rows = share * ring.reduce((sum, { estimatedRows }) => sum + estimatedRows, 0);
  const pieces = Math.min(Math.max(1, Math.round(rows / args.keys_per_split)), MAX_SPLITS);
  const [first, ...ends] = splitRange(partitioner, start, end, pieces).map(String);
  const row_count = BigInt(Math.round(rows / ends.length));
  return ends.map((end_token, index): CfSplit => ({ start_token: ends[index - 1] ?? first!, end_token, row_count }));
};

export const describe_splits: Handler<'describe_splits'> = async (args, served) => {
  const splits = await describe_splits_ex(args, served);
  return [splits[0]!.start_token, ...splits.map(({ end_token }) => end_token)];
};
