import { createHash, randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { connect } from '../../lib/index.js';
import { Listener } from './listener.js';
import * as native from './native-protocol.js';

export type NativeRequest = ReturnType<typeof native.parseRequest> & { readonly socket: Socket };

/** A reply, raw bytes to send instead of one, `'silence'`, or `undefined` for what a healthy node would answer. */
export type NativeAnswer = native.Reply | Buffer | 'silence' | undefined;

const NODE_COLUMNS = {
  host_id: 'uuid',
  data_center: 'text',
  rack: 'text',
  release_version: 'text',
  tokens: 'set<text>',
} as const;
const COLUMNS: Record<string, native.Columns> = {
  local: { ...NODE_COLUMNS, cluster_name: 'text', partitioner: 'text', rpc_address: 'inet', rpc_port: 'int' },
  peers: { ...NODE_COLUMNS, peer: 'inet', rpc_address: 'inet' },
  peers_v2: { ...NODE_COLUMNS, peer: 'inet', native_address: 'inet', native_port: 'int' },
  keyspaces: { keyspace_name: 'text', durable_writes: 'boolean', replication: 'map<text,text>' },
};

/** A node as the system tables list it. Nothing need listen there. */
export interface ListedNode {
  readonly id: string;
  readonly host: string;
  readonly port: number;
  readonly datacenter: string;
  readonly rack: string;
  readonly tokens: readonly string[];
}

/** What the nodes of a scripted cluster report. A spec may change it at any time. */
export class ScriptedCluster {
  release = '5.0.9';
  nodes: ListedNode[] = [];
  /** The replication options, by keyspace. */
  keyspaces: Record<string, Record<string, string>> = { ks: { class: 'SimpleStrategy', replication_factor: '1' } };
  readonly #servers: ScriptedNativeServer[] = [];

  /** Starts a node and lists it. The others are not told. */
  async add({ datacenter = 'east', rack = 'r1', tokens = [String(this.#servers.length)] } = {}) {
    const server = await new ScriptedNativeServer(this, datacenter, rack, tokens).start();
    this.#servers.push(server);
    this.nodes.push(server);
    return server;
  }

  async stop(): Promise<void> {
    await Promise.all(this.#servers.map((server) => server.stop()));
  }
}

/**
 * A node that speaks the native protocol, for what a real one cannot be made to do on cue. Unless its script says
 * otherwise, it answers any statement outside the system tables with one row: its own address and the bound value.
 */
class ScriptedNativeServer extends Listener implements ListedNode {
  readonly id = randomUUID();
  readonly requests: NativeRequest[] = [];
  script: (request: NativeRequest) => NativeAnswer | Promise<NativeAnswer> = () => undefined;
  /** The prepared statements' texts, by id. Clearing it is an eviction. */
  readonly statements = new Map<string, string>();
  readonly #registered = new Set<Socket>();

  constructor(
    readonly cluster: ScriptedCluster,
    readonly datacenter: string,
    readonly rack: string,
    readonly tokens: readonly string[],
  ) {
    super();
  }

  /** The requests of a kind, such as `EXECUTE`. */
  received(kind: string): NativeRequest[] {
    return this.requests.filter((request) => request.kind === kind);
  }

  /** Sends an event to the connections that registered for events. */
  announce(event: native.Reply): void {
    for (const socket of this.#registered) socket.write(native.frame(-1, event));
  }

  /** What a healthy node answers. */
  answer({ kind, text, id, values, socket }: NativeRequest): native.Reply {
    if (kind === 'REGISTER') this.#registered.add(socket.once('close', () => this.#registered.delete(socket)));
    if (kind === 'STARTUP' || kind === 'REGISTER') return native.reply(native.READY);
    if (kind === 'OPTIONS') return native.reply(native.SUPPORTED, native.short(0));
    if (kind === 'PREPARE') return this.#prepare(text);
    if (kind === 'EXECUTE' && !this.statements.has(id)) {
      return native.error(0x2500, 'Prepared query not found', native.string(Buffer.from(id, 'hex')));
    }
    const table = /FROM system(?:_schema)?\.(\w+)/.exec(text)?.[1];
    if (table !== undefined) return native.rows(COLUMNS[table] ?? {}, this.#readSystemTable(table, values));
    if (text.startsWith('USE ')) return native.reply(native.RESULT, native.int(3), native.string(text.slice(5, -1)));
    return native.rows({ node: 'text', value: 'text' }, [{ node: this.address, value: values[0] }]);
  }

  protected serve(socket: Socket): void {
    native.onNativeFrames(socket, (bytes) => void this.#respond({ ...native.parseRequest(bytes), socket }));
  }

  async #respond(request: NativeRequest): Promise<void> {
    this.requests.push(request);
    const answer = (await this.script(request)) ?? this.answer(request);
    if (answer === 'silence') return;
    request.socket.write(Buffer.isBuffer(answer) ? answer : native.frame(request.stream, answer));
  }

  #prepare(text: string): native.Reply {
    const id = createHash('md5').update(text).digest();
    this.statements.set(id.toString('hex'), text);
    return native.prepared(id, { value: 'text' });
  }

  #readSystemTable(table: string, [keyspace]: string[]) {
    const { nodes, keyspaces, release } = this.cluster;
    if (table === 'keyspaces') {
      return Object.entries(keyspaces)
        .filter(([name]) => keyspace === undefined || name === keyspace)
        .map(([name, replication]) => ({ keyspace_name: name, durable_writes: true, replication }));
    }
    const listed = table === 'local' ? [this] : table in COLUMNS ? nodes.filter((node) => node !== this) : [];
    return listed.map(({ id, host, port, datacenter, rack, tokens }) => ({
      host_id: id,
      data_center: datacenter,
      rack,
      tokens,
      release_version: release,
      cluster_name: 'Scripted',
      partitioner: 'org.apache.cassandra.dht.Murmur3Partitioner',
      peer: host,
      rpc_address: host,
      native_address: host,
      rpc_port: port,
      native_port: port,
    }));
  }
}

/** A new scripted cluster for each test of the enclosing `describe`, and clients that are closed after the test. */
export function useScriptedCluster() {
  const context = {
    cluster: undefined as ScriptedCluster,
    async open(server: ScriptedNativeServer, options = {}) {
      const db = await connect(server.url('ks', 'cql'), options);
      clients.push(db);
      return db;
    },
  };
  const clients = [];
  beforeEach(() => void (context.cluster = new ScriptedCluster()));
  afterEach(async () => {
    await context.cluster.stop();
    await Promise.all(clients.splice(0).map((db) => db.close()));
  });
  return context;
}

/** Runs a statement on a scripted cluster, and resolves its one row. */
export async function ask(db, value = 'hello', options = {}) {
  const { rows } = await db.cql('SELECT * FROM t WHERE k = ?', [value], { consistency: 'ONE', ...options });
  return rows[0];
}
