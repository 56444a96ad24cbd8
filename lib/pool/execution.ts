import { performance } from 'node:perf_hooks';
import createDebug from 'debug';
import { type Attempt, type CassandraError, DeadlineExceededError } from '../errors/index.js';
import { createAbortError, createDeadlineError, onAbort } from '../calls/call.js';
import type { RetrySettings } from '../model/settings.js';
import { wasTried } from './balancer.js';
import type { Pooled, Request } from './contracts.js';
import { asCassandraError, conclude, copyOf, summarise } from './failures.js';
import type { Loan } from './lender.js';
import type { Place } from './line.js';
import type { Node } from './node.js';
import { backOff, decideRetry, type RetryBudget } from './retry.js';
import { Visit, type Visitor } from './visit.js';
import type { Watchdog, Watched } from './watchdog.js';

const debug = createDebug('teledamus:retry');

export const NO_ATTEMPTS: readonly Attempt[] = Object.freeze([]);

export interface Running extends Watched {
  /** Fails the call, if it is still open, and closes the connection that it is using. */
  cancel(error: CassandraError): void;
}

export interface ExecutionContext<Connection extends Pooled> {
  readonly watchdog: Watchdog<Running>;
  readonly budget: RetryBudget;
  readonly retry: RetrySettings;
  choose(request: Request<Connection, unknown>, attempts: readonly Attempt[]): Node<Connection> | undefined;
}

/**
 * One request from start to finish: wait for a connection, run, and on failure pause and go round again. It alone
 * handles the deadline, the signal and failover. It is a state machine, not an async loop, because racing every step
 * against a timer and a signal would cost a small call more than all else that the client does.
 */
export class Execution<Connection extends Pooled, Result> implements Running, Visitor<Connection, Result> {
  expiresAt = Infinity;
  readonly #context: ExecutionContext<Connection>;
  readonly #request: Request<Connection, Result>;
  readonly #resolve: (result: Result) => void;
  readonly #reject: (error: CassandraError) => void;
  readonly #watch: Place<Running>;
  readonly #stopListening: (() => void) | undefined;
  /** Absent during a pause and at the end. It outlasts an abort, until the late reply comes. */
  #visit: Visit<Connection, Result> | undefined;
  #attempts = NO_ATTEMPTS;
  #counted = 0;
  #settled = false;

  constructor(
    context: ExecutionContext<Connection>,
    request: Request<Connection, Result>,
    resolve: (result: Result) => void,
    reject: (error: CassandraError) => void,
  ) {
    this.#context = context;
    this.#request = request;
    this.#resolve = resolve;
    this.#reject = reject;
    this.#watch = context.watchdog.watch(this);
    if (!request.background) context.watchdog.holdProcess();
    const { signal } = request.call;
    this.#stopListening = signal && onAbort(signal, this.#abort.bind(this));
  }

  queueAt(node: Node<Connection>, now: number): void {
    this.#visit = new Visit(node, this, this.#attempts.length > 0, now);
    this.#expireBy(now + this.#request.attemptTimeout);
  }

  lend(loan: Loan<Connection>, now: number): void {
    const visit = this.#visit as Visit<Connection, Result>;
    const request = this.#request;
    visit.onLent(loan, now);
    this.#expireBy(now + request.attemptTimeout);
    // The watchdog is about to fire, and a write that is not sent has a known outcome.
    if (now >= request.call.deadline) return;
    request.call.node = visit.node;
    request.perform(loan.connection, visit);
  }

  turnAway(error: CassandraError): void {
    const visit = this.#visit as Visit<Connection, Result>;
    visit.onTurnedAway();
    this.#retryOrFail(visit, copyOf(error), performance.now());
  }

