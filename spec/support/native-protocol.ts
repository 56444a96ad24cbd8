// Version 4 of the native protocol, written from its specification. It shares nothing with the library's own code.

import type { Socket } from 'node:net';
import { onFrames } from './listener.js';

export const ERROR = 0x00;
export const READY = 0x02;
export const AUTHENTICATE = 0x03;
export const SUPPORTED = 0x06;
export const RESULT = 0x08;
export const EVENT = 0x0c;
export const AUTH_CHALLENGE = 0x0e;
export const AUTH_SUCCESS = 0x10;

const REQUESTS: Record<number, string> = {
  0x01: 'STARTUP',
  0x05: 'OPTIONS',
  0x07: 'QUERY',
  0x09: 'PREPARE',
  0x0a: 'EXECUTE',
  0x0b: 'REGISTER',
  0x0d: 'BATCH',
  0x0f: 'AUTH_RESPONSE',
};
const HEADER_SIZE = 9;

export interface Reply {
  readonly opcode: number;
  readonly body: Buffer;
}

export function int(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

export const short = (value: number) => int(value).subarray(2);
export const string = (text: string | Buffer) => Buffer.concat([short(Buffer.byteLength(text)), Buffer.from(text)]);
const bytes = (value: Buffer | undefined) => (value ? Buffer.concat([int(value.length), value]) : int(-1));
const collection = (count: number, items: string[]) =>
  Buffer.concat([int(count), ...items.map((item) => bytes(Buffer.from(item)))]);
const ipv4 = (address: string) => Buffer.from(address.split('.').map(Number));

/** Each type's description in a result, and its encoder. */
const TYPES = {
  boolean: [[0x04], (value: boolean) => Buffer.of(Number(value))],
  int: [[0x09], int],
  uuid: [[0x0c], (value: string) => Buffer.from(value.replaceAll('-', ''), 'hex')],
  text: [[0x0d], (value: string) => Buffer.from(value)],
  inet: [[0x10], ipv4],
  'map<text,text>': [
    [0x21, 0x0d, 0x0d],
    (map: Record<string, string>) => collection(Object.keys(map).length, Object.entries(map).flat()),
  ],
  'set<text>': [[0x22, 0x0d], (items: string[]) => collection(items.length, items)],
};

export type Columns = Record<string, keyof typeof TYPES>;

export const reply = (opcode: number, ...parts: Buffer[]): Reply => ({ opcode, body: Buffer.concat(parts) });
export const error = (code: number, message: string, ...rest: Buffer[]) =>
  reply(ERROR, int(code), string(message), ...rest);

function describeColumns(columns: Columns): Buffer[] {
  const each = Object.entries(columns).flatMap(([name, type]) => [
    string(name),
    ...(TYPES[type][0] as number[]).map(short),
  ]);
  return [string('ks'), string('table'), ...each];
}

export function rows(columns: Columns, values: Record<string, unknown>[]): Reply {
  const encode = (row: Record<string, unknown>) =>
    Object.entries(columns).map(([name, type]) =>
      bytes(row[name] == null ? undefined : (TYPES[type][1] as (value: unknown) => Buffer)(row[name])),
    );
  const header = [int(2), int(1), int(Object.keys(columns).length), ...describeColumns(columns)];
  return reply(RESULT, ...header, int(values.length), ...values.flatMap(encode));
}

export function prepared(id: Buffer, markers: Columns): Reply {
  const header = [int(4), string(id), int(1), int(Object.keys(markers).length), int(0)];
  return reply(RESULT, ...header, ...describeColumns(markers), int(4), int(0));
}

/** An event about a node: its type, such as `STATUS_CHANGE`, and its change, such as `DOWN`. */
export function nodeEvent(type: string, change: string, { host, port }: { host: string; port: number }): Reply {
  return reply(EVENT, string(type), string(change), Buffer.of(4), ipv4(host), int(port));
}

export function frame(stream: number, { opcode, body }: Reply, version = 4): Buffer {
  return Buffer.concat([Buffer.of(0x80 | version, 0), short(stream), Buffer.of(opcode), int(body.length), body]);
}

export const getStream = (frameBytes: Buffer) => frameBytes.readInt16BE(2);

/** Calls back with each whole frame, its header included. */
export function onNativeFrames(socket: Socket, onFrame: (frameBytes: Buffer) => void): void {
  onFrames(socket, onFrame, HEADER_SIZE);
}

/** Takes a request apart. `text` is that of a QUERY or PREPARE, and `id` that of an EXECUTE. */
export function parseRequest(frameBytes: Buffer) {
  const kind = REQUESTS[frameBytes.readUInt8(4)] ?? '';
  const body = frameBytes.subarray(HEADER_SIZE);
  const request = { kind, stream: getStream(frameBytes), body, text: '', id: '', values: [] as string[] };
  let at = 0;
  if (kind === 'EXECUTE') request.id = body.toString('hex', 2, (at = 2 + body.readUInt16BE(0)));
  if (kind === 'QUERY' || kind === 'PREPARE') request.text = body.toString('utf8', 4, (at = 4 + body.readInt32BE(0)));
  if (kind !== 'EXECUTE' && kind !== 'QUERY') return request;

  const count = body.readUInt8(at + 2) & 1 ? body.readUInt16BE(at + 3) : 0;
  for (at += 5; request.values.length < count; ) {
    const size = Math.max(0, body.readInt32BE(at));
    request.values.push(body.toString('utf8', at + 4, (at += 4 + size)));
  }
  return request;
}

/** The id in the reply to a PREPARE, as hex, or `undefined` if the reply is an error. */
export function parsePreparedId(frameBytes: Buffer): string | undefined {
  if (frameBytes[4] !== RESULT) return undefined;
  let at = HEADER_SIZE;
  const hasWarnings = frameBytes.readUInt8(1) & 0x08;
  if (hasWarnings)
    for (let left = frameBytes.readUInt16BE((at += 2) - 2); left > 0; left--) at += 2 + frameBytes.readUInt16BE(at);
  return frameBytes.toString('hex', at + 6, at + 6 + frameBytes.readUInt16BE(at + 4));
}
