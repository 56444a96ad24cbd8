import { performance } from 'node:perf_hooks';
import {
  type Attempt,
  type CassandraError,
  ClientClosedError,
  NoHostAvailableError,
  PoolExhaustedError,
  RequestValidationError,
} from '../errors/index.js';
import { copyError } from '../errors/copy.js';
import { quote } from '../errors/wording.js';
import { createAbortError, type Call, createDeadlineError, createInternalCall, withDeadline } from '../calls/call.js';
import type { Ring } from '../cassandra/ring.js';
import type { ClientStats, ClusterNode } from '../model/cluster.js';
import { isLocal } from '../model/consistency.js';
import type { BackendSettings } from '../model/settings.js';
import { chooseNode, isInDatacenter, type Tried, wasTried } from './balancer.js';
import type { Connector, PooledConnection, Request, Routable } from './contracts.js';
import { Discovery, type RingSource } from './discovery.js';
import { Execution, NO_ATTEMPTS, type Running } from './execution.js';
import { attachAttempts, summariseFailures } from './failures.js';
import { Members, type ReportedRange } from './members.js';
import { Health, type Node, type NodeContext } from './node.js';
import { type CompareNodes, getNodeComparison } from './node-policies.js';
import { RetryBudget } from './retry.js';
import { countInFlightLimit } from './shared-connections.js';
import { createDelays, maySpeculate, Speculation, type SpeculationContext } from './speculation.js';
import { Watchdog } from './watchdog.js';

