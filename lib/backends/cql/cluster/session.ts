import { createAbortError, type Call } from '../../../calls/call.js';
import { ProtocolError } from '../../../errors/index.js';
import type { BackendSettings } from '../../../model/settings.js';
import { forwardResult, type Progress, type Receiver } from '../../../pool/contracts.js';
import type { AnyType } from '../../../types/type.js';
import type { NativeConnection } from '../../../wire/native/connection.js';
import { type Frame, Opcode } from '../../../wire/native/frames.js';
import { bindIfCached, prepareTagged } from '../../statement-tags.js';
import { isUnprepared } from '../protocol/errors.js';
import {
  type BatchBody,
  type BatchType,
  type FrameOptions,
  writeBatch,
  writeExecute,
  writeQuery,
} from '../protocol/frames.js';
import { type Prepared, Result } from '../protocol/results.js';
import type { Bound, Statement, Value } from '../statement.js';
import type { CqlConnection, CqlSocket } from './connection.js';

/** A statement can be evicted again between being prepared and being run, as while a table is altered. */
const MAX_PREPARATIONS = 4;

export type SystemRow = Readonly<Record<string, unknown>>;
/** Reads a node's own tables. The values are text. */
export type SystemQuery = <Row = SystemRow>(text: string, ...values: string[]) => Promise<Row[]>;

/** One statement, and what to make of its reply. */
export interface Execute<Output> {
  readonly bound: Bound;
  readonly options: FrameOptions;
  readonly read: (result: Result) => Output;
}

/** One attempt's use of a connection. It prepares what the node does not know, which never runs anything twice. */
export class CqlSession {
  readonly connection: CqlConnection;
  readonly #progress: Progress;
  readonly #call: Call;
  readonly #settings: BackendSettings;

  constructor(connection: CqlConnection, progress: Progress, call: Call, settings: BackendSettings) {
    this.connection = connection;
    this.#progress = progress;
    this.#call = call;
    this.#settings = settings;
  }

