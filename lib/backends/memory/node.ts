import { performance } from 'node:perf_hooks';
import { MessageChannel } from 'node:worker_threads';
import { type Call, type CallNode, findInterruption } from '../../calls/call.js';
import { type Outcome, RequestTooLargeError, UnavailableError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { ClusterNode, NodeStats } from '../../model/cluster.js';
import { type ConsistencyLevel, isLocal, replicasNeeded } from '../../model/consistency.js';
import { type BackendSettings, formatAddress } from '../../model/settings.js';
import { LatencyRecorder } from '../../pool/latency.js';
import { Store, type StoredKeyspace } from './store.js';

/** Milliseconds for which a run of calls may keep the event loop to itself. */
const MAX_BUSY_MS = 10;
let lastYield = performance.now();

/** Uses a message port, because a test's fake timers would hold `setImmediate` back for ever. */
function yieldToEventLoop(): Promise<void> {
  lastYield = performance.now();
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.once('message', () => {
      port1.close();
      resolve();
    });
    port2.postMessage(undefined);
  });
}

/** The one node of a store, as one client sees it. */
export class MemoryNode {
  readonly store: Store;
  readonly description: ClusterNode & { readonly datacenter: string };
  readonly #settings: BackendSettings;
  readonly #callNode: CallNode;
  readonly #latency = new LatencyRecorder();
  #requests = 0;
  #errors = 0;

  constructor(settings: BackendSettings) {
    const address = settings.hosts[0]!;
    const datacenter = settings.localDatacenter ?? 'datacenter1';
    this.store = Store.getOrCreate(address.host);
    this.description = { address: formatAddress(address), datacenter, rack: 'rack1' };
    this.#settings = settings;
    this.#callNode = { ...address, datacenter };
  }

  /** Does a request's work at once and in one piece, so that calls take effect in the order in which they come. */
  async serve<Result>(call: Call, work: () => Result): Promise<Result> {
    const interruption = findInterruption(call);
    if (interruption) throw interruption;
    call.node = this.#callNode;
    this.#requests++;
    const started = performance.now();
    try {
      return work();
    } catch (error) {
      this.#errors++;
      throw error;
    } finally {
      const finished = performance.now();
      this.#latency.record(finished - started);
      // Without this, a loop of calls would starve the timers that are meant to end it.
      if (Math.abs(finished - lastYield) > MAX_BUSY_MS) await yieldToEventLoop();
    }
  }

  /** The client's clock, in milliseconds. */
  now(): number {
    return Number(this.#settings.now() / 1000n);
  }

  checkSize(bytes: number): void {
    const { maxRequestSize } = this.#settings;
    if (bytes <= maxRequestSize) return;
    throw new RequestTooLargeError(
      `The request takes about ${bytes} bytes, and maxRequestSize is ${maxRequestSize}. Split it into smaller ones`,
    );
  }

  holdsReplicaOf({ settings: { replication } }: StoredKeyspace): boolean {
    const { datacenter } = this.description;
    return typeof replication === 'number' || (Object.hasOwn(replication, datacenter) && replication[datacenter] !== 0);
  }

  checkAvailable(keyspace: StoredKeyspace, level: ConsistencyLevel | undefined, outcome?: Outcome): void {
    if (level === undefined) return;
    const { datacenter } = this.description;
    const alive = Number(this.holdsReplicaOf(keyspace));
    const required =
      alive === 0 && isLocal(level) ? 1 : replicasNeeded(level, keyspace.settings.replication, datacenter);
    if (required <= alive) return;
    const replicas = `${required} ${required === 1 ? 'replica' : 'replicas'}`;
    throw new UnavailableError(
      `${level} needs ${replicas} of keyspace ${quote(keyspace.name)}, and ${alive} can answer: ` +
        `memory:// is one node, in datacenter ${quote(datacenter)}`,
      { required, alive, outcome },
    );
  }

  stats(): NodeStats {
    const { address, datacenter } = this.description;
    const counts = { outstanding: 0, connections: 0, requests: this.#requests, errors: this.#errors, retries: 0 };
    return { address, datacenter, state: 'up', ...counts, latency: this.#latency.percentiles() };
  }
}
