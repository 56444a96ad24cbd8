import type { OpenBackend } from '../backends/backend.js';
import { CassandraError } from '../errors/index.js';
import { DEFAULT_TIMEOUT } from '../facades/calls/runner.js';
import { ensureKeyspace } from '../operations/schema/if-not-exists.js';
import { ClusterScope } from '../operations/scope.js';
import { createAbortError, createInternalCall } from '../calls/call.js';
import { Client } from './client.js';
import { type Configuration, parseConfiguration } from './configuration.js';
import { ClientEvents } from './events.js';
import type { ClientOptions, ConnectOptions, Protocol } from './options.js';

/** Loaded on demand, so that a program pays only for the back end that it uses. */
const BACKENDS: Readonly<Record<Protocol, () => Promise<{ open: OpenBackend }>>> = {
  thrift: () => import('../backends/thrift/index.js'),
  cql: () => import('../backends/cql/index.js'),
  memory: () => import('../backends/memory/index.js'),
};

async function openClient(configuration: Configuration): Promise<Client> {
  const { protocol, keyspace, createKeyspace, timeout, signal, clock, schemaMaxAge } = configuration;
  const { open } = await BACKENDS[protocol]();
  const call = createInternalCall('connect', timeout ?? DEFAULT_TIMEOUT, signal);
  if (signal?.aborted) throw createAbortError(call);
  const events = new ClientEvents();
  const backend = await open({ ...configuration.backend, emit: events.emit.bind(events) }, keyspace, call);
  try {
    const cluster = new ClusterScope(backend, clock, schemaMaxAge);
    const chosen = cluster.keyspace(keyspace).backend;
    if (createKeyspace !== undefined) await ensureKeyspace(chosen.schema, createKeyspace, call);
    if (keyspace !== undefined) await chosen.open(call);
    return new Client({ protocol, cluster, events, timeout }, keyspace);
  } catch (error) {
    await backend.close();
    throw error;
  }
}

/**
 * Resolves a client once one node answers. The URL chooses the back end:
 * `thrift://user:password@host1,host2:9160/Keyspace`, `cql://host:9042/Keyspace` or `memory://store/Keyspace`.
 */
export function connect(url: string | URL, options?: ClientOptions): Promise<Client>;
/** The same without a URL. */
export function connect(options: ConnectOptions): Promise<Client>;
export async function connect(target: string | URL | ConnectOptions, options?: ClientOptions): Promise<Client> {
  try {
    return await openClient(parseConfiguration(target, options));
  } catch (error) {
    if (error instanceof CassandraError) error.operation = 'connect';
    throw error;
  }
}
