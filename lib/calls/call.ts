import { setMaxListeners } from 'node:events';
import { performance } from 'node:perf_hooks';
import { AbortedError, type CassandraError, DeadlineExceededError } from '../errors/index.js';
import type { ConsistencyLevel } from '../model/consistency.js';

/** One call of the public API, or one page of an iterator. Every request that it makes shares its deadline. */
export interface Call {
  /** The public method's name. */
  readonly operation: string;
  /** Absent for schema and cluster calls. */
  readonly consistency: ConsistencyLevel | undefined;
  /** Milliseconds that the call was given. */
  readonly timeout: number;
  /** When they run out, on the scale of `performance.now()`. */
  readonly deadline: number;
  readonly signal: AbortSignal | undefined;
  /** If present, the server traces each data request, and this gets the trace's session id. It never throws. */
  readonly onTrace: ((sessionId: string) => void) | undefined;
  /** Set where no caller waits for the answer, so that it must not keep the process alive. */
  readonly background?: true;
  /** Set where the caller answers a read timeout by asking for less, so that the request is not sent again as it is. */
  readonly shrinks?: true;
  /** The back end notes the node that it last sent to, for diagnostics. */
  node: CallNode | undefined;
  /** The pool that has let one of its requests in, and so will not refuse the others for a full queue. */
  admittedBy: object | undefined;
}

/** An option for our own layers above the public API: set to `true`, it gives the call `shrinks`. */
export const CALLER_SHRINKS: unique symbol = Symbol('caller shrinks');

export interface CallNode {
  readonly host: string;
  readonly port: number;
  readonly datacenter?: string | undefined;
}

/** A call that the client makes for itself, such as a probe or a refresh of the ring. */
export function createInternalCall(operation: string, timeout: number, signal?: AbortSignal): Call {
  const deadline = performance.now() + timeout;
  return {
    operation,
    consistency: undefined,
    timeout,
    deadline,
    signal,
    onTrace: undefined,
    node: undefined,
    admittedBy: undefined,
  };
}

/** The same for one that no caller waits for. It neither keeps the process alive nor shows in the statistics. */
export function createBackgroundCall(operation: string, timeout: number): Call {
  return { ...createInternalCall(operation, timeout), background: true };
}

const NEAREST_READ_LEVELS = new Map<unknown, ConsistencyLevel>([
  ['ANY', 'ONE'],
  ['SERIAL', 'QUORUM'],
  ['LOCAL_SERIAL', 'LOCAL_QUORUM'],
]);

/** The call, at the level nearest to its own that any read takes. Ranges and multigets refuse the serial ones. */
export function asPlainRead(call: Call): Call {
  return { ...call, consistency: NEAREST_READ_LEVELS.get(call.consistency) ?? call.consistency };
}

export function createDeadlineError(call: Call): DeadlineExceededError {
  return new DeadlineExceededError(`${call.operation} did not finish within its timeout of ${call.timeout} ms`);
}

export function createAbortError(call: Call): AbortedError {
  return new AbortedError(`${call.operation} was aborted`, { cause: call.signal?.reason });
}

/** The reason why a call may not go on, if there is one. */
export function findInterruption(call: Call): CassandraError | undefined {
  if (call.signal?.aborted) return createAbortError(call);
  return performance.now() >= call.deadline ? createDeadlineError(call) : undefined;
}

const abortListeners = new WeakMap<AbortSignal, Set<() => void>>();

function runAbortListeners(this: AbortSignal): void {
  for (const listener of abortListeners.get(this) ?? []) listener();
}

/** Listens through one real listener per signal: Node warns above ten, and its list is slow to search. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  let listeners = abortListeners.get(signal);
  if (listeners === undefined) abortListeners.set(signal, (listeners = new Set()));
  if (listeners.size === 0) signal.addEventListener('abort', runAbortListeners);
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) signal.removeEventListener('abort', runAbortListeners);
  };
}

/** Settles as `work` does, or rejects at the call's deadline or abort. The work itself is not stopped. */
export function withDeadline<Result>(call: Call, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const interrupt = (error: CassandraError) => {
      stopWatching();
      reject(error);
    };
    const timer = setTimeout(() => interrupt(createDeadlineError(call)), Math.ceil(call.deadline - performance.now()));
    const stopListening = call.signal && onAbort(call.signal, () => interrupt(createAbortError(call)));
    const stopWatching = () => {
      clearTimeout(timer);
      stopListening?.();
    };
    void work.then(resolve, reject).then(stopWatching);
    if (call.signal?.aborted) interrupt(createAbortError(call));
  });
}

/** Waits for some milliseconds, or rejects at the call's deadline or abort. */
export async function pause(call: Call, milliseconds: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await withDeadline(call, new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))));
  } finally {
    clearTimeout(timer);
  }
}

const FIRST_POLL_DELAY = 20;
const MAX_POLL_DELAY = 500;

/** Asks `isDone` at growing intervals until it says yes. Rejects at the call's deadline or abort. */
export async function pollUntil(call: Call, isDone: () => Promise<boolean>): Promise<void> {
  for (let delay = FIRST_POLL_DELAY; !(await isDone()); delay = Math.min(2 * delay, MAX_POLL_DELAY)) {
    await pause(call, delay);
  }
}

/** A controller that also aborts when `parent` does. Always abort it in the end, so that it lets go of its parent. */
export function linkAbortController(parent: AbortSignal | undefined): AbortController {
  const controller = new AbortController();
  // Each waiting split or batch listens, which is no leak.
  setMaxListeners(0, controller.signal);
  if (parent?.aborted) controller.abort(parent.reason);
  else if (parent)
    onAbort(
      controller.signal,
      onAbort(parent, () => controller.abort(parent.reason)),
    );
  return controller;
}
