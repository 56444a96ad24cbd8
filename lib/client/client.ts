import type { Capabilities } from '../backends/backend.js';
import { checkSchemaName } from '../calls/options.js';
import type { DefaultRead, DefaultWrite, InferOptions } from '../calls/refusals.js';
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
  /** The back end that this client talks to. With a mirror, it is the primary's. */
  readonly protocol: Protocol;
  /** The keyspace in which calls look for families, or `undefined` if none was chosen. */
  readonly keyspaceName: string | undefined;
  /** Creates, changes and describes keyspaces, families and indexes. */
  readonly schema: SchemaManager;
  /** Describes the cluster, its ring, and where rows lie on it. */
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

  /**
   * Starts an empty batch of changes to any rows and families. Nothing is sent until its `execute`.
   *
   * @example
   * ```ts
   * await db
   *   .mutator()
   *   .writeColumns('Users', 'ann', { email: 'ann@example.com' })
   *   .deleteRow('Invitations', 'ann')
   *   .execute('QUORUM');
   * ```
   */
  mutator(): Mutator {
    return new Mutator(this.#runner);
  }

  /**
   * Gives a reader for all families of the keyspace, whose calls each name a family and a consistency level.
   *
   * @example
   * ```ts
   * const row = await db.selector().getColumnsFromRow('Users', 'ann', {}, 'QUORUM');
   * console.log(row.toObject());
   * ```
   */
  selector(): Selector {
    return new Selector(this.#runner);
  }

  /**
   * Gives an object that reads and writes one standard family. With a definition, the compiler checks keys, names and
   * values; with a name, the types come from the live schema. This sends nothing, so a missing family shows only at the
   * first call, as `UnknownFamilyError`.
   *
   * @example
   * ```ts
   * import { defineFamily, types } from 'teledamus';
   *
   * const Users = defineFamily('Users', { key: types.utf8, name: types.utf8, value: types.utf8 });
   * const users = db.columnFamily(Users, { consistency: 'QUORUM' });
   * await users.insert('ann', { city: 'Oslo' });
   * ```
   */
  columnFamily<F extends StandardFamily, Options = unknown>(
    family: F,
    options?: ColumnFamilyOptions<DefaultRead<Options>, DefaultWrite<Options>> & InferOptions<Options>,
  ): ColumnFamily<F> {
    return new ColumnFamily(new FamilyBinding(this.#runner, family, options));
  }

  /**
   * As `columnFamily`, for a family whose rows hold super columns, which are named groups of sub-columns.
   *
   * @example
   * ```ts
   * const carts = db.superColumnFamily('Carts', { consistency: 'QUORUM' });
   * await carts.insert('ann', { fruit: { apples: 3 } });
   * const fruit = await carts.getSuperColumn('ann', 'fruit');
   * ```
   */
  superColumnFamily<F extends SuperFamily, Options = unknown>(
    family: F,
    options?: ColumnFamilyOptions<DefaultRead<Options>, DefaultWrite<Options>> & InferOptions<Options>,
  ): SuperColumnFamily<F> {
    return new SuperColumnFamily(new FamilyBinding(this.#runner, family, options));
  }

  /**
   * Runs one CQL statement, with a value for each `?`, and resolves all of its rows. `R` is the type of the rows, and
   * is not checked.
   *
   * @example
   * ```ts
   * const { rows } = await db.cql<{ title: string }>('SELECT title FROM posts WHERE blog = ?', ['news'], {
   *   consistency: 'QUORUM',
   * });
   * ```
   */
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

  /** Listens for the warnings that servers send with their replies. Only `cql://` carries any. */
  on(event: 'warning', listener: (warning: ServerWarning) => void): this;
  /**
   * Listens for a node being taken out of use after failures (`nodeDown`), or back into use (`nodeUp`).
   *
   * @example
   * ```ts
   * db.on('nodeDown', ({ node, error }) => console.warn(`${node} is down`, error));
   * ```
   */
  on(event: 'nodeUp' | 'nodeDown', listener: (event: NodeEvent) => void): this;
  on<Name extends keyof EventDetails>(event: Name, listener: (details: EventDetails[Name]) => void): this {
    this.#shared.events.add(event, listener);
    return this;
  }

  /** Removes a listener for warnings that `on` added. */
  off(event: 'warning', listener: (warning: ServerWarning) => void): this;
  /** Removes a listener for nodes that `on` added. */
  off(event: 'nodeUp' | 'nodeDown', listener: (event: NodeEvent) => void): this;
  off<Name extends keyof EventDetails>(event: Name, listener: (details: EventDetails[Name]) => void): this {
    this.#shared.events.remove(event, listener);
    return this;
  }

  /**
   * Lets running calls finish, and closes the connections. Later calls reject with `ClientClosedError`. Closing twice
   * is harmless.
   */
  close(): Promise<void> {
    this.#closed ??= this.#inFlight.close().then(async () => {
      if (this.#ownsBackend) await this.#shared.cluster.backend.close();
    });
    return this.#closed;
  }

  /** Closes the client at the end of an `await using` block, as `close` does. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
