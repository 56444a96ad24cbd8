import { createInternalCall } from '../calls/call.js';
import { CassandraError } from '../errors/index.js';
import { DEFAULT_TIMEOUT } from '../facades/calls/runner.js';
import { Client } from './client.js';
import { type Configuration, parseConfiguration } from './configuration.js';
import { ClientEvents } from './events.js';
import { openCluster, openKeyspace } from './open.js';
import type { ClientOptions, ConnectOptions } from './options.js';

async function openClient(configuration: Configuration): Promise<Client> {
  const { protocol, keyspace, timeout, signal } = configuration;
  const call = createInternalCall('connect', timeout ?? DEFAULT_TIMEOUT, signal);
  const events = new ClientEvents();
  const cluster = await openCluster(configuration, { emit: events.emit.bind(events) }, call);
  try {
    await openKeyspace(cluster, configuration, call);
    return new Client({ protocol, cluster, events, timeout }, keyspace);
  } catch (error) {
    await cluster.backend.close();
    throw error;
  }
}

/**
 * Connects to a cluster, and resolves a client once one node answers. It rejects with `NoHostAvailableError` if none
 * can be reached. The URL chooses the back end: `thrift://user:password@host1,host2:9160/Keyspace`,
 * `cql://host:9042/Keyspace` or `memory://store/Keyspace`.
 *
 * @example
 * ```ts
 * import { connect } from 'teledamus';
 *
 * const db = await connect('memory://demo/Shop', { createKeyspace: { replication: 1 } });
 * console.log(await db.schema.listKeyspaces());
 * await db.close();
 * ```
 */
export function connect(url: string | URL, options?: ClientOptions): Promise<Client>;
/** Connects to the `hosts` of the options, without a URL, and resolves a client once one node answers. */
export function connect(options: ConnectOptions): Promise<Client>;
export async function connect(target: string | URL | ConnectOptions, options?: ClientOptions): Promise<Client> {
  try {
    return await openClient(parseConfiguration(target, options));
  } catch (error) {
    if (error instanceof CassandraError) error.operation = 'connect';
    throw error;
  }
}
