import { checkOptions } from '../calls/options.js';
import { CassandraError } from '../errors/index.js';
import { Gateway } from './gateway.js';
import type { GatewayOptions } from './options.js';
import { OPTION_NAMES } from './settings.js';

export type { Gateway } from './gateway.js';
export type { GatewayChanges, GatewayLimits, GatewayOptions, GatewayStats, LogEntry } from './options.js';

/**
 * Starts a gateway: a Thrift server for unchanged Cassandra clients, which serves their calls from the back end at `url`.
 * A URL without a keyspace serves them all. It may be `undefined` if the `config` file has one. The promise resolves
 * once the cluster has answered and the gateway listens.
 *
 * @example
 * ```ts
 * import { serve } from 'teledamus/gateway';
 *
 * const gateway = await serve('cql://db1,db2', { listen: '0.0.0.0:9160' });
 * process.once('SIGTERM', () => gateway.close());
 * ```
 */
export async function serve(url: string | URL | undefined, options?: GatewayOptions): Promise<Gateway> {
  const gateway = new Gateway(new URL('worker.js', import.meta.url));
  try {
    await gateway.reconfigure({ ...checkOptions(options, OPTION_NAMES), ...(url !== undefined && { url }) });
    return gateway;
  } catch (error) {
    await gateway.close();
    if (error instanceof CassandraError) error.operation = 'serve';
    throw error;
  }
}
