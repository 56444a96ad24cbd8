import { performance } from 'node:perf_hooks';
import createDebug from 'debug';
import { type Attempt, type CassandraError, DeadlineExceededError } from '../errors/index.js';
import { createAbortError, type Call, createDeadlineError, onAbort } from '../calls/call.js';
import type { BackendSettings } from '../model/settings.js';
import { copyError } from '../errors/copy.js';
import { type Tried, wasTried } from './balancer.js';
import type { Lease, PooledConnection, Request } from './contracts.js';
import { asCassandraError, attachAttempts, summariseFailures } from './failures.js';
import type { QueueHandle } from './linked-queue.js';
import type { Node } from './node.js';
import { ATTEMPT_TIMEOUTS, backOff, decideRetry, type RetryBudget } from './retry.js';
import { NodeAttempt, type AttemptListener } from './node-attempt.js';
import type { Watchdog, Watched } from './watchdog.js';

const debug = createDebug('teledamus:retry');

export const NO_ATTEMPTS: readonly Attempt[] = Object.freeze([]);

export interface Running extends Watched {
  /** Fails the call, if it is still open, and gives up on its reply. */
  cancel(error: CassandraError): void;
}

export interface ExecutionContext<Connection extends PooledConnection> {
  readonly watchdog: Watchdog<Running>;
  readonly budget: RetryBudget;
  readonly settings: BackendSettings;
  readonly isShared: boolean;
  choose(request: Request<Connection, unknown>, attempts: readonly Attempt[]): Node<Connection> | undefined;
  /** Called once, when the caller is about to get the result or the error. */
  onSettled(call: Call): void;
}

/**
 * One request from start to finish: wait for a connection, run, and on failure pause and go round again. It alone
 * handles the deadline, the signal and failover. It is a state machine, not an async loop, because racing every step
 * against a timer and a signal would cost a small call more than all else that the client does.
 */
