import {
  Cassandra,
  Compression,
  ConsistencyLevel,
  type DecodedCqlResult,
  InvalidRequestException,
} from '../../../../gen-thrift/index.js';
import type { Release } from '../../../cassandra/release.js';
import { UnsupportedError } from '../../../errors/index.js';
import type { Call } from '../../../calls/call.js';
import { parseType } from '../../../types/index.js';
import type { CqlColumn, CqlReply, CqlStatement } from '../../requests.js';
import { bindIfCached } from '../../statement-tags.js';
import { DESCRIBE, type Route, type Session, toWireLevel, type Transport } from '../transport.js';
import type { ThriftCluster } from '../cluster/index.js';
import { narrowBoundValue, widenResult } from '../workarounds/short-collections.js';
import type { Prepared, StatementCache } from './prepared.js';

type Statement = Pick<CqlStatement, 'text' | 'bind' | 'valueCount' | 'serialConsistency'>;

/**
 * A schema change, or other statements that fill the node's cache, may evict a statement again between its preparation
 * and its run. Thrift cannot send values in any other way.
 */
const MAX_PREPARATIONS = 12;

/** Converts a result. Only rows show the order of the columns, so those of an empty result are sorted by name. */
function toCqlReply({ rows = [], schema }: DecodedCqlResult, release: Release): CqlReply {
  const hasLongCollections = release.has('longCollections');
  const notations = new Map(schema?.value_types.map(([name, notation]) => [name.toString(), notation]));
  const names = rows[0]?.columns.map(({ name }) => name.toString()) ?? [...notations.keys()].sort();
  const columns = names.map((name) => ({ name, type: parseType(notations.get(name) ?? 'BytesType') }));
  return {
    columns,
    rows: rows.map((row) =>
      columns.map(({ type }, index) => {
        const cell = row.columns[index];
        if (!cell?.hasValue) return null;
        return hasLongCollections ? cell.value : widenResult(cell.value, type);
      }),
    ),
  };
}

/** Runs a statement that has no bound values. */
export async function query(session: Session, text: string, consistency: ConsistencyLevel = ConsistencyLevel.ONE) {
  const args = { query: Buffer.from(text), compression: Compression.NONE, consistency };
  return toCqlReply(await session.call(Cassandra.execute_cql3_query, args), session.node.release);
}

function bindValues(statement: Statement, { types }: Prepared, release: Release): Buffer[] {
  return statement.bind(types).map((value, index) => {
    if (value !== null) return release.has('longCollections') ? value : narrowBoundValue(value, types[index]!);
    throw new UnsupportedError(
      `Value ${index + 1} is null, which Thrift cannot bind. Write null in the statement's text, or use cql://`,
    );
  });
}

function isEviction(error: unknown): boolean {
  return error instanceof InvalidRequestException && error.why.startsWith('Prepared query with ID');
}

/** CQL over Thrift, in one keyspace or none. */
export class CqlRunner {
  readonly #cluster: ThriftCluster;
  readonly #transport: Transport;
  readonly #cache: StatementCache;

  constructor(cluster: ThriftCluster, transport: Transport, cache: StatementCache) {
    this.#cluster = cluster;
    this.#transport = transport;
    this.#cache = cache;
  }

  async send(statement: Statement, route: Route, call: Call): Promise<CqlReply> {
    if (statement.serialConsistency === 'LOCAL_SERIAL') this.#checkOneDatacenter();
    const level = toWireLevel(call);
    return this.#transport.run(route, call, (session) =>
      statement.valueCount === 0 ? query(session, statement.text, level) : this.#runPrepared(session, statement, level),
    );
  }

  prepare(text: string, call: Call): Promise<CqlColumn[]> {
    return this.#transport.run(DESCRIBE, call, async (session) => {
      const { types, names } = await this.#cache.get(this.#transport.keyspace ?? '', text).prepare(session);
      return types.map((type, index) => ({ name: names[index] ?? '', type }));
    });
  }

  /** CQL over Thrift always runs Paxos at SERIAL, which is LOCAL_SERIAL only while there is one datacenter. */
  #checkOneDatacenter(): void {
    const datacenters = new Set(this.#cluster.pool.nodes().flatMap(({ datacenter }) => datacenter ?? []));
    if (datacenters.size <= 1) return;
    throw new UnsupportedError(
      'Over Thrift, CQL statements and compare-and-set with ABSENT cannot run at LOCAL_SERIAL. ' +
        "Give serialConsistency: 'SERIAL', or use cql://",
    );
  }

  async #runPrepared(session: Session, statement: Statement, consistency: ConsistencyLevel): Promise<CqlReply> {
    const { release } = session.node;
    const cached = this.#cache.get(this.#transport.keyspace ?? '', statement.text);
    const bind = (prepared: Prepared) => ({
      itemId: prepared.itemId,
      values: bindValues(statement, prepared, release),
      consistency,
    });
    let args = bindIfCached(cached.getPreparedOn(session.node), bind) ?? bind(await cached.prepare(session));
    for (let preparations = 1; ; preparations++) {
      try {
        return toCqlReply(await session.call(Cassandra.execute_prepared_cql3_query, args), release);
      } catch (error) {
        if (!isEviction(error) || preparations === MAX_PREPARATIONS) throw error;
      }
      args = bind(await cached.prepare(session));
    }
  }
}
