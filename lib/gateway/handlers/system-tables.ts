// The few queries of system tables that the gateway answers itself.

import type { CqlReply } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { GATEWAY_SUFFIX } from '../../cassandra/release.js';
import { qualifyClassName } from '../../cassandra/table-options.js';
import { RequestValidationError } from '../../errors/index.js';
import { types } from '../../types/index.js';
import type { ServedCall } from '../calls/served-call.js';
import { locateGateway } from './location.js';

/** No such query is anywhere near this long. */
const MAX_LENGTH = 500;
const LOCAL_QUERY = /^\s*SELECT\s+([\w\s,]+)\sFROM\s+system\.local(?:\s+WHERE\s+key\s*=\s*'local')?\s*;?\s*$/i;
const LOCAL_COLUMNS = ['release_version', 'cluster_name', 'partitioner', 'data_center', 'rack', 'broadcast_address'];

/** cassandra-cli asks this of a table that Cassandra 3 removed, to list the CQL tables. It works without them. */
const CLI_QUERY = /^SELECT [\w, ]+ FROM system\.schema_columnfamilies\b[^;]*;?$/;

const NO_TABLES: CqlReply = { columns: [{ name: 'keyspace_name', type: types.utf8 }], rows: [] };

/** `memory://` follows this release. */
const MEMORY_RELEASE = '5.0';

/**
 * A client that asks for its node's address means the gateway, and not whichever node the query would reach. Teledamus
 * asks so when it connects, and learns from the version that this is a gateway.
 */
async function describeGateway(served: ServedCall, names: readonly string[], call: Call): Promise<CqlReply> {
  const { backend } = served.cluster;
  const cluster = await backend.describeCluster(call);
  const { datacenter, rack } = locateGateway(served);
  const row: Record<string, string> = {
    release_version: `${cluster.releaseVersion?.replace(GATEWAY_SUFFIX, '') ?? MEMORY_RELEASE}${GATEWAY_SUFFIX}`,
    cluster_name: cluster.name,
    partitioner: qualifyClassName('dht', cluster.partitioner),
    data_center: datacenter,
    rack,
    broadcast_address: served.session.reachedHost.replace(/%.*/, ''),
  };
  const columns = names.map((name) => ({ name, type: name === 'broadcast_address' ? types.inet : types.utf8 }));
  return { columns, rows: [columns.map(({ name, type }) => type.encode(row[name]!))] };
}

/** Returns `undefined` for a query that goes to the cluster. */
export function answerLocally(served: ServedCall, text: string, call: Call): Promise<CqlReply> | CqlReply | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const { runsCql } = served.cluster.backend.capabilities;
  if (!runsCql && CLI_QUERY.test(text)) return NO_TABLES;
  const names = LOCAL_QUERY.exec(text)?.[1]
    ?.split(',')
    .map((name) => name.trim().toLowerCase());
  if (names === undefined || !names.every((name) => LOCAL_COLUMNS.includes(name))) return undefined;
  return names.includes('broadcast_address') || !runsCql ? describeGateway(served, names, call) : undefined;
}

/** Throws the cluster's error again, unless the query is cassandra-cli's. */
export function answerRefusedQuery(text: string, error: unknown): CqlReply {
  if (error instanceof RequestValidationError && text.length <= MAX_LENGTH && CLI_QUERY.test(text)) return NO_TABLES;
  throw error;
}