export class Execution<Connection extends PooledConnection, Result>
  implements Running, AttemptListener<Connection, Result>
{
  expiresAt = Infinity;
  readonly #context: ExecutionContext<Connection>;
  readonly #request: Request<Connection, Result>;
  readonly #resolve: (result: Result) => void;
  readonly #reject: (error: CassandraError) => void;
  readonly #attemptTimeout: number;
  /** Whether it has one attempt and no more. */
  readonly #once: boolean;
  readonly #watch: QueueHandle<Running>;
  readonly #stopListening: (() => void) | undefined;
  /** Absent during a pause and at the end. It outlasts a caller who has stopped waiting, until the late reply comes. */
  #attempt: NodeAttempt<Connection, Result> | undefined;
  #attempts = NO_ATTEMPTS;
  #counted = 0;
  #settled = false;

  constructor(
    context: ExecutionContext<Connection>,
    request: Request<Connection, Result>,
    resolve: (result: Result) => void,
    reject: (error: CassandraError) => void,
    once = request.route.once === true,
  ) {
    this.#once = once;
    this.#context = context;
    this.#request = request;
    this.#resolve = resolve;
    this.#reject = reject;
    this.#watch = context.watchdog.watch(this);
    this.#attemptTimeout = context.settings.attemptTimeout ?? ATTEMPT_TIMEOUTS[request.route.kind];
    const { signal } = request.call;
    this.#stopListening = signal && onAbort(signal, this.abort.bind(this));
  }

  queueAt(node: Node<Connection>, now: number): void {
    this.#attempt = new NodeAttempt(node, this, this.#attempts.length > 0, now, this.#request.route.calls);
    this.#expireBy(now + this.#attemptTimeout);
  }

  accept(lease: Lease<Connection>, now: number): void {
    const attempt = this.#attempt as NodeAttempt<Connection, Result>;
    const request = this.#request;
    attempt.onLease(lease, now);
    this.#expireBy(now + this.#attemptTimeout);
    // The watchdog is about to fire, and a write that is not sent has a known outcome.
    if (now >= request.call.deadline) return;
    request.call.node = attempt.node;
    request.perform(lease.connection, attempt);
  }

  reject(error: CassandraError): void {
    const attempt = this.#attempt as NodeAttempt<Connection, Result>;
    attempt.onNoConnection();
    this.#retryOrFail(attempt, copyError(error), performance.now());
  }

  expire(now: number): void {
    const attempt = this.#attempt;
    if (!this.#settled && now >= this.#request.call.deadline) this.#onDeadline(attempt);
    else if (attempt === undefined) this.#onPauseOver(now);
    else if (attempt.connection === undefined) this.#onLongWait(attempt, now);
    else this.#onAttemptTimeout(attempt, now);
  }

  cancel(error: CassandraError): void {
    const attempt = this.#attempt;
    if (attempt === undefined) return this.#fail(error);
    // Nothing was sent under a lease that came after the deadline.
    if (attempt.since < this.#request.call.deadline) attempt.abandonLease(error);
    this.#giveUp(attempt, error, performance.now());
  }

  /** Fails the call, if it is still open. A request that has been sent keeps its connection for the late reply. */
  abort(): void {
    if (this.#settled) return;
    const attempt = this.#attempt;
    const error = createAbortError(this.#request.call);
    if (attempt?.connection === undefined) this.cancel(error);
    else this.#stopWaiting(attempt, error);
  }

  /** The nodes that it has tried, and the one that it is trying. */
  listNodes(): Tried {
    return this.#attempt === undefined ? this.#attempts : [...this.#attempts, { node: this.#attempt.node.address }];
  }

  onResult(attempt: NodeAttempt<Connection, Result>, result: Result): void {
    if (attempt !== this.#attempt) return;
    const now = performance.now();
    attempt.onSettled(undefined, now);
    this.#leave(attempt, now, undefined);
    this.#stop();
    if (!this.#settle()) return;
    // A speculative read may have noted another node since this attempt began.
    this.#request.call.node = attempt.node;
    this.#resolve(result);
  }

  onRejection(attempt: NodeAttempt<Connection, Result>, thrown: unknown): void {
    if (attempt !== this.#attempt) return;
    const now = performance.now();
    const error = this.#request.translateError(thrown, attempt.connection as Connection);
    attempt.onSettled(error, now);
    if (error !== undefined) this.#retryOrFail(attempt, error, now);
    else this.#giveUp(attempt, asCassandraError(thrown, attempt.node.address), now);
  }

  #onDeadline(attempt: NodeAttempt<Connection, Result> | undefined): void {
    attempt?.onDeadline();
    const error = createDeadlineError(this.#request.call);
    // One caller's short deadline is no reason to replace a connection that others share.
    const isRunning = attempt?.connection !== undefined && attempt.since < this.#request.call.deadline;
    if (isRunning && this.#context.isShared) this.#stopWaiting(attempt, error);
    else this.cancel(error);
  }

  #onPauseOver(now: number): void {
    const next = this.#nextNode();
    if (next === undefined) this.#fail((this.#attempts.at(-1) as Attempt).error);
    else this.queueAt(next, now);
  }

  #onAttemptTimeout(attempt: NodeAttempt<Connection, Result>, now: number): void {
    const error = new DeadlineExceededError(`${attempt.node.address} did not answer within ${this.#attemptTimeout} ms`);
    attempt.onAttemptTimeout(error);
    this.#retryOrFail(attempt, error, now);
  }

  /** Moves to a healthier node if this one has answered nothing for a whole attempt. Otherwise it is only busy. */
  #onLongWait(attempt: NodeAttempt<Connection, Result>, now: number): void {
    const { node } = attempt;
    const attemptTimeout = this.#attemptTimeout;
    if (!node.hasAnsweredSince(now - attemptTimeout)) {
      node.doubt();
      const next = this.#nextNode();
      if (next !== undefined && next.health < node.health) {
        const error = new DeadlineExceededError(`${node.address} had no connection within ${attemptTimeout} ms`);
        this.#retryOrFail(attempt, error, now);
        return;
      }
    }
    this.#expireBy(now + attemptTimeout);
  }

  /** Fails the call at once, but keeps the lease until the late reply comes or the attempt times out. */
  #stopWaiting(attempt: NodeAttempt<Connection, Result>, error: CassandraError): void {
    attempt.abandoned = true;
    this.expiresAt = attempt.since + this.#attemptTimeout;
    this.#record(attempt, error);
    this.#rejectCaller(error);
  }

  #retryOrFail(attempt: NodeAttempt<Connection, Result>, error: CassandraError, now: number): void {
    const { budget } = this.#context;
    const { retry } = this.#context.settings;
    const staleConnection = attempt.isStale && !wasTried(attempt.node, this.#attempts);
    const record = this.#record(attempt, error);
    this.#leave(attempt, now, error);

    const next = this.#settled || this.#once ? undefined : this.#nextNode();
    if (next === undefined) return this.#fail(error);
    const anotherNode = !wasTried(next, this.#attempts);
    const { shrinks } = this.#request.call;
    const context = { counted: this.#counted, maxAttempts: retry.maxAttempts, anotherNode, staleConnection, shrinks };
    const decision = decideRetry(record, this.#request.route, context);
    const pause = anotherNode || decision === 'free' ? 0 : backOff(this.#counted, retry.delay, retry.maxDelay);
    const isTooLate = now + pause >= this.#request.call.deadline;
    if (decision === 'fail' || isTooLate || (decision === 'budgeted' && !budget.spend())) {
      return this.#fail(summariseFailures(error, this.#attempts));
    }

    debug('%s: %s on %s, trying again in %d ms', this.#request.call.operation, error.code, record.node, pause | 0);
    if (decision !== 'free') this.#counted++;
    if (pause === 0) this.queueAt(next, now);
    else this.#expireBy(now + pause);
  }

  #nextNode(): Node<Connection> | undefined {
    return this.#context.choose(this.#request, this.#attempts);
  }

  #expireBy(time: number): void {
    this.expiresAt = Math.min(time, this.#request.call.deadline);
    this.#context.watchdog.wakeBy(this.expiresAt);
  }

  #record({ node, sent }: NodeAttempt<Connection, Result>, error: CassandraError): Attempt {
    const record = { node: node.address, error, sent };
    this.#attempts = [...this.#attempts, record];
    return record;
  }

  #leave(attempt: NodeAttempt<Connection, Result>, now: number, error: CassandraError | undefined): void {
    this.#attempt = undefined;
    if (!this.#request.call.background) attempt.count(error, now);
    attempt.leave(now);
  }

  #giveUp(attempt: NodeAttempt<Connection, Result>, error: CassandraError, now: number): void {
    this.#record(attempt, error);
    this.#leave(attempt, now, error);
    this.#fail(error);
  }

  #stop(): void {
    this.expiresAt = Infinity;
    this.#context.watchdog.forget(this.#watch);
  }

  #fail(error: CassandraError): void {
    this.#stop();
    this.#rejectCaller(error);
  }

  #rejectCaller(error: CassandraError): void {
    if (!this.#settle()) return;
    const request = this.#request;
    attachAttempts(error, request, this.#attempts);
    const adding = request.addDetails?.(error);
    if (adding === undefined) this.#reject(error);
    else void adding.then(() => this.#reject(error));
  }

  /** Marks the call as settled. Returns false if it was already. */
  #settle(): boolean {
    if (this.#settled) return false;
    this.#settled = true;
    this.#stopListening?.();
    this.#context.onSettled(this.#request.call);
    return true;
  }
}
