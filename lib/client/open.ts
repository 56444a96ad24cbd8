// Opens the back end that a configuration names, for a client or for the gateway.

import type { OpenBackend } from '../backends/backend.js';
import { type Call, createAbortError } from '../calls/call.js';
import { createMirrorCounts } from '../model/mirror.js';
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

type Overrides = Pick<BackendSettings, 'emit'> & Partial<BackendSettings>;

async function openBackend({ protocol, keyspace, backend }: Configuration, overrides: Overrides, call: Call) {
  const { open } = await BACKENDS[protocol]();
  if (call.signal?.aborted) throw createAbortError(call);
  return open({ ...backend, ...overrides }, keyspace, call);
}

/** `overrides` come before the configuration's own settings, on both sides of a mirror. That counts into `counts`. */
export async function openCluster(
  configuration: Configuration,
  overrides: Overrides,
  call: Call,
  counts = createMirrorCounts(),
): Promise<ClusterScope> {
  const { keyspace, clock, schemaMaxAge, mirror } = configuration;
  if (mirror === undefined)
    return new ClusterScope(await openBackend(configuration, overrides, call), clock, schemaMaxAge);
  const { openMirror } = await import('../backends/mirror/index.js');
  const { secondary, settings } = mirror;
  const plan = {
    settings,
    counts,
    openSecondary: (own: Call) => openBackend(secondary, overrides, own),
    keyspace,
    secondaryKeyspace: secondary.keyspace,
    createKeyspace: secondary.createKeyspace ?? configuration.createKeyspace,
    takeTimestamp: () => clock.take(1),
  };
  const primary = await openBackend(configuration, overrides, call);
  return new ClusterScope(await openMirror(primary, plan, call), clock, schemaMaxAge);
}

/** Creates the configuration's keyspace if it says so, and rejects if that keyspace does not exist. */
export async function openKeyspace(cluster: ClusterScope, { keyspace, createKeyspace }: Configuration, call: Call) {
  const { backend } = cluster.keyspace(keyspace);
  if (createKeyspace !== undefined) await ensureKeyspace(backend.schema, createKeyspace, call);
  if (keyspace !== undefined) await backend.open(call);
}
