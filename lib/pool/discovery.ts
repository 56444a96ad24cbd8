import createDebug from 'debug';
import { Ring } from '../cassandra/ring.js';
import type { Partitioner } from '../cassandra/tokens/partitioners.js';
import { type CassandraError, RequestValidationError } from '../errors/index.js';
import type { PooledConnection } from './contracts.js';
import type { Member, Members, ReportedRange } from './members.js';

const debug = createDebug('teledamus:discovery');

/** Milliseconds before a refresh that was asked for, so that a burst of such requests costs one. */
const SOON = 100;

/** Milliseconds for one refresh of a ring, failover included. */
export const REFRESH_TIMEOUT = 30_000;

export interface RingSource {
  readonly partitioner: Partitioner;
  /**
   * Set where the protocol needs to know every node, those that the client does not use included. The ring is then
   * followed even with `discover: false`, and lists them all.
   */
  readonly knowsAllNodes?: boolean;
  /** Without a keyspace, any ring on which every node appears. It runs in the background and has its own deadline. */
  describeRing(keyspace: string | undefined): Promise<readonly ReportedRange[]>;
}

interface KnownRing {
  readonly ring: Ring;
  readonly members: readonly Member[];
}

/** Keeps the list of nodes, and the ring of each keyspace in use, up to date. */
export class Discovery<Connection extends PooledConnection> {
  readonly #source: RingSource;
  readonly #members: Members<Connection>;
  readonly #interval: number;
  /** A keyspace without a ring is waiting for one, or has none. */
  readonly #rings = new Map<string | undefined, KnownRing | undefined>();
  #timer: NodeJS.Timeout | undefined;
  #isRefreshing = false;
  #isWantedSoon = false;
  #isRunning = false;

  constructor(source: RingSource, members: Members<Connection>, interval: number) {
    this.#source = source;
    this.#members = members;
    this.#interval = interval;
  }

  /** Resolves after the first refresh, whatever came of it. */
  start(keyspace: string | undefined): Promise<void> {
    this.#isRunning = true;
    this.#rings.set(keyspace, undefined);
    return this.#refresh();
  }

  /** The ring as last seen. Asking for a new keyspace's starts following it. */
  getRing(keyspace: string): Ring | undefined {
    const known = this.#rings.get(keyspace);
    if (known === undefined && this.#isRunning && !this.#rings.has(keyspace)) {
      this.#rings.set(keyspace, undefined);
      this.refreshSoon();
    }
    return known?.ring;
  }

  /** Builds a ring from the cluster's report. If discovery is running, requests are routed by it from now on. */
  learn(keyspace: string | undefined, ranges: readonly ReportedRange[]): Ring {
    const ring = new Ring(
      this.#source.partitioner,
      this.#members.resolveReplicas(ranges, this.#source.knowsAllNodes === true),
    );
    if (!this.#isRunning) return ring;
    const members = new Map(ranges.flatMap((range) => range.members).map((member) => [member.id, member]));
    this.#rings.set(keyspace, { ring, members: [...members.values()] });
    this.#members.update([...this.#rings.values()].flatMap((known) => known?.members ?? []));
    return ring;
  }

  refreshSoon(): void {
    if (this.#isWantedSoon) return;
    this.#isWantedSoon = true;
    if (!this.#isRefreshing) this.#schedule();
  }

  stop(): void {
    this.#isRunning = false;
    clearTimeout(this.#timer);
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (!this.#isRunning) return;
    const onTime = () => {
      if (!this.#isWantedSoon) this.#forgetMissingKeyspaces();
      void this.#refresh();
    };
    this.#timer = setTimeout(onTime, this.#isWantedSoon ? Math.min(SOON, this.#interval) : this.#interval).unref();
  }

  /** The next call that uses one of them has it followed again. */
  #forgetMissingKeyspaces(): void {
    for (const [keyspace, known] of this.#rings) if (known === undefined) this.#rings.delete(keyspace);
  }

  async #refresh(): Promise<void> {
    this.#isWantedSoon = false;
    this.#isRefreshing = true;
    for (const keyspace of new Set([undefined, ...this.#rings.keys()])) {
      // Probes look after a cluster that is all down, and the first to succeed asks for a refresh.
      if (this.#isRunning && this.#members.isAnyInService) await this.#fetch(keyspace);
    }
    this.#isRefreshing = false;
    this.#schedule();
  }

  async #fetch(keyspace: string | undefined): Promise<void> {
    try {
      this.learn(keyspace, await this.#source.describeRing(keyspace));
    } catch (error) {
      debug('no ring for %s: %s', keyspace ?? 'the cluster', (error as CassandraError).message);
      // A keyspace that is gone may come back with other replicas. After any other failure the old ring is the best guess.
      if (error instanceof RequestValidationError) this.#rings.set(keyspace, undefined);
    }
  }
}
