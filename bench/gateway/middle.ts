// The process between the load and Cassandra: either the gateway or a blind relay.

import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import type * as gateway from 'teledamus/gateway';
import { serve } from '../support/serve.js';
import { cpuTime } from '../support/statistics.js';

export const commands = {
  /** `entryPoint` is the compiled `teledamus/gateway`. Both resolve the port that they listen on. */
  async startGateway(entryPoint: string, url: string) {
    const library = (await import(entryPoint)) as typeof gateway;
    return Number((await library.serve(url, { listen: '127.0.0.1:0' })).address.split(':')[1]);
  },

  async startRelay(host: string, port: number) {
    const relay = createServer({ noDelay: true }, (client) => {
      const server = connect({ host, port, noDelay: true });
      client
        .on('error', () => server.destroy())
        .pipe(server.on('error', () => client.destroy()))
        .pipe(client);
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    return (relay.address() as AddressInfo).port;
  },

  /** Microseconds of CPU so far, and the most memory that it has had, in bytes. */
  async measure() {
    return { cpu: cpuTime(), peakMemory: process.resourceUsage().maxRSS * 1024 };
  },
};

serve(commands);
