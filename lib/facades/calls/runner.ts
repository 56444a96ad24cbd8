import { performance } from 'node:perf_hooks';
import {
  CassandraError,
  InvalidRequestError,
  UnknownFamilyError,
  UnknownKeyspaceError,
  UnsupportedError,
} from '../../errors/index.js';
import { abortError, CALLER_SHRINKS, type Call } from '../../calls/call.js';
import { checkLevel, type LevelUse } from '../../model/consistency.js';
import { isDefinition } from '../../model/definition.js';
import {
  checkOptions,
  optionalFunction,
  optionalMilliseconds,
  optionalSignal,
  type Unchecked,
} from '../../calls/options.js';
import type { KeyspaceScope } from '../scope.js';
import { runCallback } from './callbacks.js';
import { isTraced, traced } from './diagnostics.js';
import { logFailure } from './failure-log.js';
import type { Gate } from './gate.js';

/** Long enough for a range read to time out on two nodes and succeed on a third. */
export const DEFAULT_TIMEOUT = 30_000;
/** The server gives a truncation 60 seconds, and schema changes wait for agreement. */
const DEFAULT_SLOW_TIMEOUT = 90_000;

/** What is the same for every call of one public method. */
export interface Signature {
  readonly operation: string;
  readonly options: ReadonlySet<string>;
  /** Present if the method takes a consistency level. */
  readonly levelFor?: LevelUse | undefined;
  /** Whether its failures carry an `outcome`. */
  readonly writes?: boolean | undefined;
  readonly slow?: boolean | undefined;
}

/** Hears how a call has ended, before its caller does. */
export interface Observer {
  onSuccess(): void;
  onFailure(error: unknown): void;
}

/** One call as the user made it, still unchecked. */
export interface Invocation {
  readonly signature: Signature;
  readonly family?: unknown;
  readonly level?: unknown;
  readonly options: unknown;
  readonly batchSize?: number | undefined;
  readonly queryText?: string | undefined;
  readonly observer?: Observer | undefined;
}

export type Work<Result> = (call: Call, options: Unchecked) => Promise<Result>;

function nameOf(family: unknown): string | undefined {
  if (isDefinition(family)) return family.name;
  return typeof family === 'string' ? family : undefined;
}

/** These are what a server answers when the schema that we hold is out of date. */
function suggestsStaleSchema(error: CassandraError): boolean {
  return [InvalidRequestError, UnknownFamilyError, UnknownKeyspaceError, UnsupportedError].some(
    (Class) => error instanceof Class,
  );
}

function guarded(onTrace: (sessionId: string) => unknown): Call['onTrace'] {
  return (sessionId) => void runCallback('onTrace', () => onTrace(sessionId));
}

/** Every public call passes through here, for its checks, its deadline, its diagnostics and its error. */
export class Runner {
  readonly scope: KeyspaceScope;
  readonly #gate: Gate;
  readonly #timeout: number | undefined;

  constructor(scope: KeyspaceScope, gate: Gate, timeout: number | undefined) {
    this.scope = scope;
    this.#gate = gate;
    this.#timeout = timeout;
  }

  /**
   * `work` starts before this returns, so it sees its arguments as they were passed. It may throw. An async function
   * would allocate twice as much.
   */
  run<Result>(invocation: Invocation, work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    try {
      this.#gate.enter();
    } catch (error) {
      return this.#reject(error, invocation);
    }
    const onSuccess = (result: Result) => {
      this.#gate.leave();
      invocation.observer?.onSuccess();
      return result;
    };
    try {
      const options = checkOptions(invocation.options, invocation.signature.options);
      const call = this.#begin(invocation, options, signal);
      const working = isTraced() ? this.#trace(invocation, work, call, options) : work(call, options);
      return working.then(onSuccess, (error) => this.#fail(error, invocation));
    } catch (error) {
      return this.#fail(error, invocation);
    }
  }

  #begin({ signature, level }: Invocation, options: Unchecked, ownSignal: AbortSignal | undefined): Call {
    const timeout =
      optionalMilliseconds(options.timeout, 'timeout') ??
      this.#timeout ??
      (signature.slow ? DEFAULT_SLOW_TIMEOUT : DEFAULT_TIMEOUT);
    const onTrace = optionalFunction(options.onTrace, 'onTrace');
    const usersSignal = optionalSignal(options.signal);
    const call: Call = {
      operation: signature.operation,
      consistency: signature.levelFor && checkLevel(level, signature.levelFor),
      timeout,
      deadline: performance.now() + timeout,
      signal: ownSignal ?? usersSignal,
      onTrace: onTrace && guarded(onTrace),
      node: undefined,
    };
    if (call.signal?.aborted) throw abortError(call);
    return (options as { [CALLER_SHRINKS]?: true })[CALLER_SHRINKS] ? { ...call, shrinks: true } : call;
  }

  #trace<Result>(invocation: Invocation, work: Work<Result>, call: Call, options: Unchecked): Promise<Result> {
    const { family, batchSize, queryText } = invocation;
    const subject = { keyspace: this.scope.name, family: nameOf(family), batchSize, queryText };
    return traced(call, subject, () => work(call, options));
  }

  #fail(error: unknown, invocation: Invocation): Promise<never> {
    this.#gate.leave();
    return this.#reject(error, invocation);
  }

  #reject(error: unknown, { signature, family, observer }: Invocation): Promise<never> {
    if (error instanceof CassandraError) {
      error.operation = signature.operation;
      if (signature.writes) error.outcome ??= 'not-applied';
      if (suggestsStaleSchema(error)) this.scope.families.forget(nameOf(family));
      logFailure(error);
    }
    observer?.onFailure(error);
    return Promise.reject(error);
  }
}
