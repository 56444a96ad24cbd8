import { performance } from 'node:perf_hooks';
import { createPool, type Pool } from 'generic-pool';
import type { CassandraError } from '../errors/index.js';
import type { PoolSettings } from '../model/settings.js';
import type { Lease, NodeConnections, OpenConnection, PooledConnection, Waiter } from './contracts.js';
import { LinkedQueue, type QueueHandle } from './linked-queue.js';

interface ExclusiveLease<Connection> extends Lease<Connection> {
  isLeased: boolean;
}

/** Stands in for a connection that failed to open, since generic-pool would retry a rejection in an endless loop. */
interface FailedConnection {
  readonly hasFailed: true;
}

type Slot<Connection> = ExclusiveLease<Connection> | FailedConnection;

/**
 * Connections to a node that each carry one request at a time. generic-pool holds, counts and evicts them. Requests
 * wait here instead of in its queue, which they could not leave on an abort or when the node goes down.
 */
export class ExclusiveConnections<Connection extends PooledConnection> implements NodeConnections<Connection> {
  readonly #settings: PoolSettings;
  readonly #pool: Pool<Slot<Connection>>;
  readonly #leases = new Set<ExclusiveLease<Connection>>();
  readonly #openings = new Set<AbortController>();
  readonly #waiting = new LinkedQueue<Waiter<Connection>>();
  /** The connection that came back last, while no other is being acquired. generic-pool counts it as in use. */
  #spare: ExclusiveLease<Connection> | undefined;
  #spareTimer: NodeJS.Timeout | undefined;
  #acquiring = 0;
  #leased = 0;
  #retired = false;

  constructor(open: OpenConnection<Connection>, settings: PoolSettings) {
    this.#settings = settings;
    this.#pool = createPool(
      { create: () => this.#create(open), destroy: async (slot) => this.#destroy(slot) },
      {
        max: settings.maxPerNode,
        // The busiest connections stay warm, and the surplus of a burst grows old enough to be evicted.
        fifo: false,
        idleTimeoutMillis: settings.idleTimeout,
        evictionRunIntervalMillis: Math.ceil(settings.idleTimeout / 4),
        numTestsPerEvictionRun: settings.maxPerNode,
      },
    );
  }

  get openCount(): number {
    return [...this.#leases].filter((lease) => lease.connection.isOpen).length;
  }

  acquire(waiter: Waiter<Connection>, urgent = false): QueueHandle<Waiter<Connection>> {
    const handle = urgent ? this.#waiting.unshift(waiter) : this.#waiting.push(waiter);
    this.#fill();
    return handle;
  }

  cancel(handle: QueueHandle<Waiter<Connection>>): void {
    this.#waiting.remove(handle);
  }

  release(lease: ExclusiveLease<Connection>, now: number): void {
    lease.isLeased = false;
    lease.idleSince = now;
    this.#leased--;
    this.#offer(lease, now);
  }

  /** A late reply would reach the next request, so the connection is closed. */
  abandon({ connection }: Lease<Connection>, reason: CassandraError): boolean {
    connection.close(reason);
    return true;
  }

  rejectAll(error: CassandraError): void {
    for (const opening of this.#openings) opening.abort();
    for (const waiter of this.#waiting.takeAll()) waiter.reject(error);
  }

  /** generic-pool cannot drop an idle resource, so the closed ones stay in it until they are next offered. */
  closeIdle(): void {
    for (const lease of this.#leases) if (!lease.isLeased) lease.connection.close();
  }

  async retire(error: CassandraError): Promise<void> {
    this.#retired = true;
    this.rejectAll(error);
    this.closeIdle();
    clearTimeout(this.#spareTimer);
    this.#releaseSpare();
    await this.#pool.drain();
    await this.#pool.clear();
  }

  closeAll(error: CassandraError): void {
    for (const lease of this.#leases) lease.connection.close(error);
  }

  /** Asks generic-pool for a connection for each waiter, as far as `maxPerNode` allows. */
  #fill(): void {
    const wanted = Math.min(this.#waiting.size, this.#settings.maxPerNode - this.#leased);
    for (; this.#acquiring < wanted; this.#acquiring++) {
      const spare = this.#spare;
      this.#spare = undefined;
      void (spare === undefined ? this.#pool.acquire() : Promise.resolve(spare)).then(this.#onAcquired);
    }
  }

  /** Keeps a connection for the next request. Going through generic-pool would add a tenth to a lone caller's cost. */
  #setAside(lease: ExclusiveLease<Connection>): void {
    this.#releaseSpare();
    this.#spare = lease;
    this.#spareTimer ??= setTimeout(this.#onSpareTime, Math.ceil(this.#settings.idleTimeout / 4)).unref();
  }

  /** Returns the spare to generic-pool, which evicts it once it has been idle for too long. */
  readonly #onSpareTime = (): void => {
    this.#spareTimer = undefined;
    this.#releaseSpare();
  };

  #releaseSpare(): void {
    if (this.#spare !== undefined) void this.#pool.release(this.#spare);
    this.#spare = undefined;
  }

  readonly #onAcquired = (slot: Slot<Connection>): void => {
    this.#acquiring--;
    this.#offer(slot, performance.now());
  };

  #offer(slot: Slot<Connection>, now: number): void {
    if (!this.#isUsable(slot, now)) {
      void this.#pool.destroy(slot);
      this.#fill();
      return;
    }
    const waiter = this.#waiting.shift();
    if (waiter === undefined) {
      if (this.#acquiring === 0) this.#setAside(slot);
      else void this.#pool.release(slot);
      return;
    }
    slot.isLeased = true;
    this.#leased++;
    waiter.accept(slot, now);
  }

  #isUsable(slot: Slot<Connection>, now: number): slot is ExclusiveLease<Connection> {
    if (this.#retired || 'hasFailed' in slot) return false;
    return slot.connection.isOpen && now - slot.idleSince <= this.#settings.idleTimeout;
  }

  async #create(open: OpenConnection<Connection>): Promise<Slot<Connection>> {
    if (this.#waiting.size === 0) return { hasFailed: true };
    const opening = new AbortController();
    this.#openings.add(opening);
    const connection = await open(opening.signal);
    this.#openings.delete(opening);
    if (connection === undefined) return { hasFailed: true };
    if (this.#retired) connection.close();
    const lease = { connection, idleSince: performance.now(), isLeased: false };
    this.#leases.add(lease);
    return lease;
  }

  #destroy(slot: Slot<Connection>): void {
    if ('hasFailed' in slot) return;
    slot.connection.close();
    this.#leases.delete(slot);
  }
}
