// Thrift calls, as requests for the pool.

import { Cassandra, type SetKeyspaceArgs, UnavailableException } from '../../../../gen-thrift/index.js';
import { type Call, createAbortError } from '../../../calls/call.js';
import type { CassandraError } from '../../../errors/index.js';
import { forwardResult, type Progress, type Receiver, type Request, type Route } from '../../../pool/contracts.js';
import type { Pool } from '../../../pool/pool.js';
import { noteOutcome } from '../../../pool/retry.js';
import { types } from '../../../types/index.js';
import type { Method } from '../../../wire/method.js';
import type { Destination, Session, Transport } from '../transport.js';
import type { ThriftConnection } from './connection.js';
import { explainMissingLevel, translateException } from './errors.js';
import type { ReplicaCounter } from './replica-counts.js';

/** What a request needs of its cluster. */
export interface RequestContext {
  readonly pool: Pool<ThriftConnection>;
  readonly replicaCounter: ReplicaCounter;
  /** Whether the cluster is known to have one node. */
  isSingleNode(): boolean;
}

/** Turns the calls of one keyspace into requests for the pool. */
export class KeyspaceTransport implements Transport {
  constructor(
    readonly cluster: RequestContext,
    readonly keyspace: string | undefined,
  ) {}

  send<Args, Result>(method: Method<Args, Result>, args: Args, route: Route, call: Call): Promise<Result> {
    return this.#execute(new SingleCallRequest(this, route, call, method, args));
  }

  run<Result>(route: Route, call: Call, work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.#execute(new MultiCallRequest(this, route, call, work));
  }

  replicasOf(key: Buffer): readonly string[] {
    return this.cluster.pool.findNearestReplicas(this.keyspace, key);
  }

  nodeFor(route: Route, call: Call): Destination | undefined {
    return this.cluster.pool.choose({ keyspace: this.keyspace, route, call });
  }

  #execute<Result>(request: Request<ThriftConnection, Result>): Promise<Result> {
    const { pool, replicaCounter } = this.cluster;
    const result = pool.execute(request);
    if (request.route.kind !== 'schema') return result;
    // A keyspace may have come, gone or changed its replicas.
    return result.finally(() => {
      replicaCounter.forget();
      pool.refreshRings();
    });
  }
}

type AnyMethod = Method<never, unknown>;

abstract class ThriftRequest<Result> implements Request<ThriftConnection, Result> {
  readonly keyspace: string | undefined;
  readonly route: Route;
  readonly call: Call;
  /** The method that was called last. */
  protected abstract method: AnyMethod | undefined;
  readonly #context: RequestContext;

  constructor({ cluster, keyspace }: KeyspaceTransport, route: Route, call: Call) {
    this.#context = cluster;
    this.keyspace = keyspace;
    this.route = route;
    this.call = call;
  }

  abstract perform(connection: ThriftConnection, receiver: Receiver<Result>): void;

