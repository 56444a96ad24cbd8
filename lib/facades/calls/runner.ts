import {
  CassandraError,
  InvalidRequestError,
  UnknownFamilyError,
  UnknownKeyspaceError,
  UnsupportedError,
} from '../../errors/index.js';
import { abortError, type Call } from '../../model/call.js';
import { checkLevel, type LevelUse } from '../../model/consistency.js';
import { isDefinition } from '../../model/definition.js';
import {
  checkOptions,
  optionalFunction,
  optionalMilliseconds,
  optionalSignal,
  type Unchecked,
} from '../../model/options.js';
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

/** One call as the user made it, still unchecked. */
export interface Invocation {
  readonly signature: Signature;
  readonly family?: unknown;
  readonly level?: unknown;
  readonly options: unknown;
  readonly batchSize?: number | undefined;
  readonly queryText?: string | undefined;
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

  /** `work` starts before this returns, so it sees its arguments as they were passed. It may throw. */
  async run<Result>(invocation: Invocation, work: Work<Result>, signal?: AbortSignal): Promise<Result> {
    try {
      this.#gate.enter();
    } catch (error) {
      throw this.#explain(error, invocation);
    }
    try {
      const options = checkOptions(invocation.options, invocation.signature.options);
      const call = this.#begin(invocation, options, signal);
      return await (isTraced() ? this.#trace(invocation, call, () => work(call, options)) : work(call, options));
    } catch (error) {
      throw this.#explain(error, invocation);
    } finally {
      this.#gate.leave();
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
      onTrace: onTrace && ((sessionId) => void runCallback('onTrace', () => onTrace(sessionId))),
      node: undefined,
    };
    if (call.signal?.aborted) throw abortError(call);
    return call;
  }

  #trace<Result>(invocation: Invocation, call: Call, work: () => Promise<Result>): Promise<Result> {
    const { family, batchSize, queryText } = invocation;
    return traced(call, { keyspace: this.scope.name, family: nameOf(family), batchSize, queryText }, work);
  }

  #explain(error: unknown, { signature, family }: Invocation): unknown {
    if (!(error instanceof CassandraError)) return error;
    error.operation = signature.operation;
    if (signature.writes) error.outcome ??= 'not-applied';
    if (suggestsStaleSchema(error)) this.scope.families.forget(nameOf(family));
    logFailure(error);
    return error;
  }
}
