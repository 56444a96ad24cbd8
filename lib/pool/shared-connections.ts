import { performance } from 'node:perf_hooks';
import type { CassandraError } from '../errors/index.js';
import type { PoolSettings } from '../model/settings.js';
import type { Lease, NodeConnections, OpenConnection, PooledConnection, Waiter } from './contracts.js';
import { LinkedQueue, type QueueHandle } from './linked-queue.js';

/** A shared connection carries this many requests for each exclusive connection that `maxPerNode` would allow. */
const REQUESTS_PER_CONNECTION = 8;
/** A connection has 32,767 stream ids, and one request may take four. */
const MAX_IN_FLIGHT = 8_000;
/** Milliseconds between losing a connection and checking on its node, so that a node that drops all causes no spin. */
const CHECK_DELAY = 100;

/** How many requests may run on one node at once. */
export function countInFlightLimit({ maxPerNode }: PoolSettings): number {
  return Math.min(maxPerNode * REQUESTS_PER_CONNECTION, MAX_IN_FLIGHT);
}

/** All requests on a connection hold the same lease. */
interface SharedLease<Connection> extends Lease<Connection> {
  holders: number;
}

/**
 * One connection to a node, which carries many requests at once. Beyond a limit they wait here: in the server their
 * attempts would run out of time, and leave their outcomes unknown.
 *
 * A connection on which a reply is overdue is drained: new requests go to a new connection, and the old one closes
 * when its last request has ended. So no stream id is used again while its reply may still come.
 */
export class SharedConnections<Connection extends PooledConnection> implements NodeConnections<Connection> {
  readonly #open: OpenConnection<Connection>;
  readonly #onLoss: () => void;
  readonly #limit: number;
  readonly #idleTimeout: number;
  readonly #waiting = new LinkedQueue<Waiter<Connection>>();
  /** The current connection and those that are draining. */
  readonly #leases = new Set<SharedLease<Connection>>();
  #current: SharedLease<Connection> | undefined;
  #opening: AbortController | undefined;
  /** A probe, which must not wait for the requests whose silence it is to explain. */
  #urgent: Waiter<Connection> | undefined;
  #running = 0;
  #isGrantScheduled = false;
  /** Watches the current connection for idleness or, after its loss, waits to call `onLoss`. */
  #timer: NodeJS.Timeout | undefined;
  #onRetired: (() => void) | undefined;

  /** `onLoss` is called if the connection breaks and no request replaces it. */
  constructor(open: OpenConnection<Connection>, settings: PoolSettings, onLoss: () => void) {
    this.#open = open;
    this.#onLoss = onLoss;
    this.#limit = countInFlightLimit(settings);
    this.#idleTimeout = settings.idleTimeout;
  }

  get openCount(): number {
    return [...this.#leases].reduce((sum, { connection }) => sum + (connection.socketCount ?? 1), 0);
  }

  acquire(waiter: Waiter<Connection>, urgent = false): QueueHandle<Waiter<Connection>> {
    if (urgent) this.#urgent = waiter;
    const handle = urgent ? this.#waiting.unshift(waiter) : this.#waiting.push(waiter);
    this.#scheduleGrant();
    return handle;
  }

  cancel(handle: QueueHandle<Waiter<Connection>>): void {
    this.#waiting.remove(handle);
  }

  release(lease: SharedLease<Connection>, now: number): void {
    lease.holders--;
    lease.idleSince = now;
    this.#running--;
    if (lease !== this.#current || !lease.connection.isOpen) this.#drain(lease);
    this.#scheduleGrant();
  }

  abandon(lease: SharedLease<Connection>): boolean {
    const wasInUse = lease === this.#current;
    this.#drain(lease);
    return wasInUse;
  }

  rejectAll(error: CassandraError): void {
    this.#opening?.abort();
    this.#opening = undefined;
    for (const waiter of this.#waiting.takeAll()) waiter.reject(error);
  }

  closeIdle(): void {
    if (this.#current?.holders === 0) this.#drain(this.#current);
  }

  closeAll(error: CassandraError): void {
    for (const { connection } of this.#leases) connection.close(error);
  }

  retire(error: CassandraError): Promise<void> {
    return new Promise((resolve) => {
      this.#onRetired = resolve;
      this.rejectAll(error);
      clearTimeout(this.#timer);
      if (this.#current !== undefined) this.#drain(this.#current);
      if (this.#leases.size === 0) resolve();
    });
  }

  get #canGrant(): boolean {
    const first = this.#waiting.first;
    return first !== undefined && (this.#running < this.#limit || first === this.#urgent);
  }

  /** Waits for the running code to end, so that all the requests that it makes leave in one write. */
  #scheduleGrant(): void {
    if (this.#isGrantScheduled || !this.#canGrant) return;
    this.#isGrantScheduled = true;
    process.nextTick(this.#grant);
  }

  readonly #grant = (): void => {
    this.#isGrantScheduled = false;
    const now = performance.now();
    while (this.#canGrant) {
      const lease = this.#current;
      if (lease === undefined) return void this.#connect();
      if (!lease.connection.isOpen || this.#isIdleTooLong(lease, now)) {
        this.#drain(lease);
        continue;
      }
      lease.holders++;
      this.#running++;
      this.#waiting.shift()!.accept(lease, now);
    }
  };

  async #connect(): Promise<void> {
    if (this.#opening !== undefined || this.#onRetired !== undefined) return;
    const { signal } = (this.#opening = new AbortController());
    const connection = await this.#open(signal);
    if (signal.aborted) return connection?.close();
    this.#opening = undefined;
    if (connection !== undefined) this.#use(connection);
    this.#scheduleGrant();
  }

  #use(connection: Connection): void {
    const lease = (this.#current = { connection, idleSince: performance.now(), holders: 0 });
    this.#leases.add(lease);
    clearTimeout(this.#timer);
    const checkIdle = () => (this.#isIdleTooLong(lease, performance.now()) ? this.#drain(lease) : timer.refresh());
    const timer = (this.#timer = setTimeout(checkIdle, Math.ceil(this.#idleTimeout / 4)).unref());
    connection.onClose = () => {
      if (lease !== this.#current) return;
      this.#drain(lease);
      this.#timer = setTimeout(this.#onLoss, CHECK_DELAY).unref();
    };
  }

  #isIdleTooLong({ holders, idleSince }: SharedLease<Connection>, now: number): boolean {
    return holders === 0 && now - idleSince > this.#idleTimeout;
  }

  /** Takes a connection out of use, and closes it if no request is running on it. */
  #drain(lease: SharedLease<Connection>): void {
    if (lease === this.#current) {
      this.#current = undefined;
      clearTimeout(this.#timer);
    }
    if (lease.holders > 0) return;
    this.#leases.delete(lease);
    lease.connection.close();
    if (this.#leases.size === 0) this.#onRetired?.();
  }
}
