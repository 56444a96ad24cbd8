import { performance } from 'node:perf_hooks';
import { createPool, type Pool } from 'generic-pool';
import type { CassandraError } from '../errors/index.js';
import type { PoolSettings } from '../model/settings.js';
import type { PooledConnection } from './contracts.js';
import { LinkedQueue, type QueueHandle } from './linked-queue.js';

export interface Lease<Connection> {
  readonly connection: Connection;
  /** When it was opened or last given back. */
  idleSince: number;
  isLeased: boolean;
}

export interface Waiter<Connection> {
  accept(lease: Lease<Connection>, now: number): void;
  /** No connection is coming. Every waiter that was waiting gets the same error. */
  reject(error: CassandraError): void;
}

/** Stands in for a connection that failed to open, since generic-pool would retry a rejection in an endless loop. */
interface FailedConnection {
  readonly hasFailed: true;
}

type Slot<Connection> = Lease<Connection> | FailedConnection;

/**
 * Lends one node's connections. generic-pool holds, counts and evicts them. The waiters wait here instead of in its
 * queue, which they could not leave on an abort or when the node goes down.
 */
export class ExclusiveConnections<Connection extends PooledConnection> {
  readonly #settings: PoolSettings;
  readonly #pool: Pool<Slot<Connection>>;
  readonly #leases = new Set<Lease<Connection>>();
  readonly #openings = new Set<AbortController>();
  readonly #waiting = new LinkedQueue<Waiter<Connection>>();
  /** The connection that came back last, while no other is being acquired. To generic-pool it is still on lease. */
  #spare: Lease<Connection> | undefined;
  #spareTimer: NodeJS.Timeout | undefined;
  #acquiring = 0;
  #leased = 0;
  #retired = false;

  /** `open` reports its own failure, by turning the waiters away unless it was slow, and then gives `undefined`. */
  constructor(open: (signal: AbortSignal) => Promise<Connection | undefined>, settings: PoolSettings) {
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

  /** The waiter hears back later, never during this call. */
  acquire(waiter: Waiter<Connection>, urgent = false): QueueHandle<Waiter<Connection>> {
    const handle = urgent ? this.#waiting.unshift(waiter) : this.#waiting.push(waiter);
    this.#fill();
    return handle;
  }

  cancel(handle: QueueHandle<Waiter<Connection>>): void {
    this.#waiting.remove(handle);
  }

  release(lease: Lease<Connection>, now: number): void {
    lease.isLeased = false;
    lease.idleSince = now;
    this.#leased--;
    this.#offer(lease, now);
  }

  /** Also gives up on the connections that are being opened for them. */
  rejectAll(error: CassandraError): void {
    for (const opening of this.#openings) opening.abort();
    const waiters = Array.from({ length: this.#waiting.size }, () => this.#waiting.shift());
    for (const waiter of waiters) waiter?.reject(error);
  }

  /** generic-pool cannot drop an idle resource, so the closed ones stay in it until they are next offered. */
  closeIdle(): void {
    for (const lease of this.#leases) if (!lease.isLeased) lease.connection.close();
  }

  /** Lends no more. Resolves when the connections that are out have come back and been closed. */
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

  #fill(): void {
    const wanted = Math.min(this.#waiting.size, this.#settings.maxPerNode - this.#leased);
    for (; this.#acquiring < wanted; this.#acquiring++) {
      const spare = this.#spare;
      this.#spare = undefined;
      void (spare === undefined ? this.#pool.acquire() : Promise.resolve(spare)).then(this.#onAcquired);
    }
  }

  /** A lone caller is soon back, and a trip through generic-pool would be a tenth of what its call costs. */
  #setAside(lease: Lease<Connection>): void {
    this.#releaseSpare();
    this.#spare = lease;
    this.#spareTimer ??= setTimeout(this.#onSpareTime, Math.ceil(this.#settings.idleTimeout / 4)).unref();
  }

  /** Only in generic-pool can it be evicted. */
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

  #isUsable(slot: Slot<Connection>, now: number): slot is Lease<Connection> {
    if (this.#retired || 'hasFailed' in slot) return false;
    return slot.connection.isOpen && now - slot.idleSince <= this.#settings.idleTimeout;
  }

  async #create(open: (signal: AbortSignal) => Promise<Connection | undefined>): Promise<Slot<Connection>> {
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
