import { performance } from 'node:perf_hooks';
import { type Call, createAbortError, createDeadlineError, onAbort } from '../../../calls/call.js';
import type { Attempt, CassandraError } from '../../../errors/index.js';
import { formatAddress } from '../../../model/settings.js';
import { decideOutcome } from '../../../pool/retry.js';
import type { Method, MethodFlags } from '../../../wire/method.js';
import type { Reader } from '../../../wire/reader.js';
import type { Writer } from '../../../wire/writer.js';
import type { Route, Transport } from '../transport.js';
import type { MergeRule } from './rule.js';

/**
 * One attempt on behalf of several calls. It has the latest of their deadlines, and each call leaves at its own
 * deadline or abort. It implements `Method` so that its arguments are combined only as it is written: a call that has
 * already failed as "not sent" is then left out.
 */
export class MergedRequest<Args, Result> implements Method<void, readonly Result[]> {
  readonly name: string;
  readonly flags: MethodFlags;
  readonly #transport: Transport;
  readonly #rule: MergeRule<Args, Result>;
  readonly #call: Call;
  /** Aborts the request once every member has left. That can only happen if one of them has a signal. */
  readonly #abortController: AbortController | undefined;
  /** Once the request is written, only the members that are in it. */
  #members: readonly MergedCall<Args, Result>[];
  #sent: readonly Args[] | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(transport: Transport, rule: MergeRule<Args, Result>, members: readonly MergedCall<Args, Result>[]) {
    const { call: longest } = members.reduce((one, other) => (other.call.deadline > one.call.deadline ? other : one));
    this.name = rule.merged.name;
    this.flags = rule.merged.flags;
    this.#transport = transport;
    this.#rule = rule;
    this.#members = members;
    if (members.some(({ call }) => call.signal)) this.#abortController = new AbortController();
    this.#call = { ...longest, operation: this.name, signal: this.#abortController?.signal, node: undefined };
  }

  send(node: string): void {
    for (const member of this.#members) {
      const { call } = member;
      member.stopListening =
        call.signal && onAbort(call.signal, () => this.#failMember(member, createAbortError(call)));
    }
    this.#watchDeadlines();
    const { kind } = this.#members[0]!.route;
    const route = { kind, idempotent: true, severalRows: true, once: true, prefer: [node] };
    this.#transport.send(this, undefined, route, this.#call).then(
      (results) => this.#finish((member, index) => member.succeed(results[index] as Result)),
      // The error does not say which call caused it, so each is sent again on its own.
      ({ attempts }: CassandraError) =>
        this.#finish((member) => member.sendAlone(this.#transport, this.#rule.single, attempts)),
    );
  }

  writeArgs(writer: Writer): void {
    this.#members = this.#members.filter(({ isWaiting }) => isWaiting);
    this.#sent = this.#members.map(({ args }) => args);
    this.#rule.merged.writeArgs(writer, this.#rule.combine(this.#sent));
  }

  readResult(reader: Reader): readonly Result[] {
    return this.#rule.divide(this.#rule.merged.readResult(reader), this.#sent!);
  }

  #finish(settle: (member: MergedCall<Args, Result>, index: number) => void): void {
    clearTimeout(this.#timer);
    this.#members.forEach((member, index) => {
      if (!member.isWaiting) return;
      member.call.node = this.#call.node;
      settle(member, index);
    });
  }

  /** One timer for all. The last deadline is the request's own, which the pool watches. */
  #watchDeadlines(): void {
    const last = this.#call.deadline;
    const now = performance.now();
    let next = last;
    for (const member of this.#members) {
      const { call } = member;
      if (!member.isWaiting || call.deadline === last) continue;
      if (call.deadline <= now) this.#failMember(member, createDeadlineError(call));
      else next = Math.min(next, call.deadline);
    }
    if (next < last) this.#timer = setTimeout(() => this.#watchDeadlines(), Math.ceil(next - now));
  }

  #failMember(member: MergedCall<Args, Result>, error: CassandraError): void {
    const { node } = this.#call;
    member.call.node = node;
    member.fail(error, node ? [{ node: formatAddress(node), error, sent: this.#sent !== undefined }] : []);
    if (!this.#members.some(({ isWaiting }) => isWaiting)) this.#abortController?.abort();
  }
}

/** The server applies a merged write row by row, so it may have applied this row before it declined another. */
const MERGED_WRITE = { idempotent: true, severalRows: true };

/** One caller's part in a merged request. */
export class MergedCall<Args, Result> {
  readonly result: Promise<Result>;
  /** False once it has been answered, or has been sent on its own. */
  isWaiting = true;
  stopListening: (() => void) | undefined;
  #resolve!: (result: Result) => void;
  #reject!: (error: CassandraError) => void;

  constructor(
    readonly args: Args,
    readonly route: Route,
    readonly call: Call,
  ) {
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  succeed(result: Result): void {
    this.#leave();
    this.#resolve(result);
  }

  /** `merged` has the attempts of the merged request, which are listed before the error's own. */
  fail(error: CassandraError, merged: readonly Attempt[]): void {
    this.#leave();
    error.operation ??= this.call.operation;
    error.attempts = [...merged, ...error.attempts];
    if (this.route.kind === 'write' && error.outcome !== 'unknown') error.outcome = decideOutcome(merged, MERGED_WRITE);
    this.#reject(error);
  }

  sendAlone(transport: Transport, method: Method<Args, Result>, merged: readonly Attempt[] = []): void {
    this.#leave();
    transport
      .send(method, this.args, this.route, this.call)
      .then(this.#resolve, (error: CassandraError) => this.fail(error, merged));
  }

  #leave(): void {
    this.isWaiting = false;
    this.stopListening?.();
    this.stopListening = undefined;
  }
}
