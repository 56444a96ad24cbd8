// Opens the back end that a configuration names, for a client or for the gateway.

import type { OpenBackend } from '../backends/backend.js';
import { type Call, createAbortError } from '../calls/call.js';
import type { BackendSettings } from '../model/settings.js';
import { ensureKeyspace } from '../operations/schema/if-not-exists.js';
import { ClusterScope } from '../operations/scope.js';
import type { Configuration } from './configuration.js';
import type { Protocol } from './options.js';

/** Loaded on demand, so that a program pays only for the back end that it uses. */
const BACKENDS: Readonly<Record<Protocol, () => Promise<{ open: OpenBackend }>>> = {
  thrift: () => import('../backends/thrift/index.js'),
  cql: () => import('../backends/cql/index.js'),
  memory: () => import('../backends/memory/index.js'),
};

/** `overrides` come before the configuration's own settings. */
export async function openCluster(
  { protocol, keyspace, clock, schemaMaxAge, backend: settings }: Configuration,
  overrides: Pick<BackendSettings, 'emit'> & Partial<BackendSettings>,
  call: Call,
): Promise<ClusterScope> {
  const { open } = await BACKENDS[protocol]();
  if (call.signal?.aborted) throw createAbortError(call);
  return new ClusterScope(await open({ ...settings, ...overrides }, keyspace, call), clock, schemaMaxAge);
}

/** Creates the configuration's keyspace if it says so, and rejects if that keyspace does not exist. */
export async function openKeyspace(cluster: ClusterScope, { keyspace, createKeyspace }: Configuration, call: Call) {
  const { backend } = cluster.keyspace(keyspace);
  if (createKeyspace !== undefined) await ensureKeyspace(backend.schema, createKeyspace, call);
  if (keyspace !== undefined) await backend.open(call);
}
