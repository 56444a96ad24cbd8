import type { Client } from 'teledamus';
import { DEFAULT_VERSION, sharedNode, type Version } from '../../tools/cassandra/index.js';
import { messageOf } from '../../tools/process/progress.js';

export interface ExampleNeeds {
  /** The local node to use. One without Thrift is reached over CQL. */
  readonly version?: Version;
  /** Set by an example that memory:// cannot run, such as one that uses CQL. */
  readonly realServer?: boolean;
}

/**
 * Resolves the URL that an example connects to: CASSANDRA_URL if it is set, otherwise a local Cassandra that ends with
 * the example, and memory:// where none can be started. A keyspace in CASSANDRA_URL wins over the one given here.
 */
export async function exampleUrl(keyspace: string, needs: ExampleNeeds = {}): Promise<string> {
  if (process.env.CASSANDRA_URL) return withKeyspace(process.env.CASSANDRA_URL, keyspace);
  try {
    const node = await sharedNode(needs.version ?? DEFAULT_VERSION);
    return node.speaksThrift ? node.thriftUrl(keyspace) : node.cqlUrl(keyspace);
  } catch (error) {
    if (needs.realServer) throw error;
    console.error(`${messageOf(error)}\nNo Cassandra can be started here, so this runs on memory:// instead.\n`);
    return `memory://examples/${keyspace}`;
  }
}

/** Names the server behind a client, for an example's first line. */
export async function describeServer(db: Client, url: string): Promise<string> {
  const { releaseVersion } = await db.cluster.describe();
  return `${releaseVersion ? `Cassandra ${releaseVersion}` : 'the in-memory store'} at ${printable(url)}`;
}

/** A URL without its credentials and options, fit to print. */
export function printable(url: string): string {
  return url.replace(/\/\/.*@/s, '//').replace(/\?.*/s, '');
}

/** Adds a keyspace to a URL that has none. */
export function withKeyspace(url: string, keyspace: string): string {
  // `new URL` would refuse a list of hosts.
  return url.replace(/^(\w+:\/\/(?:.*@)?[^/?@]*)\/?(\?[^@]*)?$/s, `$1/${keyspace}$2`);
}
