import { performance } from 'node:perf_hooks';
import { type Call, createAbortError, createDeadlineError, onAbort } from '../../../calls/call.js';
import { type Attempt, type CassandraError, DeadlineExceededError, PoolExhaustedError } from '../../../errors/index.js';
import { formatAddress } from '../../../model/settings.js';
import type { Running } from '../../../pool/execution.js';
import type { QueueHandle } from '../../../pool/linked-queue.js';
import type { Watchdog } from '../../../pool/watchdog.js';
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
  /** The pool's, whose timer stops when the client closes. */
  readonly watchdog: Watchdog<Running>;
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
export class MergedRequest<Args, Result> implements Method<void, Answers<Args, Result>>, Running {
  readonly name: string;
  readonly flags: MethodFlags;
  expiresAt = Infinity;
  readonly #context: MergeContext<Args, Result>;
  readonly #call: Call;
  readonly #watch: QueueHandle<Running>;
  /** Once the request is written, only the members that are in it. */
  #members: readonly MergedCall<Args, Result>[];
  /** This request, and those that race with it. */
  readonly #executions: { abort(): void }[] = [];
  #isSent = false;
  /** When the members are also sent alone. It is set as the request is written. */
  #raceAt = Infinity;
  /** The request's attempts, once it has failed. */
  #failed: readonly Attempt[] | undefined;

  constructor(context: MergeContext<Args, Result>, members: readonly MergedCall<Args, Result>[]) {
    const { call: longest } = members.reduce((one, other) => (other.call.deadline > one.call.deadline ? other : one));
    this.name = context.rule.merged.name;
    this.flags = context.rule.merged.flags;
    this.#context = context;
    this.#members = members;
    this.#call = { ...longest, signal: undefined, node: undefined };
    this.#watch = context.watchdog.watch(this);
  }

  send(node: string): void {
    for (const member of this.#members) {
      const { call } = member;
      member.stopListening = call.signal && onAbort(call.signal, () => this.#interrupt(member, createAbortError(call)));
    }
    this.#expireBy(this.#findEarliestDeadline());
    const { kind, key } = this.#members[0]!.route;
    const route: Route = {
      kind,
      key,
      idempotent: true,
      severalRows: true,
      once: true,
      prefer: [node],
      calls: this.#members.length,
      onStart: (execution) => this.#executions.push(execution),
    };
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
    if (this.#isSent) return;
    this.#isSent = true;
    // A call with a short timeout keeps half of its time for going alone.
    const now = performance.now();
    this.#raceAt = now + Math.min(MAX_SHARED_WAIT, (Math.min(this.expiresAt, this.#call.deadline) - now) / 2);
    this.#expireBy(this.#raceAt);
  }

  readResult(reader: Reader): Answers<Args, Result> {
    const { rule } = this.#context;
    const members = this.#members;
    const all = members.map(({ args }) => args);
    return [members, rule.divide(rule.merged.readResult(reader), all)];
  }

  expire(now: number): void {
    for (const member of this.#members) {
      const { isWaiting, call } = member;
      const isOverdue = call.deadline <= now && call.deadline < this.#call.deadline;
      if (isWaiting && isOverdue) this.#interrupt(member, createDeadlineError(call));
    }
    if (now >= this.#raceAt) this.#raceEachAlone();
    this.#expireBy(Math.min(this.#findEarliestDeadline(), this.#raceAt));
  }

  /** The pool cancels the executions itself. */
  cancel(): void {}

  #onAnswers([members, results]: Answers<Args, Result>): void {
    const { rule, watchdog } = this.#context;
    watchdog.forget(this.#watch);
    for (let index = 0; index < members.length; index++) {
      const member = members[index]!;
      const result = results[index] as Result;
      if (rule.isWide(result)) this.#context.suspend(member.args);
      if (!member.isWaiting) continue;
      member.call.node = this.#call.node;
      member.succeed(result);
    }
    this.#abortAll();
  }

  /** The error does not say which call caused it, so each is sent again alone. */
  #onFailure({ attempts }: CassandraError): void {
    this.#context.watchdog.forget(this.#watch);
    this.#failed = attempts;
    for (const member of this.#members) {
      const { args, route, call, isWaiting, isRacing } = member;
      if (!isWaiting || isRacing) continue;
      if (this.#isSent) this.#context.suspend(args);
      call.node = this.#call.node;
      member.follow(this.#context.sendAlone(args, route, call), attempts);
    }
  }

  /** One wide row, or one whose replicas are slow, may be delaying the reply. Each call takes its first answer. */
  #raceEachAlone(): void {
    const onStart: Route['onStart'] = (execution) => this.#executions.push(execution);
    this.#raceAt = Infinity;
    for (const member of this.#members) {
      if (!member.isWaiting) continue;
      const call = { ...member.call };
      member.isRacing = true;
      this.#context.suspend(member.args);
      this.#context.sendAlone(member.args, { ...member.route, onStart }, call).then(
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

  /** The last deadline is left out. It is the request's own, which the pool watches. */
  #findEarliestDeadline(): number {
    const last = this.#call.deadline;
    let earliest = last;
    for (const { isWaiting, call } of this.#members) if (isWaiting) earliest = Math.min(earliest, call.deadline);
    return earliest < last ? earliest : Infinity;
  }

  #expireBy(time: number): void {
    this.expiresAt = time;
    this.#context.watchdog.wakeBy(time);
  }

  #interrupt(member: MergedCall<Args, Result>, error: CassandraError): void {
    this.#settle(member, this.#call, () => member.fail(error, this.#listAttempts(error)));
  }

  /** Ends one member's call apart from the others. `source` is the call that knows its node. */
  #settle(member: MergedCall<Args, Result>, source: Call, end: () => void): void {
    if (!member.isWaiting) return;
    member.call.node = source.node;
    end();
    if (!this.#members.some(({ isWaiting }) => isWaiting)) this.#abortAll();
  }

  /** Those that have ended take no notice. */
  #abortAll(): void {
    for (const execution of this.#executions) execution.abort();
  }

  /** The attempts of this request, for a member that fails. If one is still running, it is shown with `error`. */
  #listAttempts(error: CassandraError): readonly Attempt[] {
    const { node } = this.#call;
    return this.#failed ?? (node ? [{ node: formatAddress(node), error, sent: this.#isSent }] : []);
  }
}
