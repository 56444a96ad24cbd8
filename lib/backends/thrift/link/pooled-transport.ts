import type { CassandraError } from '../../../errors/index.js';
import type { Call } from '../../../calls/call.js';
import type { TokenRange } from '../../../model/cluster.js';
import type { Request } from '../../../pool/contracts.js';
import type { Pool } from '../../../pool/pool.js';
import type { Method } from '../../../wire/method.js';
import type { Destination, Route, Session, Transport } from '../transport.js';
import type { Channel } from './channel.js';
import type { ReplicaCounter } from './replication.js';
import { Conversation, type Scope, SingleCall } from './request.js';
import { describeRing } from './rings.js';

/** A view of the pool from one keyspace. It holds no state of its own. */
export class PooledTransport implements Transport, Scope {
  readonly keyspace: string | undefined;
  readonly attemptTimeout: number | undefined;
  readonly background: boolean;
  readonly #pool: Pool<Channel>;
  readonly #replicas: ReplicaCounter | undefined;

  /** Without a replica counter it serves the client's own housekeeping. */
  constructor(pool: Pool<Channel>, keyspace?: string, replicas?: ReplicaCounter) {
    this.keyspace = keyspace;
    this.attemptTimeout = pool.settings.attemptTimeout;
    this.background = replicas === undefined;
    this.#pool = pool;
    this.#replicas = replicas;
  }

  send<Args, Result>(method: Method<Args, Result>, args: Args, route: Route, call: Call): Promise<Result> {
    return this.#execute(route, new SingleCall(this, route, call, method, args));
  }

  run<Result>(route: Route, call: Call, work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.#execute(route, new Conversation(this, route, call, work));
  }

  async ring(call: Call): Promise<TokenRange[]> {
    return [...this.#pool.learnRing(this.keyspace, await describeRing(this, this.keyspace, call)).ranges];
  }

  replicasOf(key: Buffer): readonly string[] {
    return this.#pool.findNearestReplicas(this.keyspace, key);
  }

  nodeFor(route: Route, call: Call): Destination | undefined {
    return this.#pool.choose({ keyspace: this.keyspace, route, call });
  }

  isSingleNode(): boolean {
    return this.#pool.settings.discover && this.#pool.nodes().length <= 1;
  }

  addDetails(error: CassandraError, method: string, call: Call): Promise<void> | undefined {
    return this.#replicas?.addDetails(error, this.keyspace, method, call);
  }

  #execute<Result>(route: Route, request: Request<Channel, Result>): Promise<Result> {
    const result = this.#pool.execute(request);
    if (route.kind !== 'schema') return result;
    // A keyspace may have come, gone or changed its replicas.
    return result.finally(() => {
      this.#replicas?.forget();
      this.#pool.refreshRings();
    });
  }
}
