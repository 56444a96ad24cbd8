import { performance } from 'node:perf_hooks';
import createDebug from 'debug';
import {
  AbortedError,
  type Attempt,
  type CassandraError,
  ClientClosedError,
  DeadlineExceededError,
  OverloadedError,
} from '../../errors/index.js';
import { type Call, createDeadlineError, findInterruption, pause } from '../../calls/call.js';
import { type ConsistencyLevel, isLocal } from '../../model/consistency.js';
import type { BackendSettings } from '../../model/settings.js';
import { wasTried } from '../../pool/balancer.js';
import { summariseFailures } from '../../pool/failures.js';
import { backOff, decideRetry, type Operation, decideOutcome, RetryBudget } from '../../pool/retry.js';
import { ATTEMPT_TIMEOUTS } from '../attempt-timeouts.js';
import { Admission } from './admission.js';
import { FanOut } from './concurrency.js';
import type { Node } from './driver/node.js';
import type { Nodes } from './driver/nodes.js';
import { isTimeout, requestFailure } from './protocol/errors.js';
import { Visit } from './visit.js';

const debug = createDebug('teledamus:retry');

export type RequestKind = Exclude<keyof typeof ATTEMPT_TIMEOUTS, 'describe'>;

/** Work to run on a node, once for each attempt. */
export interface Request<Result> extends Operation {
  readonly kind: RequestKind;
  readonly consistency: ConsistencyLevel;
  /** With `key`, the row whose replicas are preferred. */
  readonly keyspace?: string | undefined;
  readonly key?: Buffer | undefined;
  /** The one node that can answer it. */
  readonly node?: Node | undefined;
  perform(visit: Visit): Promise<Result>;
}

const NO_ATTEMPTS: readonly Attempt[] = Object.freeze([]);

/** Runs requests with our deadlines, signals, failover and errors. The driver retries nothing. */
export class Executor {
  readonly nodes: Nodes;
  readonly settings: BackendSettings;
  readonly fanOut = new FanOut(() => this.#admission.capacity);
  readonly #budget: RetryBudget;
  readonly #admission: Admission;
  #turns = 0;

  constructor(nodes: Nodes, settings: BackendSettings) {
    this.nodes = nodes;
    this.settings = settings;
    this.#budget = new RetryBudget(settings.retry.budget);
    this.#admission = new Admission(settings.pool, () => nodes.all.length);
  }

  async run<Result>(request: Request<Result>, call: Call): Promise<Result> {
    let attempts = NO_ATTEMPTS;
    let counted = 0;
    let isAdmitted = false;
    this.#budget.earn();
    try {
      const turn = this.#admission.enter(call);
      if (turn !== undefined) await turn;
      isAdmitted = true;
      for (let node = this.#choose(request, attempts); ; node = this.#choose(request, attempts)) {
        const visit = this.#enter(node, request, call);
        try {
          const result = await request.perform(visit);
          this.#leave(visit, undefined, attempts);
          return result;
        } catch (thrown) {
          const error = this.#explain(thrown, visit, call);
          this.#leave(visit, error, attempts);
          attempts = [...attempts, { node: node.address, error, sent: visit.sent }];
          if (visit.call === call && error instanceof DeadlineExceededError) throw error;
          counted = await this.#awaitRetry(request, call, attempts, counted);
        }
      }
    } catch (error) {
      throw conclude(error as CassandraError, request, call, attempts);
    } finally {
      if (isAdmitted) this.#admission.leave(call);
    }
  }

  #choose({ node, keyspace, key, consistency }: Request<unknown>, attempts: readonly Attempt[]): Node {
    if (this.nodes.isClosed) throw new ClientClosedError('The client has been closed');
    return node ?? this.nodes.choose(keyspace, key, isLocal(consistency), attempts);
  }

  #enter(node: Node, { kind }: Request<unknown>, call: Call): Visit {
    const { attemptTimeout = ATTEMPT_TIMEOUTS[kind] } = this.settings;
    const now = performance.now();
    if (now >= call.deadline || call.signal?.aborted) throw findInterruption(call) as CassandraError;
    node.outstanding++;
    node.lastTurn = ++this.#turns;
    call.node = node;
    const deadline = now + attemptTimeout;
    const attemptCall = deadline < call.deadline ? { ...call, timeout: attemptTimeout, deadline } : call;
    return new Visit(node, attemptCall, now, this.settings);
  }

  #leave({ node, sent, startedAt }: Visit, error: CassandraError | undefined, earlier: readonly Attempt[]): void {
    node.outstanding--;
    if (sent) node.count(performance.now() - startedAt, error, earlier.length > 0);
  }

  #explain(thrown: unknown, visit: Visit, call: Call): CassandraError {
    if (thrown instanceof AbortedError) return thrown;
    if (this.nodes.isClosed) return new ClientClosedError('The client was closed before the reply came');
    if (!isTimeout(thrown)) return requestFailure(thrown, visit.node.address);
    const { node, silentChannel } = visit;
    if (visit.call === call) {
      if (silentChannel) node.doubt(silentChannel);
      return createDeadlineError(call);
    }
    if (silentChannel) node.discard(silentChannel);
    return new DeadlineExceededError(`${node.address} did not answer within ${visit.call.timeout} ms`);
  }

  /** Throws the last attempt's error unless there is to be another. Resolves how many have counted so far. */
  async #awaitRetry(request: Request<unknown>, call: Call, attempts: readonly Attempt[], counted: number) {
    const { maxAttempts, delay, maxDelay } = this.settings.retry;
    const last = attempts.at(-1) as Attempt;
    const anotherNode = !wasTried(this.#choose(request, attempts), attempts);
    const circumstances = { counted, maxAttempts, anotherNode, staleConnection: false, shrinks: call.shrinks };
    const verdict = decideRetry(last, describeOperation(request, [last]), circumstances);
    const wait = anotherNode ? 0 : backOff(counted, delay, maxDelay);
    const isTooLate = performance.now() + wait >= call.deadline;
    if (verdict === 'fail' || isTooLate || (verdict === 'budgeted' && !this.#budget.spend())) {
      throw summariseFailures(last.error, attempts);
    }
    debug('%s: %s on %s, trying again in %d ms', call.operation, last.error.code, last.node, wait | 0);
    if (wait > 0) await pause(call, wait);
    return verdict === 'free' ? counted : counted + 1;
  }
}

/** A coordinator can find itself overloaded after some replicas have the write, just as between the rows of a batch. */
function describeOperation(request: Request<unknown>, attempts: readonly Attempt[]): Operation {
  const { kind, idempotent, severalRows, severalSteps } = request;
  const wasOverloaded = isWrite(request) && attempts.some(({ error }) => error instanceof OverloadedError);
  return { idempotent, severalRows, severalSteps: severalSteps || wasOverloaded || kind === 'schema' };
}

function isWrite({ kind }: Request<unknown>): boolean {
  return kind !== 'read' && kind !== 'range';
}

function conclude(error: CassandraError, request: Request<unknown>, call: Call, attempts: readonly Attempt[]) {
  error.operation ??= call.operation;
  error.attempts = attempts;
  if (isWrite(request)) error.outcome = decideOutcome(attempts, describeOperation(request, attempts));
  return error;
}
