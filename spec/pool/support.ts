import { setTimeout as sleep } from 'node:timers/promises';
import { createInternalCall } from '../../lib/calls/call.js';
import { getPartitioner } from '../../lib/cassandra/tokens/partitioners.js';
import { CassandraError, ConnectionLostError, NoHostAvailableError } from '../../lib/errors/index.js';
import { type BackendSettings, DEFAULT_POOL, DEFAULT_RETRY } from '../../lib/model/settings.js';
import { Pool } from '../../lib/pool/pool.js';

export function settingsFor(hosts, { pool = {}, retry = {}, ...others } = {}): BackendSettings {
  return {
    hosts: hosts.map(({ host, port }) => ({ host, port })),
    credentials: undefined,
    tls: undefined,
    attemptTimeout: undefined,
    discover: false,
    localDatacenter: undefined,
    translateAddress: (address) => address,
    merge: false,
    nodePolicy: 'least-outstanding',
    speculate: undefined,
    maxRequestSize: 15 * 1024 * 1024,
    maxResponseSize: 256 * 1024 * 1024,
    now: () => 0n,
    emit: () => {},
    ...others,
    pool: { ...DEFAULT_POOL, probeDelay: 5, maxProbeDelay: 20, ...pool },
    retry: { ...DEFAULT_RETRY, delay: 1, ...retry },
  };
}

export const callWith = ({ timeout = 30_000, ...others } = {}) => ({
  ...createInternalCall('spec', timeout),
  ...others,
});

export function gate() {
  let open;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

export const times = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, i) => make(i));

export function tally(items: readonly string[]) {
  const counts: Record<string, number> = {};
  for (const item of items) counts[item] = (counts[item] ?? 0) + 1;
  return counts;
}

class FakeConnection {
  isOpen = true;
  onClose;
  readonly #rejects = new Set<(reason) => void>();

  constructor(
    readonly server: FakeServer,
    readonly identity,
  ) {}

  ping() {
    return this.run(() => {});
  }

  run(work) {
    return new Promise((resolve, reject) => {
      this.#rejects.add(reject);
      if (this.server.mode !== 'frozen') Promise.resolve().then(work).then(resolve, reject);
    });
  }

  close(reason = new ConnectionLostError('lost')) {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.server.connections.delete(this);
    for (const reject of this.#rejects) reject(reason);
    this.onClose?.();
  }
}

class FakeServer {
  /** A frozen server accepts connections; an unreachable one does not even do that. */
  mode: 'up' | 'refusing' | 'frozen' | 'unreachable' | CassandraError = 'up';
  datacenter: string | undefined;
  endpoint: string | undefined;
  dials = 0;
  readonly connections = new Set<FakeConnection>();

  constructor(readonly host: string) {}

  kill() {
    this.mode = 'refusing';
    for (const connection of this.connections) connection.close();
  }
}

/** A pool whose connector dials nothing. Hosts are bare names, all on port 1. */
class FakeCluster {
  readonly events: string[] = [];
  readonly pool: Pool<FakeConnection>;
  /** What `describeRing` answers: ranges, or an error, by keyspace. The key `''` is for the whole cluster. */
  rings = {};
  readonly #servers = new Map<string, FakeServer>();

  constructor(hosts: string[], options, isShared: boolean) {
    const emit = (event, { node }) => this.events.push(`${event} ${node}`);
    const settings = settingsFor(
      hosts.map((host) => ({ host, port: 1 })),
      { emit, ...options },
    );
    this.pool = new Pool(settings, {
      isShared,
      connect: (address, signal) => this.#connect(this.server(address.host), signal),
    });
  }

  get dialled() {
    return [...this.#servers.values()].filter((server) => server.dials > 0).map((server) => server.host);
  }

  get connections() {
    return [...this.#servers.values()].reduce((sum, server) => sum + server.connections.size, 0);
  }

  server(host: string) {
    if (!this.#servers.has(host)) this.#servers.set(host, new FakeServer(host));
    return this.#servers.get(host);
  }

  stats(host: string) {
    return this.pool.stats().nodes.find((node) => node.address === `${host}:1`);
  }

  async open(keyspace?: string) {
    const describeRing = async (name = '') => {
      if (this.rings[name] instanceof Error) throw this.rings[name];
      return this.rings[name] ?? [];
    };
    await this.pool.open(callWith());
    await this.pool.discover(
      { partitioner: getPartitioner('ByteOrderedPartitioner'), describeRing },
      keyspace,
      callWith(),
    );
    await sleep(1);
    return this;
  }

  /** Runs `work` with the chosen host's name and the connection. By default it resolves that name. */
  run({ work = (host, _connection?) => host, call = {}, keyspace, attemptTimeout = 30_000, ...route } = {}) {
    Object.assign(this.pool.settings, { attemptTimeout });
    return this.pool.execute({
      call: callWith(call),
      keyspace,
      route: { kind: 'write', idempotent: true, ...route },
      perform(connection, receiver) {
        receiver.sent = true;
        connection
          .run(() => work(connection.server.host, connection))
          .then(receiver.resolve.bind(receiver), receiver.reject.bind(receiver));
      },
      translateError: (thrown) => (thrown instanceof CassandraError ? thrown : undefined),
    });
  }

  /** How many of some calls, made one after another, each host got. */
  async spread(count: number, options = {}) {
    const hosts = [];
    for (let index = 0; index < count; index++) hosts.push(await this.run(options));
    return tally(hosts);
  }

  async #connect(server: FakeServer, signal: AbortSignal) {
    server.dials++;
    const { mode, endpoint, datacenter } = server;
    if (mode instanceof CassandraError) throw mode;
    if (mode === 'frozen' || mode === 'unreachable') await sleep(this.pool.settings.pool.connectTimeout, 0, { signal });
    const cause = mode === 'unreachable' ? { code: 'ETIMEDOUT' } : undefined;
    if (mode !== 'up') throw new NoHostAvailableError(`${server.host} is ${mode}`, { cause });
    const connection = new FakeConnection(server, { id: endpoint, datacenter, rack: undefined });
    server.connections.add(connection);
    return connection;
  }
}

/** Runs specs once on exclusive connections, as Thrift has, and once on shared ones, as CQL has. */
export function describeBothKinds(
  title: string,
  define: (clusterOf: ReturnType<typeof useFakeClusters>, isShared: boolean) => void,
) {
  describe(`${title}, on exclusive connections`, () => define(useFakeClusters(false), false));
  describe(`${title}, on shared connections`, () => define(useFakeClusters(true), true));
}

/** Gives a maker of fake clusters. Each is closed after its test, and must then have no connection left. */
function useFakeClusters(isShared: boolean) {
  const clusters: FakeCluster[] = [];
  afterEach(async () => {
    for (const cluster of clusters.splice(0)) {
      await cluster.pool.close();
      if (cluster.connections > 0) throw new Error(`${cluster.connections} connections outlived the pool`);
    }
  });
  return (hosts: string[], options = {}) => {
    const cluster = new FakeCluster(hosts, options, isShared);
    clusters.push(cluster);
    return cluster;
  };
}
