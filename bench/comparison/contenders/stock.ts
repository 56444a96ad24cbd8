import { createRequire } from 'node:module';
import type { Caller, Contender } from '../contender.js';
import { type Datum, familiesOf, touch } from '../data.js';

type Slice = { column: { name: Buffer; value: Buffer } }[];

/** The parts of the untyped bindings and their runtime that are used here. */
interface StockClient {
  set_keyspace(keyspace: string): Promise<void>;
  insert(key: Datum, parent: object, column: object, level: number): Promise<void>;
  batch_mutate(mutations: object, level: number): Promise<void>;
  get_slice(key: Datum, parent: object, predicate: object, level: number): Promise<Slice>;
  multiget_slice(keys: readonly Datum[], parent: object, predicate: object, level: number): Promise<object>;
}

interface Runtime {
  TFramedTransport: unknown;
  createConnection(host: string, port: number, options: object): unknown;
  createClient(service: unknown, connection: unknown): StockClient;
}

const ONE = 1;
const OPEN = Buffer.alloc(0);

const first = (count: number) => ({ slice_range: { start: OPEN, finish: OPEN, reversed: false, count } });

/** The thrift compiler's bindings on the thrift package's connection, with one socket for each caller. */
export const stock: Contender = async ({ place: { host, thriftPort, keyspace }, kind, bindings }) => {
  const require = createRequire(import.meta.url);
  const thrift = require('thrift') as Runtime;
  const service: unknown = require(bindings!);
  const families = familiesOf(kind);
  const [read, written] = [{ column_family: families.read }, { column_family: families.written }];

  function digestOf(slice: Slice): number {
    let digest = 0;
    for (const { column } of slice) {
      const { name, value } = column;
      digest = kind === 'text' ? touch(digest, name.toString(), value.toString()) : touch(digest, name, value);
    }
    return digest;
  }

  return (): Caller => {
    const connection = thrift.createConnection(host, thriftPort, { transport: thrift.TFramedTransport });
    const client = thrift.createClient(service, connection);
    // The server takes a socket's calls in order.
    void client.set_keyspace(keyspace);
    return {
      writeColumn: (key, name, value) =>
        client.insert(key, written, { name, value, timestamp: Date.now() * 1000 }, ONE),
      writeRows(rows) {
        const timestamp = Date.now() * 1000;
        const byKey: Record<string, object> = {};
        for (const [key, pairs] of rows) {
          const mutations = pairs.map(([name, value]) => ({
            column_or_supercolumn: { column: { name, value, timestamp } },
          }));
          byKey[key.toString('latin1')] = { [families.written]: mutations };
        }
        return client.batch_mutate(byKey, ONE);
      },
      readRow: (key, count) => client.get_slice(key, read, first(count), ONE).then(digestOf),
      async readRows(keys, count) {
        let sum = 0;
        const slices = await client.multiget_slice(keys, read, first(count), ONE);
        for (const slice of Object.values(slices)) sum += digestOf(slice as Slice);
        return sum;
      },
    };
  };
};
