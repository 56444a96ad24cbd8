import { createHash } from 'node:crypto';

/** A CQL statement that a client has prepared. */
export interface PreparedStatement {
  readonly keyspace: string | undefined;
  readonly text: string;
}

/** Where prepared statements are kept. Each user has ids of its own, so nobody can make another run a statement. */
export interface StatementStore {
  /** Resolves the statement's id. */
  add(user: string, statement: PreparedStatement): Promise<number>;
  find(user: string, id: number): Promise<PreparedStatement | undefined>;
}

/** Characters of one statement, and of all together. */
export const MAX_PREPARED_LENGTH = 1024 * 1024;
const CAPACITY = 16 * MAX_PREPARED_LENGTH;
/** What an entry weighs beside its text. */
const ENTRY_SIZE = 200;

const toKey = (user: string, id: number) => `${id} ${user}`;

/** The statements of this process. When it is full, those that have not run for longest go. */
export class LocalStatementStore implements StatementStore {
  readonly #statements = new Map<string, PreparedStatement>();
  #size = 0;

  /** The id comes from the text, so all gateways agree on it unless two statements collide. */
  async add(user: string, statement: PreparedStatement): Promise<number> {
    const { keyspace, text } = statement;
    for (let id = createHash('sha256').update(`${keyspace} ${text}`).digest().readInt32BE(); ; id = (id + 1) | 0) {
      const other = this.#statements.get(toKey(user, id));
      if (other !== undefined && (other.text !== text || other.keyspace !== keyspace)) continue;
      this.keep(user, id, statement);
      return id;
    }
  }

  async find(user: string, id: number): Promise<PreparedStatement | undefined> {
    const statement = this.#statements.get(toKey(user, id));
    if (statement !== undefined) this.keep(user, id, statement);
    return statement;
  }

  /** Stores a statement under a given id, as the newest. */
  keep(user: string, id: number, statement: PreparedStatement): void {
    this.#remove(toKey(user, id));
    this.#statements.set(toKey(user, id), statement);
    this.#size += ENTRY_SIZE + statement.text.length;
    while (this.#size > CAPACITY) this.#remove(this.#statements.keys().next().value!);
  }

  #remove(key: string): void {
    const statement = this.#statements.get(key);
    if (this.#statements.delete(key)) this.#size -= ENTRY_SIZE + statement!.text.length;
  }
}
