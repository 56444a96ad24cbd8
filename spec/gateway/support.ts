import { ConsistencyLevel } from '../../gen-thrift/index.js';
import { type Gateway, type GatewayOptions, serve } from '../../lib/gateway/index.js';
import { uniqueName } from '../support/servers.js';
import { RawClient } from './raw-client.js';

export const { ONE, QUORUM, SERIAL } = ConsistencyLevel;
export const ANY_PORT = '127.0.0.1:0';
export const NONE = Buffer.alloc(0);

export const bytes = (text: string | Buffer) => Buffer.from(text);

export function long(value: number | bigint): Buffer {
  const encoded = Buffer.alloc(8);
  encoded.writeBigInt64BE(BigInt(value));
  return encoded;
}

export const microseconds = () => BigInt(Date.now()) * 1000n;

export const column = (name, value, timestamp = 1n, ttl?) => ({
  name: bytes(name),
  value: bytes(value),
  timestamp,
  ttl,
});
export const put = (...args: Parameters<typeof column>) => ({ column_or_supercolumn: { column: column(...args) } });
export const slice = (count = 100, start = NONE, finish = NONE, reversed = false) => ({
  slice_range: { start, finish, reversed, count },
});

export const keyspaceDefinition = (name: string, families = [], factor = 1) => ({
  name,
  strategy_class: 'SimpleStrategy',
  strategy_options: [['replication_factor', String(factor)]],
  cf_defs: families.map((family) => ({ keyspace: name, ...family })),
});

export const insertArgs = (family, key, ...cell: Parameters<typeof column>) => ({
  key: bytes(key),
  column_parent: { column_family: family },
  column: column(...cell),
  consistency_level: ONE,
});

export const sliceArgs = (family, key, predicate = slice()) => ({
  key: bytes(key),
  column_parent: { column_family: family },
  predicate,
  consistency_level: ONE,
});

/** `rows` has the mutations of each key. */
export const batchArgs = (family, rows: Record<string, unknown[]>, consistency_level: number = ONE) => ({
  mutation_map: Object.entries(rows).map(([key, mutations]) => [bytes(key), [[family, mutations]]]),
  consistency_level,
});

export const cqlArgs = (text: string, consistency: number = ONE) => ({
  query: bytes(text),
  compression: 2,
  consistency,
});

export const loginArgs = (username: string, password: string) => ({
  auth_request: { credentials: Object.entries({ username, password }) },
});

/** The names and values of a slice, as text. */
export const textOf = (columns) => columns.map(({ column: { name, value } }) => `${name}=${value}`);

export const newStore = () => `memory://${uniqueName()}`;

/** Starts gateways and clients, and closes them after each spec or, if `per` says so, after the enclosing `describe`. */
export function useGateways(per: 'spec' | 'describe' = 'spec') {
  const gateways: Gateway[] = [];
  const clients: RawClient[] = [];
  (per === 'spec' ? afterEach : after)('close the gateways', async () => {
    for (const client of clients.splice(0)) client.close();
    await Promise.all(gateways.splice(0).map((gateway) => gateway.close()));
  });

  async function start(url: string | undefined, options: GatewayOptions = {}) {
    const log: string[] = [];
    const gateway = await serve(url, { listen: ANY_PORT, onLog: ({ message }) => log.push(message), ...options });
    gateways.push(gateway);
    return Object.assign(gateway, { log });
  }

  async function connect({ address }: { address: string }, keyspace?: string, tls?): Promise<RawClient> {
    const client = await RawClient.open(address, tls);
    clients.push(client);
    if (keyspace) await client.call('set_keyspace', { keyspace });
    return client;
  }

  /** A gateway on a new `memory://` store, and a client in its keyspace `Shop`, which has the family `Items`. */
  async function startInMemory(options: GatewayOptions = {}, url = newStore()) {
    const gateway = await start(url, options);
    const client = await connect(gateway);
    await client.call('system_add_keyspace', { ks_def: keyspaceDefinition('Shop', [{ name: 'Items' }]) });
    await client.call('set_keyspace', { keyspace: 'Shop' });
    return { gateway, client };
  }

  return { start, connect, startInMemory };
}
