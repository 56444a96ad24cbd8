import type { KeyspaceBackend, OpenBackend } from '../backends/backend.js';
import { AlreadyExistsError, CassandraError, UnknownKeyspaceError } from '../errors/index.js';
import { DEFAULT_TIMEOUT } from '../facades/calls/runner.js';
import { ClusterScope } from '../facades/scope.js';
import { abortError, type Call, internalCall } from '../model/call.js';
import type { KeyspaceSettings } from '../model/layout.js';
import { Client } from './client.js';
import { type Configuration, configurationOf } from './configuration.js';
import { ClientEvents } from './events.js';
import type { ClientOptions, ConnectOptions, Protocol } from './options.js';

/** Loaded on demand, so that a program pays only for the back end that it uses. */
const BACKENDS: Readonly<Record<Protocol, () => Promise<{ open: OpenBackend }>>> = {
  thrift: () => import('../backends/thrift/index.js'),
  cql: () => import('../backends/cql/index.js'),
  memory: () => import('../backends/memory/index.js'),
};

/** Looks before it creates, so that a user who may not create keyspaces can still connect to one that exists. */
async function ensureKeyspace({ schema }: KeyspaceBackend, settings: KeyspaceSettings, call: Call): Promise<void> {
  try {
    await schema.describeKeyspace(call);
  } catch (error) {
    if (!(error instanceof UnknownKeyspaceError)) throw error;
    await schema.createKeyspace(settings, call).catch((failure: unknown) => {
      if (!(failure instanceof AlreadyExistsError)) throw failure;
    });
  }
}

async function openClient(configuration: Configuration): Promise<Client> {
  const { protocol, keyspace, createKeyspace, timeout, signal, clock, schemaMaxAge } = configuration;
  const { open } = await BACKENDS[protocol]();
  const call = internalCall('connect', timeout ?? DEFAULT_TIMEOUT, signal);
  if (signal?.aborted) throw abortError(call);
  const events = new ClientEvents();
  const backend = await open({ ...configuration.backend, emit: events.emit.bind(events) }, keyspace, call);
  try {
    const cluster = new ClusterScope(backend, clock, schemaMaxAge);
    const chosen = cluster.keyspace(keyspace).backend;
    if (createKeyspace !== undefined) await ensureKeyspace(chosen, createKeyspace, call);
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
    return await openClient(configurationOf(target, options));
  } catch (error) {
    if (error instanceof CassandraError) error.operation = 'connect';
    throw error;
  }
}