  translateError(thrown: unknown, { wire, node }: ThriftConnection): CassandraError | undefined {
    if (thrown === wire.failure) return wire.failure;
    const missingLevel = explainMissingLevel(thrown, this.call.consistency, node.release);
    if (missingLevel) return missingLevel;
    const { kind, calls } = this.route;
    const error = translateException(thrown, { node: wire.peer, kind, consistency: this.call.consistency });
    if (error === undefined || !(thrown instanceof UnavailableException)) return error;
    // A lone node has too few replicas for every row of a merged write, or for none.
    if (this.#context.isSingleNode()) return calls === undefined ? error : noteOutcome(error, 'not-applied');
    // Unavailable also stands for an overload with hints, which takes a second node. A counter's leader never reports it.
    const mayBeLateOverload = (kind === 'write' || kind === 'cas') && !node.release.has('earlyOverloadCheck');
    return mayBeLateOverload ? noteOutcome(error, 'unknown') : error;
  }

  addDetails(error: CassandraError): Promise<void> | undefined {
    if (!this.method?.flags.singleLevel) return undefined;
    return this.#context.replicaCounter.addRequiredCount(error, this.keyspace, this.call);
  }

  /** Whether the connection can take the call as it is, and stays as it is. */
  protected isReady(connection: ThriftConnection, method: AnyMethod): boolean {
    return (
      connection.keyspace === this.keyspace && this.call.onTrace === undefined && method !== Cassandra.set_keyspace
    );
  }

  /** Makes one Thrift call, after switching the connection's keyspace and starting a trace if need be. */
  protected async prepareAndCall<Args, Reply>(
    connection: ThriftConnection,
    progress: Progress,
    method: Method<Args, Reply>,
    args: Args,
  ): Promise<Reply> {
    const { keyspace, call } = this;
    // Once the caller has been told that nothing was sent, nothing may be. The connection may be another's by now, too.
    const checkWanted = () => {
      if (progress.abandoned) throw createAbortError(call);
    };
    checkWanted();
    if (connection.keyspace !== keyspace && !method.flags.keyspaceFree) {
      if (keyspace === undefined) await connection.leaveKeyspace();
      else await connection.wire.call(Cassandra.set_keyspace, { keyspace });
      connection.keyspace = keyspace;
      checkWanted();
    }
    if (call.onTrace !== undefined && !method.flags.untraced) {
      call.onTrace(types.uuid.decode(await connection.wire.call(Cassandra.trace_next_query, {})));
      checkWanted();
    }
    const reply = await connection.wire.call(method, args, progress);
    if (method === (Cassandra.set_keyspace as unknown)) connection.keyspace = (args as SetKeyspaceArgs).keyspace;
    return reply;
  }
}

class SingleCallRequest<Args, Result> extends ThriftRequest<Result> {
  protected readonly method: Method<Args, Result>;
  readonly #args: Args;

  constructor(transport: KeyspaceTransport, route: Route, call: Call, method: Method<Args, Result>, args: Args) {
    super(transport, route, call);
    this.method = method;
    this.#args = args;
  }

  perform(connection: ThriftConnection, receiver: Receiver<Result>): void {
    if (this.isReady(connection, this.method)) connection.wire.start(this.method, this.#args, receiver, receiver);
    else forwardResult(this.prepareAndCall(connection, receiver, this.method, this.#args), receiver);
  }
}

/** Work that makes several calls on one connection, or that depends on the node. */
class MultiCallRequest<Result> extends ThriftRequest<Result> {
  protected method: AnyMethod | undefined;
  readonly #work: (session: Session) => Promise<Result>;
  #hasChangedSomething = false;

  constructor(transport: KeyspaceTransport, route: Route, call: Call, work: (session: Session) => Promise<Result>) {
    super(transport, route, call);
    this.#work = work;
  }

  perform(connection: ThriftConnection, receiver: Receiver<Result>): void {
    forwardResult(this.#runWork(connection, receiver), receiver);
  }

  /** A refusal of one call does not undo the calls before it. */
  override addDetails(error: CassandraError): Promise<void> | undefined {
    if (this.#hasChangedSomething) error.outcome = 'unknown';
    return super.addDetails(error);
  }

  async #runWork(connection: ThriftConnection, progress: Progress): Promise<Result> {
    try {
      return await this.#work({
        node: connection.node,
        call: (method, args) => this.#call(connection, progress, method, args),
      });
    } finally {
      // Work that ends with a call still pending must not leave its reply to the next request.
      if (connection.wire.isBusy) connection.close();
    }
  }

  #call<Args, Reply>(connection: ThriftConnection, progress: Progress, method: Method<Args, Reply>, args: Args) {
    this.method = method;
    const reply =
      this.isReady(connection, method) && !progress.abandoned
        ? connection.wire.call(method, args, progress)
        : this.prepareAndCall(connection, progress, method, args);
    if (!method.flags.mutates) return reply;
    return reply.then((value) => {
      this.#hasChangedSomething = true;
      return value;
    });
  }
}
