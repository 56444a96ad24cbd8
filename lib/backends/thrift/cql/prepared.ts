import { Cassandra, Compression } from '../../../../gen-thrift/index.js';
import { BoundedMap } from '../../../calls/bounded-map.js';
import { parseType, withoutReversal } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import { prepareTagged } from '../../statement-tags.js';
import type { NodeFacts, Session } from '../transport.js';
import { padToFreeId } from '../workarounds/statement-ids.js';

const MAX_STATEMENTS = 1_000;

export interface Prepared {
  readonly itemId: number;
  /** Of the bound values. */
  readonly types: readonly AnyType[];
}

/** One text in one keyspace. It is prepared on each node when it first runs there. */
class Statement {
  readonly #keyspace: string;
  readonly #text: string;
  /** The ids of all the client's statements. */
  readonly #takenIds: Set<number>;
  /** What is sent for the plain text and for each tagged one. */
  readonly #queries = new Map<string, { text: string; id: number }>();
  #byNode = new WeakMap<NodeFacts, Prepared>();

  constructor(keyspace: string, text: string, takenIds: Set<number>) {
    this.#keyspace = keyspace;
    this.#text = text;
    this.#takenIds = takenIds;
  }

  getPreparedOn(node: NodeFacts): Prepared | undefined {
    return this.#byNode.get(node);
  }

  async prepare(session: Session): Promise<Prepared> {
    // Such a server would run the statement against a table that is long gone, so it is prepared anew for each run.
    if (!session.node.release.has('statementEviction')) return this.#prepareText(session, this.#text);
    const prepared = await prepareTagged(this.#keyspace, this.#text, (text) => this.#prepareText(session, text));
    this.#byNode.set(session.node, prepared);
    return prepared;
  }

  releaseIds(): void {
    for (const { id } of this.#queries.values()) this.#takenIds.delete(id);
  }

  expire(): void {
    this.#byNode = new WeakMap();
  }

  async #prepareText(session: Session, text: string): Promise<Prepared> {
    const query = this.#queries.get(text) ?? padToFreeId(this.#keyspace, text, this.#takenIds);
    this.#queries.set(text, query);
    this.#takenIds.add(query.id);
    const args = { query: Buffer.from(query.text), compression: Compression.NONE };
    const { itemId, variable_types = [] } = await session.call(Cassandra.prepare_cql3_query, args);
    return { itemId, types: variable_types.map((notation) => withoutReversal(parseType(notation))) };
  }
}

/** The statements that a client used last. */
export class StatementCache {
  /** From the least recently used to the most. */
  readonly #statements = new BoundedMap<string, Statement>(MAX_STATEMENTS, (statement) => statement.releaseIds());
  readonly #ids = new Set<number>();

  get(keyspace: string, text: string): Statement {
    const key = `${keyspace} ${text}`;
    const statement = this.#statements.get(key) ?? new Statement(keyspace, text, this.#ids);
    this.#statements.set(key, statement);
    return statement;
  }

  /** After a schema change, types may differ; and Cassandra 2 goes on running a statement as it was prepared. */
  expire(): void {
    for (const statement of this.#statements.values()) statement.expire();
  }
}
