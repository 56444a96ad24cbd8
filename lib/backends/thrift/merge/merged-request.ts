import { performance } from 'node:perf_hooks';
import { type Call, createAbortError, createDeadlineError, onAbort } from '../../../calls/call.js';
import { type Attempt, type CassandraError, DeadlineExceededError, PoolExhaustedError } from '../../../errors/index.js';
import { formatAddress } from '../../../model/settings.js';
import type { Method, MethodFlags } from '../../../wire/method.js';
import type { Reader } from '../../../wire/reader.js';
import type { Writer } from '../../../wire/writer.js';
import type { Route, Transport } from '../transport.js';
import type { MergedCall } from './merged-call.js';
import type { MergeRule } from './rule.js';

/** Milliseconds that calls wait for the reply to their merged request before each is also sent alone. */
const MAX_SHARED_WAIT = 500;

/** What a merged request needs of the merger that made it. */
export interface MergeContext<Args, Result> {
  readonly transport: Transport;
  readonly rule: MergeRule<Args, Result>;
  sendAlone(args: Args, route: Route, call: Call): Promise<Result>;
  /** Has calls like this one go alone for a while, since it may have held up others. */
  suspend(args: Args): void;
}

/** The members that an attempt was written for, with their results. */
type Answers<Args, Result> = readonly [readonly MergedCall<Args, Result>[], readonly Result[]];

/**
 * One request on behalf of several calls. It has the latest of their deadlines, and each call leaves at its own
 * deadline or abort. It implements `Method` so that its arguments are combined only as it is written: a call that has
 * already failed as "not sent" is then left out.
 */
export class MergedRequest<Args, Result> implements Method<void, Answers<Args, Result>> {
  readonly name: string;
  readonly flags: MethodFlags;
  readonly #context: MergeContext<Args, Result>;
  readonly #call: Call;
  /** Aborts what is still running for the members once all have left. */
  readonly #abortController = new AbortController();
  /** Once the request is written, only the members that are in it. */
  #members: readonly MergedCall<Args, Result>[];
  #isSent = false;
  /** The request's attempts, once it has failed. */
  #failed: readonly Attempt[] | undefined;
  #deadlineTimer: NodeJS.Timeout | undefined;
  #waitTimer: NodeJS.Timeout | undefined;

  constructor(context: MergeContext<Args, Result>, members: readonly MergedCall<Args, Result>[]) {
    const { call: longest } = members.reduce((one, other) => (other.call.deadline > one.call.deadline ? other : one));
    this.name = context.rule.merged.name;
    this.flags = context.rule.merged.flags;
    this.#context = context;
    this.#members = members;
    this.#call = { ...longest, signal: this.#abortController.signal, node: undefined };
  }

  send(node: string): void {
    for (const member of this.#members) {
      const { call } = member;
      member.stopListening = call.signal && onAbort(call.signal, () => this.#interrupt(member, createAbortError(call)));
    }
    this.#watchDeadlines();
    const { kind, key } = this.#members[0]!.route;
    const calls = this.#members.length;
    const route = { kind, key, calls, idempotent: true, severalRows: true, once: true, prefer: [node] };
    this.#context.transport.send(this, undefined, route, this.#call).then(
      (answers) => this.#onAnswers(answers),
      (error: CassandraError) => this.#onFailure(error),
    );
  }

