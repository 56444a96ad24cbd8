import { randomUUID } from 'node:crypto';
import { AlreadyExistsError, UnknownKeyspaceError } from '../../errors/index.js';
import { quote, unknownFamily, unknownKeyspace } from '../../errors/wording.js';
import type { KeyspaceSettings } from '../../model/layout.js';
import type { StoredFamily } from './stored-family.js';

export class StoredKeyspace {
  readonly families = new Map<string, StoredFamily>();

  constructor(
    readonly name: string,
    public settings: Required<KeyspaceSettings>,
  ) {}

  family(name: string): StoredFamily {
    const family = this.families.get(name);
    if (family) return family;
    throw unknownFamily(this.name, name, this.families.keys());
  }
}

/** The keyspaces of one `memory://` host. They live as long as the process, whether or not a client is open. */
export class Store {
  static readonly #byName = new Map<string, Store>();

  static getOrCreate(name: string): Store {
    let store = Store.#byName.get(name);
    if (store === undefined) Store.#byName.set(name, (store = new Store(name)));
    return store;
  }

  readonly keyspaces = new Map<string, StoredKeyspace>();
  schemaVersion = randomUUID();

  private constructor(readonly name: string) {}

  noteSchemaChange(): void {
    this.schemaVersion = randomUUID();
  }

  keyspace(name: string | undefined): StoredKeyspace {
    if (name === undefined) throw new UnknownKeyspaceError('No keyspace has been chosen');
    const keyspace = this.keyspaces.get(name);
    if (keyspace) return keyspace;
    throw unknownKeyspace(name, {}, this.keyspaces.keys());
  }

  createKeyspace(name: string, { replication, durableWrites = true }: KeyspaceSettings): void {
    const existing = [...this.keyspaces.keys()].find((other) => other.toLowerCase() === name.toLowerCase());
    if (existing !== undefined) {
      const reason = existing === name ? '' : `, and ${quote(name)} differs from it only in case`;
      throw new AlreadyExistsError(`Keyspace ${quote(existing)} already exists${reason}`);
    }
    this.keyspaces.set(name, new StoredKeyspace(name, { replication: structuredClone(replication), durableWrites }));
    this.noteSchemaChange();
  }
}
