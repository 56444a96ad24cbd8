import type { Capabilities } from '../backends/backend.js';
import { checkSchemaName } from '../calls/options.js';
import type { ReadLevel, WriteLevel } from '../calls/refusals.js';
import { CallRunner, DEFAULT_TIMEOUT, InFlightCalls } from '../facades/calls/runner.js';
import { Cluster } from '../facades/cluster.js';
import { ColumnFamily } from '../facades/column-family.js';
import { type CqlOptions, type CqlResult, runCql } from '../facades/cql.js';
import { type ColumnFamilyOptions, FamilyBinding } from '../facades/family-binding.js';
import { Mutator } from '../facades/mutator.js';
import { SchemaManager } from '../facades/schema/schema-manager.js';
import { Selector } from '../facades/selector.js';
import { SuperColumnFamily } from '../facades/super-column-family.js';
import type { ClientStats } from '../model/cluster.js';
import type { ConsistencyLevel } from '../model/consistency.js';
import type { StandardFamily, SuperFamily } from '../model/family-types.js';
import type { EventDetails, NodeEvent, ServerWarning } from '../model/settings.js';
import type { ClusterScope } from '../operations/scope.js';
import type { ClientEvents } from './events.js';
import type { Protocol } from './options.js';

/** What a client shares with those that `keyspace()` derives from it. */
export interface Shared {
  readonly protocol: Protocol;
  readonly cluster: ClusterScope;
  readonly events: ClientEvents;
  readonly timeout: number | undefined;
}

/** A connection to a cluster, for one keyspace or none. It comes from `connect`. */
export class Client implements AsyncDisposable {
  readonly protocol: Protocol;
  readonly keyspaceName: string | undefined;
  readonly schema: SchemaManager;
  readonly cluster: Cluster;
  readonly #shared: Shared;
  readonly #inFlight: InFlightCalls;
  readonly #runner: CallRunner;
  readonly #ownsBackend: boolean;
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(shared: Shared, keyspace: string | undefined, parent?: InFlightCalls) {
    this.#shared = shared;
    this.#ownsBackend = parent === undefined;
    this.#inFlight = new InFlightCalls(parent);
    this.#runner = new CallRunner(shared.cluster.keyspace(keyspace), this.#inFlight, shared.timeout);
    this.protocol = shared.protocol;
    this.keyspaceName = keyspace;
    this.schema = new SchemaManager(this.#runner);
    this.cluster = new Cluster(this.#runner);
  }

  /**
   * The milliseconds that a read or write without a `timeout` of its own may take.
   * @internal
   */
  get defaultTimeout(): number {
    return this.#shared.timeout ?? DEFAULT_TIMEOUT;
  }

  /** @internal */
  get capabilities(): Capabilities {
    return this.#shared.cluster.backend.capabilities;
  }

  /** A new, empty batch. */
  mutator(): Mutator {
    return new Mutator(this.#runner);
  }

  selector(): Selector {
    return new Selector(this.#runner);
  }

  columnFamily<
    F extends StandardFamily,
    Read extends ConsistencyLevel = ConsistencyLevel,
    Write extends ConsistencyLevel = ConsistencyLevel,
  >(family: F, options?: ColumnFamilyOptions<ReadLevel<Read>, WriteLevel<Write>>): ColumnFamily<F> {
    return new ColumnFamily(new FamilyBinding(this.#runner, family, options));
  }

  superColumnFamily<
    F extends SuperFamily,
    Read extends ConsistencyLevel = ConsistencyLevel,
    Write extends ConsistencyLevel = ConsistencyLevel,
  >(family: F, options?: ColumnFamilyOptions<ReadLevel<Read>, WriteLevel<Write>>): SuperColumnFamily<F> {
    return new SuperColumnFamily(new FamilyBinding(this.#runner, family, options));
  }

  /** Runs one CQL statement, with a value for each `?`. `R` is the type of its rows, and is not checked. */
  cql<R = Record<string, unknown>>(
    text: string,
    values: readonly unknown[],
    options: CqlOptions,
  ): Promise<CqlResult<R>> {
    return runCql(this.#runner, text, values, options) as Promise<CqlResult<R>>;
  }

  /** The next timestamp of the clock that stamps this client's writes, in microseconds: for CQL's `USING TIMESTAMP`. */
  nextTimestamp(): bigint {
    return this.#shared.cluster.clock.take(1);
  }

  /** A client for another keyspace. It shares the nodes and their load counts, and closes with this one. */
  keyspace(name: string): Client {
    return new Client(this.#shared, checkSchemaName(name, 'keyspace'), this.#inFlight);
  }

  /** Each node's state, load and recent latency. */
  stats(): ClientStats {
    return this.#shared.cluster.backend.stats();
  }

  /** Listens for nodes being suspended and readmitted. */
  on(event: 'nodeUp' | 'nodeDown', listener: (event: NodeEvent) => void): this;
  /** Listens for the warnings that servers send with their replies. Only `cql://` carries any. */
  on(event: 'warning', listener: (warning: ServerWarning) => void): this;
  on<Name extends keyof EventDetails>(event: Name, listener: (details: EventDetails[Name]) => void): this {
    this.#shared.events.add(event, listener);
    return this;
  }

  /** Removes a listener that `on` added. */
  off(event: 'nodeUp' | 'nodeDown', listener: (event: NodeEvent) => void): this;
  off(event: 'warning', listener: (warning: ServerWarning) => void): this;
  off<Name extends keyof EventDetails>(event: Name, listener: (details: EventDetails[Name]) => void): this {
    this.#shared.events.remove(event, listener);
    return this;
  }

  /** Refuses new calls, lets running ones finish, and closes the connections. Closing twice is harmless. */
  close(): Promise<void> {
    this.#closed ??= this.#inFlight.close().then(async () => {
      if (this.#ownsBackend) await this.#shared.cluster.backend.close();
    });
    return this.#closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
