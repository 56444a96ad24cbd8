// Takes one request to its handler, and encodes the reply.

import { performance } from 'node:perf_hooks';
import * as thrift from '../../../gen-thrift/index.js';
import { SERVED_METHODS } from '../../../gen-thrift/server.js';
import { CassandraError, ProtocolError, RequestValidationError, ResponseTooLargeError } from '../../errors/index.js';
import type { ServedMethod } from '../../wire/method.js';
import { I32, STRING, TApplicationExceptionType } from '../../wire/runtime.js';
import { CALL, EXCEPTION, HEADER_SIZE, REPLY } from '../../wire/thrift/frames.js';
import type { Writer } from '../../wire/writer.js';
import type { Reservation } from '../calls/byte-budget.js';
import { createInternalException, createMalformedException, echo, toException } from '../calls/exceptions.js';
import type { Gate } from '../calls/gate.js';
import { type CallContext, ServedCall } from '../calls/served-call.js';
import type { Session } from '../calls/session.js';
import type { MethodName } from '../handlers/handler.js';
import { HANDLERS } from '../handlers/index.js';
import type { RequestReader } from './frames.js';

export interface DispatchContext extends CallContext {
  readonly casGate: Gate;
  /** `result` is `ok`, or the name of the exception. */
  reportCall(method: string, result: string, milliseconds: number): void;
}

interface Route {
  readonly name: MethodName;
  readonly codec: ServedMethod<unknown, unknown>;
  readonly handle: (args: unknown, served: ServedCall) => unknown;
}

const ROUTES = new Map<string, Route>(
  (Object.keys(SERVED_METHODS) as MethodName[]).map((name) => [
    name,
    { name, codec: SERVED_METHODS[name], handle: HANDLERS[name] as Route['handle'] },
  ]),
);

const THRIFT_EXCEPTIONS = [
  thrift.NotFoundException,
  thrift.InvalidRequestException,
  thrift.UnavailableException,
  thrift.AuthenticationException,
  thrift.TApplicationException,
];

/** One request and its reply. */
export class Exchange {
  readonly #request: RequestReader;
  readonly #name: string;
  readonly #sequence: number;
  readonly #route: Route | undefined;
  readonly #context: DispatchContext;
  readonly #reply: Reservation;
  #served: ServedCall;
  #result: unknown;
  #exception: Error | undefined;
  /** What to say if the method does not declare the exception. */
  #explanation = 'The gateway is overloaded';

  /** Throws a `ProtocolError` if the request is no call in Thrift's strict binary protocol. */
  constructor(request: RequestReader, session: Session, context: DispatchContext, reply: Reservation) {
    if (request.readI32() !== CALL) throw new ProtocolError('The request is not a call');
    const name = request.readString();
    this.#sequence = request.readI32();
    this.#request = request;
    this.#route = ROUTES.get(name);
    this.#name = this.#route?.name ?? echo(name);
    this.#context = context;
    this.#reply = reply;
    this.#served = new ServedCall(this.#route?.name ?? 'unknown', session, context, reply);
  }

  /** It never rejects. */
  run(): Promise<void> {
    if (this.#name !== 'cas') return this.#handle();
    return this.#context.casGate.pass(() => {
      // The gateway may have another cluster by now.
      this.#served = new ServedCall('cas', this.#served.session, this.#context, this.#reply);
      return this.#handle();
    });
  }

  async #handle(): Promise<void> {
    const served = this.#served;
    const { session, upstream } = served;
    upstream.calls.enter();
    try {
      const { name, handle } = this.#route ?? this.#refuseMethod();
      const args = this.#readArgs();
      session.noteUpstream(upstream);
      if (session.isLoggedInElsewhere(upstream) && name !== 'login')
        await session.follow(upstream, served.settings.maxLogins);
      this.#result = await handle(args, served);
    } catch (error) {
      this.#exception = this.#toException(error);
    } finally {
      upstream.calls.leave();
    }
  }

  /** Writes the reply as one frame, over whatever the writer held. The result shares the writer's memory. */
  encodeReply(writer: Writer): Buffer {
    const { method, startedAt, replySize } = this.#served;
    writer.position = 0;
    writer.reserve(replySize);
    const result = this.#writeMessage(writer);
    writer.view.setInt32(0, writer.position - HEADER_SIZE);
    this.#result = undefined;
    this.#context.reportCall(method, result, performance.now() - startedAt);
    return writer.written();
  }

  #writeMessage(writer: Writer): string {
    const exception = this.#exception;
    this.#writeHeader(writer, REPLY);
    if (exception === undefined) {
      this.#route!.codec.writeResult(writer, this.#result);
      return 'ok';
    }
    if (this.#route?.codec.writeException(writer, exception)) return exception.name;
    const why = exception instanceof thrift.InvalidRequestException ? exception.why : this.#explanation;
    const { message, type } =
      exception instanceof thrift.TApplicationException ? exception : createInternalException(why);
    this.#writeHeader(writer, EXCEPTION);
    writer.field(STRING, 1).writeString(message);
    writer.field(I32, 2).writeI32(type);
    writer.writeStop();
    return 'TApplicationException';
  }

  #writeHeader(writer: Writer, kind: number): void {
    writer.position = HEADER_SIZE;
    writer.writeI32(kind);
    writer.writeString(this.#name);
    writer.writeI32(this.#sequence);
  }

  #refuseMethod(): never {
    throw new thrift.TApplicationException(
      TApplicationExceptionType.UNKNOWN_METHOD,
      `Invalid method name: '${this.#name}'`,
    );
  }

  #readArgs(): unknown {
    if (this.#request.isCut) this.#served.refuseForMemory();
    try {
      return this.#route!.codec.readArgs(this.#request);
    } catch (error) {
      if (this.#request.isCut) this.#served.refuseForMemory();
      // The reader's messages are worded for a client, which reads replies.
      throw error instanceof ProtocolError
        ? createMalformedException(error.message.replace(/^The reply/, 'The request'))
        : error;
    }
  }

  #toException(error: unknown): Error {
    const served = this.#served;
    const { log } = this.#context;
    if (THRIFT_EXCEPTIONS.some((Class) => error instanceof Class)) return error as Error;
    if (!(error instanceof CassandraError)) {
      // The message of an unforeseen error may quote a value, so the log gets only its place.
      const place =
        error instanceof Error ? `${error.name} ${/^\s+(at .*)/m.exec(error.stack ?? '')?.[1]}` : 'no error';
      log.write('fault', 'error', `${served.method} failed inside the gateway: ${place}`);
      return createInternalException('The gateway had an internal error, which its log names');
    }
    const mayBeApplied = error.outcome === 'unknown';
    if (error instanceof ResponseTooLargeError && !mayBeApplied) return served.createLargeReplyRefusal();
    if (served.session.isKeyspaceChecked)
      served.findCluster()?.keyspace(served.session.keyspace).families.forgetIfStale(error, served.familyName);
    this.#explanation = mayBeApplied
      ? `${error.message}. The change may have been made, or a part of it`
      : error.message;
    if (mayBeApplied || !(error instanceof RequestValidationError))
      log.write(error.code, 'warning', `${served.method} failed: ${this.#explanation} (${error.code})`);
    return toException(error, served.familyName);
  }
}
