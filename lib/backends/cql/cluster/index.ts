import { type Call, createBackgroundCall } from '../../../calls/call.js';
import { parseKnownReplication, placeReplicas } from '../../../cassandra/placement.js';
import { Release } from '../../../cassandra/release.js';
import { getPartitioner, type Partitioner } from '../../../cassandra/tokens/partitioners.js';
import { copyError } from '../../../errors/copy.js';
import {
  type CassandraError,
  ConfigurationError,
  ConnectionError,
  OverloadedError,
  UnsupportedError,
} from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { TokenRange } from '../../../model/cluster.js';
import { type Address, type BackendSettings, formatAddress } from '../../../model/settings.js';
import { forwardResult, openUnlessAborted, type Receiver, type Request, type Route } from '../../../pool/contracts.js';
import { REFRESH_TIMEOUT } from '../../../pool/discovery.js';
import type { ReportedRange } from '../../../pool/members.js';
import { Health } from '../../../pool/node.js';
import { Pool } from '../../../pool/pool.js';
import { isWrite, noteOutcome } from '../../../pool/retry.js';
import { countInFlightLimit } from '../../../pool/shared-connections.js';
import { THRIFT_PORT } from '../../../wire/connect-failures.js';
import { FanOut } from '../concurrency.js';
import { translateRequestError } from '../protocol/errors.js';
import { LearnedLimit } from '../protocol/guardrails.js';
import type { ClusterEvent } from '../protocol/results.js';
import { readKeyspace } from '../schema/catalogue.js';
import { CqlConnection } from './connection.js';
import { SchemaLag } from './schema-lag.js';
import { CqlSession, type Execute, type SystemQuery } from './session.js';
import { type Host, readTopology, type Topology } from './topology.js';

export interface CqlRoute extends Route {
  /** With `key`, the row whose replicas are preferred. */
  readonly keyspace?: string | undefined;
}

/** A request as the back end describes it: one statement, or a function that runs once for each attempt. */
export type CqlWork<Result> = CqlRoute & (Execute<Result> | { perform(session: CqlSession): Promise<Result> });

class CqlRequest<Result> implements Request<CqlConnection, Result> {
  readonly keyspace: string | undefined;

  constructor(
    readonly route: CqlWork<Result>,
    readonly call: Call,
    readonly settings: BackendSettings,
  ) {
    this.keyspace = route.keyspace;
  }

  perform(connection: CqlConnection, receiver: Receiver<Result>): void {
    const session = new CqlSession(connection, receiver, this.call, this.settings);
    if ('bound' in this.route) session.start(this.route, receiver);
    else forwardResult(this.route.perform(session), receiver);
  }

  translateError(thrown: unknown, { main }: CqlConnection): CassandraError {
    const error = translateRequestError(thrown, main.wire.peer);
    // A coordinator can find itself overloaded after some replicas have the write.
    return error instanceof OverloadedError && isWrite(this.route.kind) ? noteOutcome(error, 'unknown') : error;
  }
}

/** One cluster over the native protocol: the pool of its nodes, and what the client has learned about it. */
export class CqlCluster {
  readonly pool: Pool<CqlConnection>;
  readonly fanOut = new FanOut(() => countInFlightLimit(this.settings.pool) * this.pool.members.nodes.length);
  /** What the cluster's guardrails have shown of their limits. */
  readonly limits = {
    pageSize: new LearnedLimit('page_size'),
    namesPerQuery: new LearnedLimit('in_select_cartesian_product'),
  };
  partitioner!: Partitioner;
  /** Every node of the cluster as last read, those that the client does not use included. */
  hosts: readonly Host[] = [];
  /** What a statement may rely on, whichever node it goes to. During an upgrade that is less than some nodes can do. */
  oldestRelease = new Release('3.0');
  readonly #schemaLag = new SchemaLag();
  readonly #connections = new Set<CqlConnection>();
  /** The ids of the nodes that their peers have reported down. */
  readonly #reportedDown = new Set<string>();

