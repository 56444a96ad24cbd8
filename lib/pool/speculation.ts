// The `speculate` option: a read that is slow to be answered also goes to a second node.

import { performance } from 'node:perf_hooks';
import { AbortedError, type CassandraError, ClientClosedError } from '../errors/index.js';
import { isSerial } from '../model/consistency.js';
import type { SpeculateSettings } from '../model/settings.js';
import type { Tried } from './balancer.js';
import type { PooledConnection, Request, RequestKind, Routable } from './contracts.js';
import { Execution, type ExecutionContext, type Running } from './execution.js';
import { LatencyRecorder } from './latency.js';
import type { QueueHandle } from './linked-queue.js';
import type { Node } from './node.js';
import { isTransient, isWrite } from './retry.js';

/** Milliseconds that stand in for `'p99'` until this many reads have been timed. */
const FIRST_DELAY = 100;
const FIRST_SAMPLES = 32;

/** A serial read is a Paxos round, which a second one would disturb. A trace covers one request. */
export function maySpeculate({ route, call }: Routable): boolean {
  const isForOneNode = route.node !== undefined || route.anyDatacenter === true;
  return route.idempotent && !isWrite(route.kind) && !isForOneNode && !isSerial(call.consistency) && !call.onTrace;
}

/** How long reads of one kind wait before they go to a second node. */
class Delay {
  milliseconds: number;
  readonly #latency: LatencyRecorder | undefined;

  constructor(after: SpeculateSettings['after']) {
    this.milliseconds = after === 'p99' ? FIRST_DELAY : after;
    if (after === 'p99') this.#latency = new LatencyRecorder();
  }

  /** Sorting the samples for every read would cost more than the read, so the percentile is renewed in steps. */
  record(milliseconds: number): void {
    const latency = this.#latency;
    if (latency === undefined) return;
    latency.record(milliseconds);
    const step = latency.count < 8 * FIRST_SAMPLES ? FIRST_SAMPLES : 8 * FIRST_SAMPLES;
    if (latency.count % step === 0) this.milliseconds = latency.percentiles()!.p99;
  }
}

/** One delay for each kind of read, since a page of a range takes far longer than a row. */
export function createDelays({ after }: SpeculateSettings): Partial<Record<RequestKind, Delay>> {
  return { read: new Delay(after), range: new Delay(after), describe: new Delay(after) };
}

export interface SpeculationContext<Connection extends PooledConnection> extends ExecutionContext<Connection> {
  /** The node for a second request, if there is a good one and the retry budget allows it. */
  admitSpeculation(request: Routable, tried: Tried): Node<Connection> | undefined;
}

/**
 * A read as a race between two executions. The first is an ordinary one, with retries. The second starts after the
 * delay and has one attempt. The caller gets whichever answer comes first, or else the error of the first execution.
 */
export class Speculation<Connection extends PooledConnection, Result> implements Running {
  expiresAt = Infinity;
  readonly #context: SpeculationContext<Connection>;
  readonly #request: Request<Connection, Result>;
  readonly #delay: Delay;
  readonly #resolve: (result: Result) => void;
  readonly #reject: (error: CassandraError) => void;
  readonly #watch: QueueHandle<Running>;
  readonly #first: Execution<Connection, Result>;
  /** Present while it runs. */
  #second: Execution<Connection, Result> | undefined;
  #firstError: CassandraError | undefined;
  #startedAt = 0;
  #isSettled = false;

  constructor(
    context: SpeculationContext<Connection>,
    request: Request<Connection, Result>,
    delay: Delay,
    resolve: (result: Result) => void,
    reject: (error: CassandraError) => void,
  ) {
    this.#context = context;
    this.#request = request;
    this.#delay = delay;
    this.#resolve = resolve;
    this.#reject = reject;
    this.#watch = context.watchdog.watch(this);
    this.#first = new Execution(context, request, this.#onAnswer, this.#onFirstFailure);
  }

  queueAt(node: Node<Connection>, now: number): void {
    this.#startedAt = now;
    this.#first.queueAt(node, now);
    this.expiresAt = now + this.#delay.milliseconds;
    this.#context.watchdog.wakeBy(this.expiresAt);
  }

  expire(now: number): void {
    this.expiresAt = Infinity;
    const request = this.#request;
    if (now >= request.call.deadline || request.call.signal?.aborted) return;
    const node = this.#context.admitSpeculation(request, this.#first.listNodes());
    if (node === undefined) return;
    this.#second = new Execution(this.#context, request, this.#onAnswer, this.#onSecondFailure, true);
    this.#second.queueAt(node, now);
  }

  abort(): void {
    this.#first.abort();
    this.#second?.abort();
  }

  /** The pool cancels each execution itself. */
  cancel(): void {}

  readonly #onAnswer = (result: Result): void => {
    if (!this.#settle()) return;
    this.#delay.record(performance.now() - this.#startedAt);
    this.#resolve(result);
  };

  /** A refusal is an answer, which the second node would only repeat. */
  readonly #onFirstFailure = (error: CassandraError): void => {
    if (this.#second !== undefined && isTransient(error)) this.#firstError = error;
    else if (this.#settle()) this.#reject(error);
  };

  /** A caller who has aborted the read, or closed the client, is told that. */
  readonly #onSecondFailure = (error: CassandraError): void => {
    this.#second = undefined;
    if (this.#firstError === undefined || !this.#settle()) return;
    this.#reject(error instanceof AbortedError || error instanceof ClientClosedError ? error : this.#firstError);
  };

  /** Ends the race. Returns false if it had ended already. */
  #settle(): boolean {
    if (this.#isSettled) return false;
    this.#isSettled = true;
    this.expiresAt = Infinity;
    this.#context.watchdog.forget(this.#watch);
    this.abort();
    return true;
  }
}
