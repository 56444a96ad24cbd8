import type { Call } from '../../calls/call.js';
import { splitRange } from '../../cassandra/tokens/split-range.js';
import type { Split, TokenRange } from '../../model/cluster.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { DataBackend, KeyspaceBackend } from '../backend.js';
import { explainNewerCql, mayBeNewerCql } from '../newer-cql.js';
import type { CqlColumn, CqlReply, CqlStatement } from '../requests.js';
import type { CqlCluster } from './cluster/index.js';
import { CqlData } from './data/index.js';
import type { CqlFamily } from './family.js';
import { readKeyspace, readTable } from './schema/catalogue.js';
import { CqlSchema } from './schema/index.js';
import { UserStatements } from './user-statement.js';

const ESTIMATES =
  'SELECT range_end, partitions_count FROM system.size_estimates WHERE keyspace_name=? AND table_name=?';

export class CqlKeyspace implements KeyspaceBackend<CqlFamily> {
  readonly data: DataBackend<CqlFamily>;
  readonly schema: CqlSchema;
  readonly #cluster: CqlCluster;
  readonly #name: string | undefined;
  readonly #statements: UserStatements;

  constructor(cluster: CqlCluster, name: string | undefined) {
    this.#cluster = cluster;
    this.#name = name;
    this.#statements = new UserStatements(cluster, name);
    this.data = new CqlData(cluster);
    this.schema = new CqlSchema(cluster, name ?? '', this.data);
  }

  async open(call: Call): Promise<void> {
    await this.#cluster.askOneNode(call, (query) => readKeyspace(query, this.#name ?? ''));
  }

  cql(statement: CqlStatement, call: Call): Promise<CqlReply> {
    return this.#statements.run(statement, call).catch((error: unknown) => {
      throw mayBeNewerCql(error) ? explainNewerCql(statement.text, error, this.#cluster.oldestRelease) : error;
    });
  }

  async prepareCql(text: string, call: Call): Promise<readonly CqlColumn[]> {
    return (await this.#cluster.askOneNode(call, (_query, session) => session.prepareIn(this.#name, text))).markers;
  }

  ring(call: Call): Promise<TokenRange[]> {
    return this.#cluster.ring(this.#name, call);
  }

  /** A node has estimates only for its own ranges, so every other range is assumed to hold their average. */
  async splits({ name }: FamilyLayout, rowsPerSplit: number, call: Call): Promise<Split[]> {
    const keyspace = this.#name ?? '';
    const estimates = await this.#cluster.askOneNode(call, async (query) => {
      await readTable(query, keyspace, name);
      return query<{ range_end: string; partitions_count: bigint }>(ESTIMATES, keyspace, name);
    });
    const ring = await this.ring(call);
    const rowsByEnd = new Map<string | undefined, number>();
    for (const { range_end, partitions_count } of estimates) {
      // The range that wraps, which is the ring's first, is estimated in two parts that meet at the minimum token.
      const end = range_end === String(this.#cluster.partitioner.minToken) ? ring[0]?.endToken : range_end;
      rowsByEnd.set(end, (rowsByEnd.get(end) ?? 0) + Number(partitions_count));
    }
    const mean = [...rowsByEnd.values()].reduce((sum, rows) => sum + rows / rowsByEnd.size, 0);
    return ring.flatMap((range) => this.#split(range, rowsByEnd.get(range.endToken) ?? mean, rowsPerSplit));
  }

  #split({ startToken, endToken, replicas }: TokenRange, rows: number, rowsPerSplit: number): Split[] {
    const { partitioner } = this.#cluster;
    const pieces = Math.max(1, Math.round(rows / rowsPerSplit));
    const [start, end] = [partitioner.parseToken(startToken), partitioner.parseToken(endToken)];
    const [first, ...ends] = splitRange(partitioner, start, end, pieces).map(String);
    const estimatedRows = Math.round(rows / ends.length);
    return ends.map((token, at) => ({ startToken: ends[at - 1] ?? first!, endToken: token, replicas, estimatedRows }));
  }
}
