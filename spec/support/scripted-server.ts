import type { Socket } from 'node:net';
import { Listener, onFrames, parseCall } from './listener.js';

/** A Thrift value. These few encoders share nothing with the library's own. */
export interface Value {
  readonly type: number;
  readonly bytes: Buffer;
}

function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

export const i32 = (value: number): Value => ({ type: 8, bytes: int32(value) });

export function text(value: string | Buffer): Value {
  return { type: 11, bytes: Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]) };
}

export function struct(fields: Record<number, Value> = {}): Value {
  const parts = Object.entries(fields).flatMap(([id, { type, bytes }]) => [Buffer.of(type, 0, Number(id)), bytes]);
  return { type: 12, bytes: Buffer.concat([...parts, Buffer.of(0)]) };
}

export function list(items: Value[]): Value {
  const header = [Buffer.of(items[0]?.type ?? 12), int32(items.length)];
  return { type: 15, bytes: Buffer.concat([...header, ...items.map((item) => item.bytes)]) };
}

/** The body of a reply that returns a value, or nothing. */
export const returns = (value?: Value): Value => struct(value && { 0: value });

// The field ids that most methods give their exceptions.
export const invalid = (why: string): Value => struct({ 1: struct({ 1: text(why) }) });
export const unavailable = (): Value => struct({ 2: struct() });
export const timedOut = (fields?: Record<number, Value>): Value => struct({ 3: struct(fields) });

export function frame(method: string, sequence: number, body: Value, kind = 2): Buffer {
  const payload = Buffer.concat([Buffer.of(0x80, 1, 0, kind), text(method).bytes, int32(sequence), body.bytes]);
  return Buffer.concat([int32(payload.length), payload]);
}

export interface ScriptedCall {
  readonly method: string;
  readonly sequence: number;
  readonly args: Buffer;
  readonly socket: Socket;
}

/** A reply's body, raw bytes to send instead of a reply, or `undefined` for silence. */
export type Answer = Value | Buffer | undefined;
export type Script = Record<string, (call: ScriptedCall) => Answer | Promise<Answer>>;

export function applicationException({ method, sequence }: ScriptedCall, type: number, message: string): Buffer {
  return frame(method, sequence, struct({ 1: text(message), 2: i32(type) }), 3);
}

/** Enough for a client to connect. */
const GREETING: Script = {
  login: () => returns(),
  set_keyspace: () => returns(),
  describe_version: () => returns(text('20.1.0')),
  describe_partitioner: () => returns(text('org.apache.cassandra.dht.Murmur3Partitioner')),
  describe_ring: () => returns(list([])),
};

/** A Thrift server that answers from a script, for what a real one cannot be made to do on cue. */
export class ScriptedServer extends Listener {
  script: Script;
  readonly calls: ScriptedCall[] = [];

  static start(script: Script = {}): Promise<ScriptedServer> {
    return new ScriptedServer(script).start();
  }

  private constructor(script: Script) {
    super();
    this.script = script;
  }

  count(method: string): number {
    return this.calls.filter((call) => call.method === method).length;
  }

  protected serve(socket: Socket): void {
    onFrames(socket, (bytes) => void this.#answer({ ...parseCall(bytes), socket }));
  }

  async #answer(call: ScriptedCall): Promise<void> {
    this.calls.push(call);
    const handler = this.script[call.method] ?? GREETING[call.method];
    const answer = handler
      ? await handler(call)
      : applicationException(call, 1, `Invalid method name: '${call.method}'`);
    if (answer) call.socket.write(Buffer.isBuffer(answer) ? answer : frame(call.method, call.sequence, answer));
  }
}