  private constructor(readonly settings: BackendSettings) {
    this.pool = new Pool(settings, { isShared: true, connect: (address, signal) => this.#connect(address, signal) });
  }

  /** Resolves once one node has answered, and leaves nothing open if it rejects. The keyspace need not exist yet. */
  static async open(settings: BackendSettings, keyspace: string | undefined, call: Call): Promise<CqlCluster> {
    const cluster = new CqlCluster(settings);
    const { pool } = cluster;
    const describeRing = (name: string | undefined) =>
      cluster.#readRing(name, createBackgroundCall('ring', REFRESH_TIMEOUT));
    try {
      await pool.open(call);
      cluster.partitioner = getPartitioner((await cluster.readTopology(call)).partitioner);
      cluster.#checkDatacenter();
      await pool.discover({ partitioner: cluster.partitioner, describeRing, knowsAllNodes: true }, keyspace, call);
      return cluster;
    } catch (error) {
      await pool.close();
      throw explainFailureToConnect(error as CassandraError, settings.hosts);
    }
  }

  run<Result>(work: CqlWork<Result>, call: Call): Promise<Result> {
    if (work.idempotent && this.#schemaLag.isPossible) {
      return this.#schemaLag.run(call, () => this.pool.execute(new CqlRequest(work, call, this.settings)));
    }
    if (work.kind !== 'schema') return this.pool.execute(new CqlRequest(work, call, this.settings));
    // A keyspace may have come, gone or changed its replicas.
    const request = new CqlRequest({ ...work, severalSteps: true }, call, this.settings);
    return this.pool.execute(request).finally(() => this.pool.refreshRings());
  }

  /** Runs queries that must all see the same node's tables. `node` is an address from `findConnectedNodes`. */
  askOneNode<Result>(
    call: Call,
    ask: (query: SystemQuery, session: CqlSession) => Promise<Result>,
    node?: string,
  ): Promise<Result> {
    const perform = (session: CqlSession) => ask(session.query.bind(session), session);
    return this.run({ kind: 'read', idempotent: true, node, perform }, call);
  }

  readTopology(call: Call): Promise<Topology> {
    return this.askOneNode(call, (_query, session) => this.#updateHosts(session));
  }

  /** The ring as the cluster tells it now, ordered by end token. */
  async ring(keyspace: string | undefined, call: Call): Promise<TokenRange[]> {
    return [...this.pool.learnRing(keyspace, await this.#readRing(keyspace, call)).ranges];
  }

  /** The addresses of the nodes that have answered and are not suspended. */
  findConnectedNodes(): string[] {
    return this.pool.members.nodes.filter(({ health }) => health <= Health.Doubted).map(({ address }) => address);
  }

  /** As `host:port`: the address that the client dials, or for a node that it leaves out, the reported one. */
  getAddress(host: Host): string {
    const { members } = this.pool;
    return formatAddress(members.locate(host) ?? members.getReportedAddress(host));
  }

  /** Whether the client connects to the host, and so finds out for itself if it is down. */
  usesHost({ id }: Host): boolean {
    return this.pool.members.findNode(id) !== undefined;
  }

  isUp({ id }: Host): boolean {
    const node = this.pool.members.findNode(id);
    return node === undefined ? !this.#reportedDown.has(id) : node.health !== Health.Suspended;
  }

  /** Forgets the types of callers' own statements, which a change of schema may have altered. */
  forgetUserStatements(): void {
    for (const connection of this.#connections) connection.forgetUserStatements();
  }

  async #connect(address: Address, signal: AbortSignal): Promise<CqlConnection> {
    const connection = new CqlConnection(address, this.settings, (event) => this.#onEvent(event));
    await openUnlessAborted(connection, signal);
    for (const each of this.#connections) if (each.socketCount === 0) this.#connections.delete(each);
    // Without a connection, no event has been heard.
    if (this.#connections.size === 0) this.#reportedDown.clear();
    this.#connections.add(connection);
    return connection;
  }

  #onEvent(event: ClusterEvent): void {
    if (event.type === 'SCHEMA_CHANGE') {
      this.forgetUserStatements();
      // Only a listener has the schema read again so soon.
      if (this.settings.onSchemaChange && event.change === 'UPDATED' && this.hosts.length > 1)
        this.#schemaLag.noteChange();
      this.settings.onSchemaChange?.();
    } else if (event.type === 'STATUS_CHANGE') this.#onStatusChange(event.address, event.change === 'UP');
    // A node that comes up may be a new one, or have a new release.
    if (event.type !== 'SCHEMA_CHANGE' || event.target === 'KEYSPACE') this.pool.refreshRings();
  }

  /** Peers may be wrong, or see another network, so for a node of the pool it is a probe that decides. */
  #onStatusChange(address: Address, isUp: boolean): void {
    for (const { id, endpoint, rpcEndpoint, port = address.port } of this.hosts) {
      if (port !== address.port || (rpcEndpoint !== address.host && endpoint !== address.host)) continue;
      const node = this.pool.members.findNode(id);
      if (isUp) this.#reportedDown.delete(id);
      else this.#reportedDown.add(id);
      if (!isUp) node?.doubt();
      else if (node?.health === Health.Suspended) void node.probe();
    }
  }

  async #updateHosts(session: CqlSession): Promise<Topology> {
    const topology = await readTopology(session);
    const [oldest = '3.0'] = topology.hosts
      .flatMap(({ releaseVersion }) => releaseVersion ?? [])
      .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
    this.hosts = topology.hosts;
    if (oldest !== this.oldestRelease.version) this.oldestRelease = new Release(oldest);
    return topology;
  }

  /** Without a keyspace, or under a strategy of unknown rules, each range lists the owner of its token. */
  async #readRing(keyspace: string | undefined, call: Call): Promise<ReportedRange[]> {
    const [{ hosts }, row] = await this.askOneNode(call, (query, session) =>
      Promise.all([this.#updateHosts(session), keyspace === undefined ? undefined : readKeyspace(query, keyspace)]),
    );
    const replication = row && parseKnownReplication(row.replication.get('class') ?? '', row.replication);
    return placeReplicas(this.partitioner, hosts, replication ?? 1);
  }

  #checkDatacenter(): void {
    const { localDatacenter } = this.settings;
    const known = new Set(this.hosts.flatMap(({ datacenter }) => datacenter ?? []));
    if (localDatacenter === undefined || known.has(localDatacenter)) return;
    const names = [...known].map(quote).join(', ');
    throw new ConfigurationError(`localDatacenter is ${quote(localDatacenter)}, but the cluster has only ${names}`);
  }
}

/**
 * Gives the likely reason why no host could be used. A Thrift server takes a CQL frame for the start of a long request
 * and waits for the rest, so the failure on its port is a mere timeout.
 */
export function explainFailureToConnect(error: CassandraError, hosts: readonly Address[]): CassandraError {
  if (!(error instanceof ConnectionError)) return error;
  const tooOld = error.attempts.find((attempt) => attempt.error.cause instanceof UnsupportedError);
  if (tooOld !== undefined) return new UnsupportedError(tooOld.error.message, { attempts: error.attempts });
  if (!hosts.some(({ port }) => port === THRIFT_PORT)) return error;
  const hint = `${THRIFT_PORT} is usually Thrift's port: use the CQL port (9042 by default), or a thrift:// URL`;
  return copyError(error, `${error.message}${error.message.endsWith('?') ? '' : '.'} ${hint}`);
}
