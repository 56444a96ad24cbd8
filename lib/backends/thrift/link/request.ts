import { UnavailableException } from '../../../../gen-thrift/index.js';
import type { CassandraError } from '../../../errors/index.js';
import type { Call } from '../../../calls/call.js';
import type { Progress, Receiver, Request } from '../../../pool/contracts.js';
import { noteOutcome } from '../../../pool/retry.js';
import type { Method } from '../../../wire/method.js';
import { ATTEMPT_TIMEOUTS } from '../../attempt-timeouts.js';
import type { Route, Session } from '../transport.js';
import type { Channel } from './channel.js';
import { translate } from './exceptions.js';
import { explainMissingLevel } from './missing-levels.js';
import { callOn, isReady } from './session.js';

/** What the requests of one transport share. */
export interface Scope {
  readonly keyspace: string | undefined;
  readonly attemptTimeout: number | undefined;
  readonly background: boolean;
  /** Whether the cluster is known to have one node. */
  isSingleNode(): boolean;
  addDetails(error: CassandraError, method: string, call: Call): Promise<void> | undefined;
}

function passOn<Result>(work: Promise<Result>, receiver: Receiver<Result>): void {
  work.then(
    (result) => receiver.resolve(result),
    (thrown) => receiver.reject(thrown),
  );
}

abstract class ThriftRequest<Result> implements Request<Channel, Result> {
  readonly route: Route;
  readonly call: Call;
  readonly #scope: Scope;

  constructor(scope: Scope, route: Route, call: Call) {
    this.#scope = scope;
    this.route = route;
    this.call = call;
  }

  get keyspace(): string | undefined {
    return this.#scope.keyspace;
  }

  get background(): boolean {
    return this.#scope.background || this.call.background === true;
  }

  get attemptTimeout(): number {
    return this.#scope.attemptTimeout ?? ATTEMPT_TIMEOUTS[this.route.kind];
  }

  get writes(): boolean {
    const { kind } = this.route;
    return kind !== 'read' && kind !== 'range' && kind !== 'describe';
  }

  /** The name of the Thrift method that was called last. */
  protected abstract get method(): string;

  abstract perform(channel: Channel, receiver: Receiver<Result>): void;

  translateError(thrown: unknown, { wire, node }: Channel): CassandraError | undefined {
    if (thrown === wire.failure) return wire.failure;
    const missingLevel = explainMissingLevel(thrown, this.call.consistency, node.release);
    if (missingLevel) return missingLevel;
    const { kind } = this.route;
    const error = translate(thrown, { node: wire.peer, kind, consistency: this.call.consistency });
    // Unavailable also stands for an overload with hints, which takes a second node. A counter's leader never reports it.
    const mayBeLateOverload =
      thrown instanceof UnavailableException &&
      (kind === 'write' || kind === 'cas') &&
      !node.release.has('earlyOverloadCheck') &&
      !this.#scope.isSingleNode();
    return error && mayBeLateOverload ? noteOutcome(error, 'unknown') : error;
  }

  addDetails(error: CassandraError): Promise<void> | undefined {
    return this.#scope.addDetails(error, this.method, this.call);
  }
}

export class SingleCall<Args, Result> extends ThriftRequest<Result> {
  readonly #method: Method<Args, Result>;
  readonly #args: Args;

  constructor(scope: Scope, route: Route, call: Call, method: Method<Args, Result>, args: Args) {
    super(scope, route, call);
    this.#method = method;
    this.#args = args;
  }

  protected get method(): string {
    return this.#method.name;
  }

  perform(channel: Channel, receiver: Receiver<Result>): void {
    if (isReady(channel, this, this.#method)) channel.wire.start(this.#method, this.#args, receiver, receiver);
    else passOn(callOn(channel, this, receiver, this.#method, this.#args), receiver);
  }
}

/** Methods that have changed something if they succeed. */
const CHANGES = /^(system_|truncate|insert|add|remove|cas|batch_mutate|atomic_)/;

export class Conversation<Result> extends ThriftRequest<Result> {
  protected method = '';
  readonly #work: (session: Session) => Promise<Result>;
  #hasChangedSomething = false;

  constructor(scope: Scope, route: Route, call: Call, work: (session: Session) => Promise<Result>) {
    super(scope, route, call);
    this.#work = work;
  }

  perform(channel: Channel, receiver: Receiver<Result>): void {
    passOn(this.#converse(channel, receiver), receiver);
  }

  async #converse(channel: Channel, progress: Progress): Promise<Result> {
    try {
      return await this.#work({
        node: channel.node,
        call: (method, args) => this.#step(channel, progress, method, args),
      });
    } finally {
      // Work that ends with a call still out must not hand its reply to the next borrower.
      if (channel.wire.isBusy) channel.close();
    }
  }

  /** A refusal of one step does not undo the steps before it. */
  override addDetails(error: CassandraError): Promise<void> | undefined {
    if (this.#hasChangedSomething) error.outcome = 'unknown';
    return super.addDetails(error);
  }

  #step<Args, Reply>(channel: Channel, progress: Progress, method: Method<Args, Reply>, args: Args): Promise<Reply> {
    this.method = method.name;
    const reply = callOn(channel, this, progress, method, args);
    if (!CHANGES.test(method.name)) return reply;
    return reply.then((value) => {
      this.#hasChangedSomething = true;
      return value;
    });
  }
}
