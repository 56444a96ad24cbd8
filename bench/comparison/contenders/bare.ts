import { connect } from 'node:net';
import { Cassandra, ConsistencyLevel } from '../../../gen-thrift/index.js';
import type { Method } from '../../../lib/wire/method.js';
import { encodeCall } from '../../../lib/wire/thrift/frames.js';
import { Writer } from '../../../lib/wire/writer.js';
import type { Caller, Contender } from '../contender.js';
import { type Datum, familiesOf } from '../data.js';

type Send = (frame: Buffer) => Promise<unknown>;

function frameOf<Args>(method: Method<Args, void>, args: Args): Buffer {
  return encodeCall(new Writer(), method, args, 0, Infinity);
}

const notEntered = () => Promise.reject(new Error('Bare sockets only write single columns'));

/**
 * No client, but the least that any could do with one call at a time on a socket: it writes a frame that was encoded
 * earlier, and takes whatever comes back for the reply.
 */
export const bare: Contender = async ({ place: { host, thriftPort, keyspace }, kind }) => {
  const column_parent = { column_family: familiesOf(kind).written };
  const buffer = Buffer.allocUnsafe(1024);
  const frames = new Map<Datum, Buffer>();

  function remember(key: Datum, name: Datum, value: Datum): Buffer {
    const column = { name: Buffer.from(name), value: Buffer.from(value), timestamp: BigInt(Date.now() * 1000) };
    const args = { key: Buffer.from(key), column_parent, column, consistency_level: ConsistencyLevel.ONE };
    const frame = frameOf(Cassandra.insert, args);
    frames.set(key, frame);
    return frame;
  }

  async function open(): Promise<Send> {
    let onReply: (nothing: undefined) => void;
    const callback = () => {
      onReply(undefined);
      return true;
    };
    const socket = connect({ host, port: thriftPort, noDelay: true, onread: { buffer, callback } });
    const send: Send = (frame) =>
      new Promise((resolve) => {
        onReply = resolve;
        socket.write(frame);
      });
    await send(frameOf(Cassandra.set_keyspace, { keyspace }));
    return send;
  }

  // One after another, since the server's backlog is short.
  let opening: Promise<unknown> = Promise.resolve();
  return (): Caller => {
    let send: Send | undefined;
    const ready = (opening = opening.then(async () => (send = await open())));
    const writeColumn: Caller['writeColumn'] = (key, name, value) =>
      send ? send(frames.get(key) ?? remember(key, name, value)) : ready.then(() => writeColumn(key, name, value));
    return { writeColumn, writeRows: notEntered, readRow: notEntered, readRows: notEntered };
  };
};