/** A cluster's nodes, and the way in for every request. It knows nothing of the protocol that they speak. */
export class Pool<Connection extends PooledConnection>
  implements NodeContext<Connection>, SpeculationContext<Connection>
{
  readonly isShared: boolean;
  readonly budget: RetryBudget;
  readonly watchdog = new Watchdog<Running>();
  lastCallAt = -Infinity;
  readonly members: Members<Connection>;
  /** Over shared connections a call may make many requests at once, and `maxQueue` counts calls. These are their numbers. */
  readonly #requestsByCall = new Map<Call, number>();
  readonly #compareNodes: CompareNodes;
  readonly #speculationDelays: ReturnType<typeof createDelays> | undefined;
  #datacenter: string | undefined;
  #discovery: Discovery<Connection> | undefined;
  #closing: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    readonly settings: BackendSettings,
    readonly connector: Connector<Connection>,
  ) {
    this.isShared = connector.isShared;
    this.budget = new RetryBudget(settings.retry.budget);
    this.members = new Members(this);
    this.#compareNodes = getNodeComparison(settings.nodePolicy);
    this.#speculationDelays = settings.speculate && createDelays(settings.speculate);
    this.#datacenter = settings.localDatacenter;
  }

  /** Dials every given host at once, so that a silent one delays nothing, and resolves when the first has answered. */
  async open(call: Call): Promise<void> {
    const { seeds } = this.members;
    const attempts: Attempt[] = [];
    const firstAnswer = new Promise<void>((resolve, reject) => {
      const report = (node: string, error: CassandraError | undefined) => {
        if (error === undefined) return resolve();
        attempts.push({ node, error, sent: false });
        if (error instanceof RequestValidationError || attempts.length === seeds.length) {
          reject(summariseFailures(copyError(error), attempts));
        }
      };
      for (const seed of seeds) void seed.probe().then((error) => report(seed.address, error));
    });
    try {
      await withDeadline(call, firstAnswer);
    } catch (error) {
      throw Object.assign(error as CassandraError, { operation: call.operation, attempts: [...attempts] });
    }
  }

  /** Starts following the ring, if the settings allow, and decides the local datacenter. Only an abort fails it. */
  async discover(source: RingSource, keyspace: string | undefined, call: Call): Promise<void> {
    const { discoveryInterval, connectTimeout } = this.settings.pool;
    this.#discovery = new Discovery(source, this.members, discoveryInterval);
    if (this.settings.discover || source.knowsAllNodes) {
      const maxWait = Math.min(connectTimeout, (call.deadline - performance.now()) / 2);
      await withDeadline(
        createInternalCall(call.operation, maxWait, call.signal),
        this.#discovery.start(keyspace),
      ).catch(() => {
        if (call.signal?.aborted) throw createAbortError(call);
      });
    }
    this.#datacenter ??= this.members.seeds.find((seed) => seed.datacenter !== undefined)?.datacenter;
  }

  execute<Result>(request: Request<Connection, Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const now = performance.now();
      const node = this.choose(request);
      const refusal = this.#findRefusal(request, node, now);
      if (refusal !== undefined) return reject(attachAttempts(refusal, request, []));
      this.#onStarted(request.call, now, request.route.calls ?? 1);
      const delay = this.#speculationDelays?.[request.route.kind];
      const execution =
        delay !== undefined && maySpeculate(request)
          ? new Speculation(this, request, delay, resolve, reject)
          : new Execution(this, request, resolve, reject);
      execution.queueAt(node as Node<Connection>, now);
      request.route.onStart?.(execution);
    });
  }

  /**
   * A second node helps only if it is healthy, local and not busy. It must also be a replica, since any other node
   * might pass the read on to the slow one.
   */
  admitSpeculation({ call, keyspace, route }: Routable, tried: Tried): Node<Connection> | undefined {
    const replicas = route.key && this.findReplicas(keyspace, route.key);
    const node = this.choose({ call, keyspace, route: { ...route, prefer: replicas ?? route.prefer } }, tried);
    if (node?.health !== Health.Up || wasTried(node, tried) || !isInDatacenter(node, this.#datacenter)) return;
    const capacity = this.isShared ? countInFlightLimit(this.settings.pool) : this.settings.pool.maxPerNode;
    if (replicas?.includes(node.ringAddress) === false || node.outstanding >= capacity || !this.budget.spend()) return;
    if (!call.background) node.speculations++;
    this.#onStarted(call, this.lastCallAt, 0);
    return node;
  }

  onSettled(call: Call): void {
    if (call.background) return;
    this.watchdog.releaseProcess();
    if (!this.isShared) return;
    const others = this.#requestsByCall.get(call)! - 1;
    if (others > 0) this.#requestsByCall.set(call, others);
    else this.#requestsByCall.delete(call);
  }

  /** The node that the request would go to now. */
  choose(request: Routable, attempts: Tried = NO_ATTEMPTS): Node<Connection> | undefined {
    if (this.#isClosed) return undefined;
    const { nodes } = this.members;
    const { key, prefer, anyDatacenter, node: only } = request.route;
    if (only !== undefined) return nodes.find((node) => node.address === only);
    const hasChoice = nodes.length > 1;
    const preferred = prefer ?? (hasChoice && key !== undefined ? this.findReplicas(request.keyspace, key) : undefined);
    const localOnly = isLocal(request.call.consistency);
    const datacenter = anyDatacenter ? undefined : this.#datacenter;
    return chooseNode(nodes, { preferred, datacenter, localOnly, attempts, request }, this.#compareNodes);
  }

  /** A key's replicas, by the ring as last seen. */
  findReplicas(keyspace: string | undefined, key: Uint8Array): readonly string[] | undefined {
    return keyspace === undefined ? undefined : this.#discovery?.getRing(keyspace)?.findReplicas(key);
  }

  /** Those of a key's replicas that a request would go to: the local, healthy ones, or else all. */
  findNearestReplicas(keyspace: string | undefined, key: Uint8Array): readonly string[] {
    const replicas = this.findReplicas(keyspace, key) ?? [];
    const isNear = (node: Node<Connection>) => node.health === Health.Up && isInDatacenter(node, this.#datacenter);
    const { nodes } = this.members;
    const near = replicas.filter((replica) => nodes.some((node) => node.ringAddress === replica && isNear(node)));
    return near.length > 0 ? near : replicas;
  }

  /** Records a ring, and returns it with the addresses that the pool would dial. */
  learnRing(keyspace: string | undefined, ranges: readonly ReportedRange[]): Ring {
    return (this.#discovery as Discovery<Connection>).learn(keyspace, ranges);
  }

  refreshRings(): void {
    this.#discovery?.refreshSoon();
  }

  stats(): ClientStats {
    return { nodes: this.members.nodes.map((node) => node.stats()) };
  }

  /** Each server once, however many of the given hosts lead to it. */
  nodes(): ClusterNode[] {
    return this.members.nodes
      .filter((node) => node.ringAddress === node.address)
      .map(({ address, datacenter, rack }) => ({ address, datacenter, rack }));
  }

  /** Fails whatever is still running, and leaves no socket or timer behind. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    this.#isClosed = true;
    this.#discovery?.stop();
    const { nodes } = this.members;
    const retirements = nodes.map((node) => node.retire(createClosedError()));
    for (const running of this.watchdog.watched) running.cancel(createClosedError());
    for (const node of nodes) node.connections.closeAll(createClosedError());
    this.watchdog.stop();
    await Promise.all(retirements);
  }

  /** `calls` is how many calls the request serves, each of which earns retries. */
  #onStarted(call: Call, now: number, calls: number): void {
    if (call.background) return;
    this.lastCallAt = now;
    this.budget.calls += calls;
    this.watchdog.holdProcess();
    if (!this.isShared) return;
    call.admittedBy = this;
    this.#requestsByCall.set(call, (this.#requestsByCall.get(call) ?? 0) + 1);
  }

  /** The reason not to start a request, if there is one. */
  #findRefusal({ call, route }: Routable, node: Node<Connection> | undefined, now: number): CassandraError | undefined {
    if (this.#isClosed) return createClosedError();
    if (call.signal?.aborted) return createAbortError(call);
    if (now >= call.deadline) return createDeadlineError(call);
    if (node === undefined)
      return route.node
        ? new NoHostAvailableError(`${route.node} has left the ring`)
        : this.#createNoLocalNodeError(call);
    if (call.background) return undefined;
    const { maxPerNode, maxQueue } = this.settings.pool;
    if (this.isShared) {
      const limit = maxQueue + maxPerNode * this.members.nodes.length;
      // A call that has begun is never turned away, or a batch would be left half done.
      if (this.#requestsByCall.size < limit || call.admittedBy === this) return undefined;
      return new PoolExhaustedError(`${limit} calls are under way. Make fewer calls at once, or raise pool.maxQueue`);
    }
    if (node.outstanding < maxPerNode || this.#countQueued() + (route.calls ?? 1) <= maxQueue) return undefined;
    return new PoolExhaustedError(
      `All ${maxPerNode} connections to ${node.address} are busy and ${maxQueue} calls are waiting. ` +
        'Make fewer calls at once, or raise pool.maxQueue',
    );
  }

  #countQueued(): number {
    const { maxPerNode } = this.settings.pool;
    let queued = 0;
    for (const node of this.members.nodes) queued += Math.max(0, node.outstanding - maxPerNode) + node.queuedInMerged;
    return queued;
  }

  #createNoLocalNodeError(call: Call): CassandraError {
    const known = new Set(this.members.nodes.flatMap((node) => node.datacenter ?? []));
    return new NoHostAvailableError(
      `${call.consistency} needs a node in the datacenter ${quote(this.#datacenter ?? '')}, ` +
        `but the known nodes are in ${[...known].map(quote).join(', ')}. Check localDatacenter`,
    );
  }
}

function createClosedError(): CassandraError {
  return new ClientClosedError('The client has been closed');
}
