import { Cassandra, Compression } from '../../../../gen-thrift/index.js';
import { BoundedMap } from '../../../calls/bounded-map.js';
import { parseType, withoutReversal } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import { prepareTagged } from '../../statement-tags.js';
import type { NodeFacts, Session } from '../transport.js';

const MAX_STATEMENTS = 1_000;

export interface Prepared {
  readonly itemId: number;
  /** Of the bound values. */
  readonly types: readonly AnyType[];
  readonly names: readonly string[];
}

/** Java's `String.hashCode`. */
function hashLikeJava(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

/**
 * A prepared statement's id is a 32-bit hash of keyspace and text. Of two statements with the same hash the server
 * keeps the later, and runs it for both. Trailing spaces give a statement an id that is still free.
 */
function padToFreeId(keyspace: string, text: string, taken: ReadonlySet<number>): { text: string; id: number } {
  for (let padded = text; ; padded += ' ') {
    const id = hashLikeJava(keyspace + padded);
    if (!taken.has(id)) return { text: padded, id };
  }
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
    // A server that never evicts statements would run this one against a dropped table, so it is prepared for each run.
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
    const {
      itemId,
      variable_types = [],
      variable_names: names = [],
    } = await session.call(Cassandra.prepare_cql3_query, args);
    return { itemId, names, types: variable_types.map((notation) => withoutReversal(parseType(notation))) };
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

  /**
   * Has every statement prepared again. After a schema change types may differ, and Cassandra 2 would keep the old
   * ones.
   */
  expire(): void {
    for (const statement of this.#statements.values()) statement.expire();
  }
}
