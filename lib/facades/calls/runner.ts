import { performance } from 'node:perf_hooks';
import { type Call, CALLER_SHRINKS, createAbortError } from '../../calls/call.js';
import {
  checkOptions,
  optionalFunction,
  optionalMilliseconds,
  optionalSignal,
  type Unchecked,
} from '../../calls/options.js';
import { CassandraError, ClientClosedError } from '../../errors/index.js';
import { checkLevel, type LevelUse } from '../../model/consistency.js';
import { isDefinition } from '../../model/definition.js';
import type { KeyspaceScope } from '../../operations/scope.js';
import { runCallback } from './callbacks.js';
import { callChannel, logFailure, traceCall } from './diagnostics.js';

/** Long enough for a range read to time out on two nodes and succeed on a third. */
export const DEFAULT_TIMEOUT = 30_000;
/** The server gives a truncation 60 seconds, and schema changes wait for agreement. */
export const DEFAULT_SLOW_TIMEOUT = 90_000;

/** What is the same for every call of one public method. */
export interface MethodSpec {
  readonly operation: string;
  readonly options: ReadonlySet<string>;
  /** Present if the method takes a consistency level. */
  readonly levelFor?: LevelUse | undefined;
  /** Whether its failures carry an `outcome`. */
  readonly writes?: boolean | undefined;
  readonly slow?: boolean | undefined;
}

/** Callbacks for a call's end, which run before its caller resumes. Not a `then`, to save a promise per call. */
export interface CallListener {
  onSuccess(): void;
  onFailure(error: unknown): void;
}

/** One call as the user made it, still unchecked. */
export interface Invocation {
  readonly method: MethodSpec;
  readonly family?: unknown;
  readonly level?: unknown;
  readonly options: unknown;
  readonly batchSize?: number | undefined;
  readonly queryText?: string | undefined;
  readonly listener?: CallListener | undefined;
}

export type Work<Result> = (call: Call, options: Unchecked) => Promise<Result>;

function findFamilyName(family: unknown): string | undefined {
  if (isDefinition(family)) return family.name;
  return typeof family === 'string' ? family : undefined;
}

function guardOnTrace(onTrace: (sessionId: string) => unknown): Call['onTrace'] {
  return (sessionId) => void runCallback('onTrace', () => onTrace(sessionId));
}

/** Counts a client's running calls, so that closing can refuse new ones and wait for the rest. */
export class InFlightCalls {
  readonly #parent: InFlightCalls | undefined;
  #running = 0;
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  /** The calls of `db.keyspace(name)` count in its parent too, and are refused once that has closed. */
  constructor(parent?: InFlightCalls) {
    this.#parent = parent;
  }

  enter(): void {
    if (this.#drained !== undefined) throw new ClientClosedError('The client has been closed');
    this.#parent?.enter();
    this.#running++;
  }

  leave(): void {
    this.#parent?.leave();
    if (--this.#running === 0) this.#onDrained?.();
  }

  /** Resolves when the last running call has settled, which its deadline ensures. */
  close(): Promise<void> {
    this.#drained ??= this.#running === 0 ? Promise.resolve() : new Promise((resolve) => (this.#onDrained = resolve));
    return this.#drained;
  }
}

/** Every public call passes through here, for its checks, its deadline, its diagnostics and its error. */
export class CallRunner {
  readonly scope: KeyspaceScope;
  readonly #inFlight: InFlightCalls;
  readonly #timeout: number | undefined;

  constructor(scope: KeyspaceScope, inFlight: InFlightCalls, timeout: number | undefined) {
    this.scope = scope;
    this.#inFlight = inFlight;
    this.#timeout = timeout;
  }

  /**
   * `work` starts before this returns, so it sees its arguments as they were passed. It may throw. An async function
   * would allocate twice as much.
   */
  run<Result>(invocation: Invocation, work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    try {
      this.#inFlight.enter();
    } catch (error) {
      return this.#reject(error, invocation);
    }
    const onSuccess = (result: Result) => {
      this.#inFlight.leave();
      invocation.listener?.onSuccess();
      return result;
    };
    try {
      const options = checkOptions(invocation.options, invocation.method.options);
      const call = this.#begin(invocation, options, signal);
      const working = callChannel.hasSubscribers ? this.#trace(invocation, work, call, options) : work(call, options);
      return working.then(onSuccess, (error) => this.#fail(error, invocation));
    } catch (error) {
      return this.#fail(error, invocation);
    }
  }

  #begin({ method, level }: Invocation, options: Unchecked, ownSignal: AbortSignal | undefined): Call {
    const timeout =
      optionalMilliseconds(options.timeout, 'timeout') ??
      this.#timeout ??
      (method.slow ? DEFAULT_SLOW_TIMEOUT : DEFAULT_TIMEOUT);
    const onTrace = optionalFunction(options.onTrace, 'onTrace');
    const usersSignal = optionalSignal(options.signal);
    const call: Call = {
      operation: method.operation,
      consistency: method.levelFor && checkLevel(level, method.levelFor),
      timeout,
      deadline: performance.now() + timeout,
      signal: ownSignal ?? usersSignal,
      onTrace: onTrace && guardOnTrace(onTrace),
      node: undefined,
      admittedBy: undefined,
    };
    if (call.signal?.aborted) throw createAbortError(call);
    return (options as { [CALLER_SHRINKS]?: true })[CALLER_SHRINKS] ? { ...call, shrinks: true } : call;
  }

  #trace<Result>(invocation: Invocation, work: Work<Result>, call: Call, options: Unchecked): Promise<Result> {
    const { family, batchSize, queryText } = invocation;
    const subject = { keyspace: this.scope.name, family: findFamilyName(family), batchSize, queryText };
    return traceCall(call, subject, () => work(call, options));
  }

  #fail(error: unknown, invocation: Invocation): Promise<never> {
    this.#inFlight.leave();
    return this.#reject(error, invocation);
  }

  #reject(error: unknown, { method, family, listener }: Invocation): Promise<never> {
    if (error instanceof CassandraError) {
      error.operation = method.operation;
      if (method.writes) error.outcome ??= 'not-applied';
      this.scope.families.forgetIfStale(error, findFamilyName(family));
      logFailure(error);
    }
    listener?.onFailure(error);
    return Promise.reject(error);
  }
}