  expire(now: number): void {
    const visit = this.#visit;
    if (!this.#settled && now >= this.#request.call.deadline) this.#onDeadline(visit);
    else if (visit === undefined) this.#onPauseOver(now);
    else if (visit.connection === undefined) this.#onLongWait(visit, now);
    else this.#onAttemptTimeout(visit, now);
  }

  cancel(error: CassandraError): void {
    const visit = this.#visit;
    if (visit === undefined) return this.#fail(error);
    // A connection that was lent after the deadline has not been touched.
    if (visit.since < this.#request.call.deadline) visit.connection?.close(error);
    this.#giveUp(visit, error, performance.now());
  }

  onResult(visit: Visit<Connection, Result>, result: Result): void {
    if (visit !== this.#visit) return;
    const now = performance.now();
    visit.onSettled(undefined, now);
    this.#leave(visit, now, undefined);
    this.#stop();
    if (this.#settle()) this.#resolve(result);
  }

  onRejection(visit: Visit<Connection, Result>, thrown: unknown): void {
    if (visit !== this.#visit) return;
    const now = performance.now();
    const error = this.#request.explain(thrown, visit.connection as Connection);
    visit.onSettled(error, now);
    if (error !== undefined) this.#retryOrFail(visit, error, now);
    else this.#giveUp(visit, asCassandraError(thrown, visit.node.address), now);
  }

  #onDeadline(visit: Visit<Connection, Result> | undefined): void {
    visit?.onDeadline();
    this.cancel(createDeadlineError(this.#request.call));
  }

  #onPauseOver(now: number): void {
    const next = this.#nextNode();
    if (next === undefined) this.#fail((this.#attempts.at(-1) as Attempt).error);
    else this.queueAt(next, now);
  }

  #onAttemptTimeout(visit: Visit<Connection, Result>, now: number): void {
    const { attemptTimeout } = this.#request;
    const error = new DeadlineExceededError(`${visit.node.address} did not answer within ${attemptTimeout} ms`);
    visit.onAttemptTimeout(error);
    this.#retryOrFail(visit, error, now);
  }

  /** A queue that moves is only busy. One that has stood still for a whole attempt is left for another node's. */
  #onLongWait(visit: Visit<Connection, Result>, now: number): void {
    const { node } = visit;
    const { attemptTimeout } = this.#request;
    if (!node.hasAnsweredSince(now - attemptTimeout)) {
      node.doubt();
      const next = this.#nextNode();
      if (next !== undefined && next.health < node.health) {
        const error = new DeadlineExceededError(`${node.address} had no connection within ${attemptTimeout} ms`);
        this.#retryOrFail(visit, error, now);
        return;
      }
    }
    this.#expireBy(now + attemptTimeout);
  }

  /** The caller is told at once. A connection in use stays with this request, so that its late reply finds no other. */
  #abort(): void {
    const visit = this.#visit;
    const error = createAbortError(this.#request.call);
    if (visit?.connection === undefined) {
      this.cancel(error);
      return;
    }
    visit.abandoned = true;
    this.expiresAt = visit.since + this.#request.attemptTimeout;
    this.#record(visit, error);
    this.#tell(error);
  }

  #retryOrFail(visit: Visit<Connection, Result>, error: CassandraError, now: number): void {
    const { retry, budget } = this.#context;
    const staleConnection = visit.isStale && !wasTried(visit.node, this.#attempts);
    const attempt = this.#record(visit, error);
    this.#leave(visit, now, error);

    const next = this.#settled || this.#request.route.once ? undefined : this.#nextNode();
    if (next === undefined) return this.#fail(error);
    const anotherNode = !wasTried(next, this.#attempts);
    const { shrinks } = this.#request.call;
    const circumstances = {
      counted: this.#counted,
      maxAttempts: retry.maxAttempts,
      anotherNode,
      staleConnection,
      shrinks,
    };
    const verdict = decideRetry(attempt, this.#request.route, circumstances);
    const pause = anotherNode || verdict === 'free' ? 0 : backOff(this.#counted, retry.delay, retry.maxDelay);
    const isTooLate = now + pause >= this.#request.call.deadline;
    if (verdict === 'fail' || isTooLate || (verdict === 'budgeted' && !budget.spend())) {
      return this.#fail(summarise(error, this.#attempts));
    }

    debug('%s: %s on %s, trying again in %d ms', this.#request.call.operation, error.code, attempt.node, pause | 0);
    if (verdict !== 'free') this.#counted++;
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

  #record({ node, sent }: Visit<Connection, Result>, error: CassandraError): Attempt {
    const attempt = { node: node.address, error, sent };
    this.#attempts = [...this.#attempts, attempt];
    return attempt;
  }

  #leave(visit: Visit<Connection, Result>, now: number, error: CassandraError | undefined): void {
    this.#visit = undefined;
    if (!this.#request.background) visit.count(error, now);
    visit.leave(now);
  }

  #giveUp(visit: Visit<Connection, Result>, error: CassandraError, now: number): void {
    this.#record(visit, error);
    this.#leave(visit, now, error);
    this.#fail(error);
  }

  #stop(): void {
    this.expiresAt = Infinity;
    this.#context.watchdog.forget(this.#watch);
  }

  #fail(error: CassandraError): void {
    this.#stop();
    this.#tell(error);
  }

  #tell(error: CassandraError): void {
    if (!this.#settle()) return;
    const request = this.#request;
    conclude(error, request, this.#attempts);
    const annotating = request.annotate(error);
    if (annotating === undefined) this.#reject(error);
    else void annotating.then(() => this.#reject(error));
  }

  /** True the first time only. */
  #settle(): boolean {
    if (this.#settled) return false;
    this.#settled = true;
    this.#stopListening?.();
    if (!this.#request.background) this.#context.watchdog.releaseProcess();
    return true;
  }
}