  async execute({ statement, values }: Bound, options: FrameOptions): Promise<Result> {
    const { main } = this.connection;
    if (statement.unprepared) return this.#read(await this.#sendQuery(main.wire, statement.text, values, options));
    for (let round = 1; ; round++) {
      const { id } = main.prepared.get(statement.text) ?? (await this.#prepare(statement));
      try {
        return this.#read(await this.#sendExecute(main.wire, id, values, options));
      } catch (thrown) {
        this.#handleEviction(thrown, round, main, [statement]);
      }
    }
  }

  /** As `execute`, but with no promise if the node knows the statement. That saves a tenth of a multiget's CPU. */
  start<Output>({ bound, options, read }: Execute<Output>, receiver: Receiver<Output>): void {
    const { main } = this.connection;
    const prepareAndExecute = () => forwardResult(this.execute(bound, options).then(read), receiver);
    const prepared = bound.statement.unprepared ? undefined : main.prepared.get(bound.statement.text);
    if (prepared === undefined) return prepareAndExecute();
    const reject = (thrown: unknown) => {
      if (!isUnprepared(thrown)) return receiver.reject(thrown);
      this.#handleEviction(thrown, 0, main, [bound.statement]);
      prepareAndExecute();
    };
    const resolve = (frame: Frame) => {
      let output;
      try {
        output = read(this.#read(frame));
      } catch (thrown) {
        return reject(thrown);
      }
      receiver.resolve(output);
    };
    try {
      writeExecute(main.wire.begin(Opcode.execute, options.traced), prepared.id, bound.values, options);
      main.wire.start({ resolve, reject }, this.#progress);
    } catch (thrown) {
      reject(thrown);
    }
  }

  async batch(type: BatchType, batch: BatchBody, options: FrameOptions): Promise<Result> {
    const { main } = this.connection;
    for (let round = 1; ; round++) {
      const ids = new Map<Statement, Buffer | string>();
      for (const statement of batch.statements) {
        if (ids.has(statement)) continue;
        // The server's cache may be too small to hold all of a batch's statements at once.
        if (round === MAX_PREPARATIONS && !this.#needsCompactSocket(statement)) ids.set(statement, statement.text);
        else ids.set(statement, (main.prepared.get(statement.text) ?? (await this.#prepare(statement))).id);
      }
      try {
        writeBatch(main.wire.begin(Opcode.batch, options.traced), type, ids, batch, options);
        return this.#read(await this.#send(main.wire));
      } catch (thrown) {
        this.#handleEviction(thrown, round, main, batch.statements);
      }
    }
  }

  /** Runs a caller's own statement in a keyspace. Without `bind` it has no values, and is not prepared. */
  async executeIn(
    keyspace: string | undefined,
    text: string,
    bind: ((types: readonly AnyType[]) => readonly Value[]) | undefined,
    options: FrameOptions,
  ): Promise<Result> {
    const socket = await this.connection.getKeyspaceSocket(keyspace);
    const { wire, prepared } = socket;
    if (bind === undefined) return this.#read(await this.#sendQuery(wire, text, [], options));
    const bindTo = ({ id, types }: Prepared) => ({ id, values: bind(types) });
    const prepare = () => prepareTagged(keyspace ?? '', text, (each) => this.#sendPrepare(wire, each));
    for (let round = 1; ; round++) {
      const { id, values } = bindIfCached(prepared.get(text), bindTo) ?? bindTo(await prepared.load(text, prepare));
      // A full cache may evict each new statement at once.
      if (round === MAX_PREPARATIONS) return this.#read(await this.#sendQuery(wire, text, values, options));
      try {
        return this.#read(await this.#sendExecute(wire, id, values, options));
      } catch (thrown) {
        this.#handleEviction(thrown, round, socket, [{ text }]);
      }
    }
  }

  /** Has the node check a caller's own statement, and tell its bind markers. */
  async prepareIn(keyspace: string | undefined, text: string): Promise<Prepared> {
    return this.#sendPrepare((await this.connection.getKeyspaceSocket(keyspace)).wire, text);
  }

  /** Reads the node's own tables. It is not prepared: the columns behind `*` differ between releases. */
  async query<Row = SystemRow>(text: string, ...values: string[]): Promise<Row[]> {
    const bytes = values.map((value) => Buffer.from(value));
    const frame = await this.#sendQuery(this.connection.main.wire, text, bytes, {
      consistency: 'ONE',
      described: true,
    });
    return this.#read(frame).page().decodeRows<Row>();
  }

  #sendQuery(wire: NativeConnection, text: string, values: readonly Value[], options: FrameOptions): Promise<Frame> {
    writeQuery(wire.begin(Opcode.query, options.traced), text, values, options);
    return this.#send(wire);
  }

  #sendExecute(wire: NativeConnection, id: Buffer, values: readonly Value[], options: FrameOptions): Promise<Frame> {
    writeExecute(wire.begin(Opcode.execute, options.traced), id, values, options);
    return this.#send(wire);
  }

  /** Once the caller has been told that nothing was sent, nothing may be. */
  #send(wire: NativeConnection): Promise<Frame> {
    if (this.#progress.abandoned) throw createAbortError(this.#call);
    return wire.send(this.#progress);
  }

  /** Reports a reply's warnings and trace, and throws if it is an error. */
  #read(frame: Frame): Result {
    const result = new Result(frame);
    const { operation, onTrace } = this.#call;
    for (const message of result.warnings) {
      this.#settings.emit('warning', { node: this.connection.main.wire.peer, operation, message });
    }
    if (result.opcode === Opcode.error) throw result.error();
    if (result.opcode !== Opcode.result) throw new ProtocolError(`The reply is a frame of the kind ${result.opcode}`);
    if (result.traceId !== undefined) onTrace?.(result.traceId);
    return result;
  }

  #needsCompactSocket({ view }: Statement): boolean {
    return view === 'compact' && !this.connection.release.has('oneViewOfTables');
  }

  /** The socket on which a statement is prepared decides its view; any other can then run it. */
  #prepare(statement: Statement): Promise<Prepared> {
    const { main } = this.connection;
    const { text } = statement;
    return main.prepared.load(text, async () => {
      const { wire } = this.#needsCompactSocket(statement) ? await this.connection.getKeyspaceSocket(undefined) : main;
      return this.#sendPrepare(wire, text);
    });
  }

  /** Other attempts may be waiting for it too, so it is sent even if this one has been abandoned. */
  async #sendPrepare(wire: NativeConnection, text: string): Promise<Prepared> {
    wire.begin(Opcode.prepare).writeString(text);
    return this.#read(await wire.send()).prepared();
  }

  /** Throws unless the node has forgotten a statement, and so has run nothing, and there is a round left. */
  #handleEviction(thrown: unknown, round: number, socket: CqlSocket, statements: readonly { text: string }[]): void {
    if (!isUnprepared(thrown)) throw thrown;
    this.#progress.sent = false;
    for (const { text } of statements) socket.prepared.forget(text);
    if (round >= MAX_PREPARATIONS) throw thrown;
  }
}
