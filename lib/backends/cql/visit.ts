import { RequestTooLargeError } from '../../errors/index.js';
import { type Call, createInternalCall, withDeadline } from '../../calls/call.js';
import type { BackendSettings } from '../../model/settings.js';
import type { AnyType } from '../../types/type.js';
import { bindIfCached, prepareTagged } from '../statement-tags.js';
import type { Channel, Progress } from './driver/channel.js';
import type { Node } from './driver/node.js';
import type { BoundList } from './protocol/bound-list.js';
import { isUnprepared } from './protocol/errors.js';
import {
  type BatchType,
  batchFrame,
  executeFrame,
  type FrameOptions,
  prepareFrame,
  queryFrame,
  type Value,
} from './protocol/frames.js';
import type { Prepared, Result } from './protocol/results.js';
import type { Bound, Statement } from './statement.js';

/** A statement can be evicted again between being prepared and being run, as while a table is altered. */
const MAX_PREPARATIONS = 4;
/** Callers share a preparation, so it has a time of its own, in milliseconds. */
const PREPARE_TIMEOUT = 60_000;

export function checkRequestSize(size: number, { maxRequestSize }: BackendSettings, advice = ''): void {
  if (size <= maxRequestSize) return;
  throw new RequestTooLargeError(`The request takes ${size} bytes, and maxRequestSize is ${maxRequestSize}${advice}`);
}

/** One attempt of a request on one node. It prepares what the node does not know, which never runs anything twice. */
export class Visit implements Progress {
  sent = false;
  readonly #settings: BackendSettings;
  #channel: Channel | undefined;
  #repliesBefore = 0;

  constructor(
    readonly node: Node,
    readonly call: Call,
    readonly startedAt: number,
    settings: BackendSettings,
  ) {
    this.#settings = settings;
  }

  async execute({ statement, values }: Bound, options: FrameOptions): Promise<Result> {
    const channel = this.#use(this.node.channel() ?? (await this.node.connect(this.call)));
    if (statement.unprepared) return this.#send(channel, queryFrame(statement.text, values, options), options);
    for (let round = 1; ; round++) {
      const { id } = channel.prepared.get(statement.text) ?? (await this.#prepare(channel, statement));
      try {
        return await this.#send(channel, executeFrame(id, values, options), options);
      } catch (thrown) {
        this.#expectEviction(thrown, round, channel, [statement]);
      }
    }
  }

  async batch(type: BatchType, batch: BoundList, options: FrameOptions): Promise<Result> {
    const channel = this.#use(this.node.channel() ?? (await this.node.connect(this.call)));
    for (let round = 1; ; round++) {
      const ids: Buffer[] = [];
      for (const statement of batch.statements) {
        ids.push((channel.prepared.get(statement.text) ?? (await this.#prepare(channel, statement))).id);
      }
      try {
        return await this.#send(channel, batchFrame(type, ids, batch, options), options);
      } catch (thrown) {
        this.#expectEviction(thrown, round, channel, batch.statements);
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
    const channel = this.#use(await this.node.plainChannel(keyspace, this.call));
    if (bind === undefined) return this.#send(channel, queryFrame(text, [], options), options);
    const statement = { text, view: 'expanded' } as const;
    const buildFrame = ({ id, types }: Prepared) => executeFrame(id, bind(types), options);
    const prepare = () => prepareTagged(keyspace ?? '', text, (each) => this.#sendPrepare(channel, each));
    for (let round = 1; ; round++) {
      const frame =
        bindIfCached(channel.prepared.get(text), buildFrame) ??
        buildFrame(await withDeadline(this.call, channel.prepared.load(text, prepare)));
      try {
        return await this.#send(channel, frame, options);
      } catch (thrown) {
        this.#expectEviction(thrown, round, channel, [statement]);
      }
    }
  }

  onWarning(message: string): void {
    this.#settings.emit('warning', { node: this.node.address, operation: this.call.operation, message });
  }

  /** The connection, if nothing at all has arrived on it during this attempt. */
  get silentChannel(): Channel | undefined {
    return this.#channel?.replies === this.#repliesBefore ? this.#channel : undefined;
  }

  #use(channel: Channel): Channel {
    this.#channel = channel;
    this.#repliesBefore = channel.replies;
    return channel;
  }

  #send(channel: Channel, frame: Buffer, { traced }: FrameOptions): Promise<Result> {
    checkRequestSize(frame.length, this.#settings);
    const sending = channel.send(frame, this);
    if (!traced) return sending;
    return sending.then((result) => {
      if (result.traceId !== undefined) this.call.onTrace?.(result.traceId);
      return result;
    });
  }

  /** The connection on which a statement is prepared decides its view; any other can then run it. */
  async #prepare(channel: Channel, { text, view }: Statement): Promise<Prepared> {
    // While the visit waits on the other connection, that is the one to blame for a silence.
    const preparer = view === 'compact' ? this.#use(await this.node.plainChannel(undefined, this.call)) : channel;
    const prepare = () => this.#sendPrepare(preparer, text);
    const prepared = await withDeadline(this.call, channel.prepared.load(text, prepare));
    this.#use(channel);
    return prepared;
  }

  async #sendPrepare(channel: Channel, text: string): Promise<Prepared> {
    const call = createInternalCall('prepare', PREPARE_TIMEOUT);
    const frame = prepareFrame(text);
    checkRequestSize(frame.length, this.#settings);
    return (await channel.send(frame, { call, sent: false, onWarning: this.onWarning.bind(this) })).prepared();
  }

  #expectEviction(thrown: unknown, round: number, channel: Channel, statements: readonly Statement[]): void {
    if (!isUnprepared(thrown)) throw thrown;
    this.sent = false;
    for (const { text } of statements) channel.prepared.forget(text);
    if (round >= MAX_PREPARATIONS) throw thrown;
  }
}
