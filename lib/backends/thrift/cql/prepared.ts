import { Cassandra, Compression } from '../../../../gen-thrift/index.js';
import { parseType, withoutReversal } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import type { NodeFacts, Session } from '../transport.js';
import { withFreeId } from '../workarounds/statement-ids.js';

const MAX_STATEMENTS = 1_000;

export interface Prepared {
  readonly itemId: number;
  /** Of the bound values. */
  readonly types: readonly AnyType[];
}

/** One text in one keyspace. It is prepared on each node when it first runs there. */
class Statement {
  readonly id: number;
  readonly #query: Buffer;
  #byNode = new WeakMap<NodeFacts, Prepared>();

  constructor({ text, id }: { text: string; id: number }) {
    this.id = id;
    this.#query = Buffer.from(text);
  }

  preparedOn(node: NodeFacts): Prepared | undefined {
    return this.#byNode.get(node);
  }

  async prepare(session: Session): Promise<Prepared> {
    const args = { query: this.#query, compression: Compression.NONE };
    const { itemId, variable_types = [] } = await session.call(Cassandra.prepare_cql3_query, args);
    const prepared = { itemId, types: variable_types.map((text) => withoutReversal(parseType(text))) };
    this.#byNode.set(session.node, prepared);
    return prepared;
  }

  expire(): void {
    this.#byNode = new WeakMap();
  }
}

/** The statements that a client used last. */
export class StatementCache {
  /** From the least recently used to the most. */
  readonly #statements = new Map<string, Statement>();
  readonly #ids = new Set<number>();

  get(keyspace: string, text: string): Statement {
    const key = `${keyspace} ${text}`;
    const statement = this.#statements.get(key) ?? new Statement(withFreeId(keyspace, text, this.#ids));
    this.#statements.delete(key);
    this.#statements.set(key, statement);
    this.#ids.add(statement.id);
    if (this.#statements.size > MAX_STATEMENTS) this.#dropOldest();
    return statement;
  }

  /** After a schema change, types may differ; and Cassandra 2 goes on running a statement as it was prepared. */
  expire(): void {
    for (const statement of this.#statements.values()) statement.expire();
  }

  #dropOldest(): void {
    const [key, { id }] = this.#statements.entries().next().value!;
    this.#statements.delete(key);
    this.#ids.delete(id);
  }
}
