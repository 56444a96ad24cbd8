import { ThriftCluster } from '../../../../lib/backends/thrift/cluster/index.js';
import { callWith, settingsFor } from '../../../pool/support.js';
import { ScriptedServer } from '../../../support/scripted-server.js';

export const READ = { kind: 'read', idempotent: true } as const;
export const WRITE = { kind: 'write', idempotent: true } as const;

/** Gives makers of links and scripted servers, which are closed after each test. */
export function useLinks() {
  const cleanUps = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });
  return {
    async serve(script = {}) {
      const server = await ScriptedServer.start(script);
      cleanUps.push(() => server.stop());
      return server;
    },
    async link(hosts, options = {}, call = callWith()) {
      const link = await ThriftCluster.open(settingsFor([hosts].flat(), options), undefined, call);
      cleanUps.push(() => link.pool.close());
      return link;
    },
  };
}
