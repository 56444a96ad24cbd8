import { Client } from '../../lib/client/client.js';
import { parseConfiguration } from '../../lib/client/configuration.js';
import { ClientEvents } from '../../lib/client/events.js';
import { open } from '../../lib/backends/memory/index.js';
import { ClusterScope } from '../../lib/operations/scope.js';
import { createInternalCall } from '../../lib/calls/call.js';
import { uniqueName } from '../support/servers.js';

/**
 * A client on the in-memory back end, with the names of the operations that reach it in `seen`. A function in `hooks`
 * runs in place of the operation of its name, and gets the real one and its arguments.
 */
export async function spiedClient(families, options = {}) {
  const url = `memory://${uniqueName('spied')}/Spec`;
  const { backend: settings, clock, schemaMaxAge } = parseConfiguration(url, { schemaMaxAge: 60_000, ...options });
  const backend = await open({ ...settings, emit() {} }, 'Spec', createInternalCall('connect', 1000));
  const keyspace = backend.keyspace('Spec');
  await keyspace.open(createInternalCall('connect', 1000));

  const seen = [];
  const hooks = {};
  const spyOn = (target) =>
    new Proxy(target, {
      get:
        (_, name) =>
        async (...args) => {
          seen.push(name);
          const real = (...given) => target[name](...(given.length > 0 ? given : args));
          return hooks[name] ? hooks[name](real, ...args) : real();
        },
    });
  const spied = {
    data: spyOn(keyspace.data),
    schema: spyOn(keyspace.schema),
    splits: (...args) => keyspace.splits(...args),
  };
  const describeCluster = (call) => backend.describeCluster(call);
  const cluster = new ClusterScope(
    { capabilities: backend.capabilities, partitioner: backend.partitioner, describeCluster, keyspace: () => spied },
    clock,
    schemaMaxAge,
  );
  const db = new Client({ protocol: 'memory', cluster, events: new ClientEvents(), timeout: undefined }, 'Spec');
  for (const family of families) await db.schema.createFamily(family);
  seen.length = 0;
  return { db, url, seen, hooks, count: (name) => seen.filter((each) => each === name).length };
}
