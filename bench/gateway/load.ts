// Thrift connections that send prepared requests, each as soon as its last one is answered.

import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import {
  Cassandra,
  ConsistencyLevel,
  beginMutationMapEntry,
  beginMutationMapEntry2,
  writeMutation,
} from '../../gen-thrift/index.js';
import type { Method } from '../../lib/wire/method.js';
import { Reader } from '../../lib/wire/reader.js';
import { encodeCall, FrameAssembler, readReplyHeader } from '../../lib/wire/thrift/frames.js';
import { Writer } from '../../lib/wire/writer.js';

export const FAMILY = 'Small';
const ROWS = 1_000;
const NAME = Buffer.from('name');
const VALUE = Buffer.alloc(100, 'v');
const MAX_SIZE = 2 ** 20;
const consistency_level = ConsistencyLevel.ONE;

/** Requests of one method, and the check of a reply. */
export interface Workload {
  readonly frames: readonly Buffer[];
  check(reply: Buffer): void;
}

function createWorkload<Args, Result>(
  method: Method<Args, Result>,
  argsList: Args[],
  isRight: (result: Result) => boolean,
): Workload {
  return {
    frames: argsList.map((args) => encodeCall(new Writer(), method, args, 0, MAX_SIZE)),
    check(reply) {
      const reader = new Reader(reply);
      if (!readReplyHeader(reader, method.name, 0) || !isRight(method.readResult(reader)))
        throw new Error(`${method.name} failed`);
    },
  };
}

const keys = Array.from({ length: ROWS }, (_, index) => Buffer.from(`row ${index}`));

function toMutationMap(key: Buffer) {
  const writeTo = (writer: Writer) => {
    beginMutationMapEntry(writer, key, 1);
    beginMutationMapEntry2(writer, FAMILY, 1);
    writeMutation(writer, { column_or_supercolumn: { column: { name: NAME, value: VALUE, timestamp: 1n } } });
  };
  return { length: 1, writeTo };
}

const WHOLE_ROW = { slice_range: { start: Buffer.alloc(0), finish: Buffer.alloc(0), reversed: false, count: 100 } };

/** One column of 100 bytes, written as Hector does and read by a slice. */
export const WORKLOADS = {
  write: createWorkload(
    Cassandra.batch_mutate,
    keys.map((key) => ({ mutation_map: toMutationMap(key), consistency_level })),
    () => true,
  ),
  read: createWorkload(
    Cassandra.get_slice,
    keys.map((key) => ({ key, column_parent: { column_family: FAMILY }, predicate: WHOLE_ROW, consistency_level })),
    (columns) => columns.length === 1,
  ),
};

export class Load {
  static async open(port: number, keyspace: string, connections: number): Promise<Load> {
    const sockets = Array.from({ length: connections }, () => connect({ host: '127.0.0.1', port, noDelay: true }));
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    const load = new Load(sockets);
    await load.run(
      createWorkload(Cassandra.set_keyspace, [{ keyspace }], () => true),
      connections,
    );
    return load;
  }

  private constructor(private readonly sockets: readonly Socket[]) {}

  /** Makes this many calls in all, at least one on each connection. A wrong reply ends the benchmark. */
  async run(workload: Workload, calls: number): Promise<void> {
    const { frames } = workload;
    let sent = 0;
    const drive = (socket: Socket) =>
      new Promise<void>((resolve) => {
        const assembler = new FrameAssembler('the server', MAX_SIZE);
        const send = () => socket.write(frames[sent++ % frames.length]!);
        socket.on('data', (chunk: Buffer) => {
          const reply = assembler.push(chunk, chunk.length);
          if (reply === undefined) return;
          workload.check(reply);
          if (sent < calls) send();
          else resolve(void socket.removeAllListeners('data'));
        });
        send();
      });
    await Promise.all(this.sockets.map(drive));
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
  }
}