  /** A speculative read is written twice. The second time may leave out more members, but adds none. */
  writeArgs(writer: Writer): void {
    const { rule } = this.#context;
    this.#members = this.#members.filter(({ isWaiting }) => isWaiting);
    rule.merged.writeArgs(writer, rule.combine(this.#members.map(({ args }) => args)));
    this.#isSent = true;
    this.#waitTimer ??= this.#startWaitTimer();
  }

  readResult(reader: Reader): Answers<Args, Result> {
    const { rule } = this.#context;
    const members = this.#members;
    const all = members.map(({ args }) => args);
    return [members, rule.divide(rule.merged.readResult(reader), all)];
  }

  #onAnswers([members, results]: Answers<Args, Result>): void {
    const { rule } = this.#context;
    this.#stopTimers();
    let isRacing = false;
    for (let index = 0; index < members.length; index++) {
      const member = members[index]!;
      const result = results[index] as Result;
      if (rule.isWide(result)) this.#context.suspend(member.args);
      if (!member.isWaiting) continue;
      isRacing ||= member.isRacing;
      member.call.node = this.#call.node;
      member.succeed(result);
    }
    if (isRacing) this.#abortController.abort();
  }

  /** The error does not say which call caused it, so each is sent again alone. */
  #onFailure({ attempts }: CassandraError): void {
    this.#stopTimers();
    this.#failed = attempts;
    for (const member of this.#members) {
      const { args, route, call, isWaiting, isRacing } = member;
      if (!isWaiting || isRacing) continue;
      if (this.#isSent) this.#context.suspend(args);
      call.node = this.#call.node;
      member.follow(this.#context.sendAlone(args, route, call), attempts);
    }
  }

  /** A call with a short timeout keeps half of its time for going alone. */
  #startWaitTimer(): NodeJS.Timeout {
    const earliest = this.#members.reduce((time, { call }) => Math.min(time, call.deadline), Infinity);
    const wait = Math.min(MAX_SHARED_WAIT, Math.ceil((earliest - performance.now()) / 2));
    // Timers run before sockets are read, so after a busy spell the reply may be there already.
    return setTimeout(() => setImmediate(() => this.#raceEachAlone()), Math.max(wait, 1));
  }

  /** One wide row, or one whose replicas are slow, may be delaying the reply. Each call takes its first answer. */
  #raceEachAlone(): void {
    for (const member of this.#members) {
      if (!member.isWaiting) continue;
      const call = { ...member.call, signal: this.#abortController.signal };
      member.isRacing = true;
      this.#context.suspend(member.args);
      this.#context.sendAlone(member.args, member.route, call).then(
        (result) => this.#settle(member, call, () => member.succeed(result)),
        (error: CassandraError) => {
          member.isRacing = false;
          // Without room for the second request, the call goes on waiting for the first.
          if (error instanceof PoolExhaustedError && this.#failed === undefined) return;
          const slow = new DeadlineExceededError('The request that merged this call with others has had no answer');
          this.#settle(member, call, () => member.fail(error, this.#listAttempts(slow)));
        },
      );
    }
  }

  /** One timer for all. The last deadline is the request's own, which the pool watches. */
  #watchDeadlines(): void {
    const last = this.#call.deadline;
    const now = performance.now();
    let next = last;
    for (const member of this.#members) {
      const { call } = member;
      if (!member.isWaiting || call.deadline === last) continue;
      if (call.deadline <= now) this.#interrupt(member, createDeadlineError(call));
      else next = Math.min(next, call.deadline);
    }
    if (next < last) this.#deadlineTimer = setTimeout(() => this.#watchDeadlines(), Math.ceil(next - now));
  }

  #interrupt(member: MergedCall<Args, Result>, error: CassandraError): void {
    this.#settle(member, this.#call, () => member.fail(error, this.#listAttempts(error)));
  }

  /** Ends one member's call apart from the others. `source` is the call that knows its node. */
  #settle(member: MergedCall<Args, Result>, source: Call, end: () => void): void {
    if (!member.isWaiting) return;
    member.call.node = source.node;
    end();
    if (!this.#members.some(({ isWaiting }) => isWaiting)) this.#abortController.abort();
  }

  /** The attempts of this request, for a member that fails. If one is still running, it is shown with `error`. */
  #listAttempts(error: CassandraError): readonly Attempt[] {
    const { node } = this.#call;
    return this.#failed ?? (node ? [{ node: formatAddress(node), error, sent: this.#isSent }] : []);
  }

  #stopTimers(): void {
    clearTimeout(this.#deadlineTimer);
    clearTimeout(this.#waitTimer);
  }
}
