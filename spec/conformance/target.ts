import { type Client, type ClientOptions, connect, type FamilyDefinition } from '../../lib/index.js';
import { uniqueName } from '../support/servers.js';
import type { Exception } from './exceptions.js';

/** A back end on a server, as the conformance suite sees it. Its functions run in hooks. */
export interface Target {
  url(keyspace: string): string;
  readonly options?: ClientOptions;
  /** Makes the families in the keyspace, which exists by then. Left out, the client under test makes them. */
  createFamilies?(keyspace: string, families: readonly FamilyDefinition[]): Promise<void>;
  readonly exceptions?: readonly Exception[];
  /** Above 1, the suite works at QUORUM, and leaves out the topics that are about one node or one replica. */
  readonly replication?: number;
  /** What to create in place of a family that the target refuses. Specs still use the original definition. */
  replaceFamily?(family: FamilyDefinition): FamilyDefinition;
  /** Methods that the target refuses, as its exceptions show. The random operations do without them. */
  readonly lackedMethods?: readonly string[];
  /** Runs after all specs, before the keyspace is dropped. */
  checkAtEnd?(keyspace: string): Promise<void>;
  /** Set on the one target that the model test compares the others with. */
  readonly isModel?: boolean;
}

const SCHEMA_TIMEOUT = 300_000;

export const MEMORY: Target = { url: (keyspace) => `memory://conformance/${keyspace}`, isModel: true };

export async function createFamilies(db: Client, families: readonly FamilyDefinition[]): Promise<void> {
  for (const family of families) await db.schema.createFamily(family);
}

/** A keyspace on a target, with some families, for as long as the enclosing `describe` runs. */
export class Workspace {
  readonly keyspace = uniqueName('conformance');
  db: Client;
  /** The weakest level at which a read sees every earlier write. */
  readonly level: 'ONE' | 'QUORUM';
  readonly #target: Target;
  readonly #clients: Client[] = [];
  #keys = 0;

  constructor(target: Target, families: readonly FamilyDefinition[]) {
    this.#target = target;
    this.level = target.replication ? 'QUORUM' : 'ONE';
    const create = () => this.#create(families);
    before('create the families', function () {
      this.timeout(SCHEMA_TIMEOUT);
      return create();
    });
    if (target.checkAtEnd) after('check what is left', () => target.checkAtEnd(this.keyspace));
    after('drop the keyspace', () => this.#drop());
  }

  /** A further client, which is closed at the end. */
  async connect(options: ClientOptions = {}): Promise<Client> {
    const db = await connect(this.#target.url(this.keyspace), { ...this.#target.options, ...options });
    this.#clients.push(db);
    return db;
  }

  /** Declares a spec that needs the level TWO to be unavailable. It is left out where there are more replicas. */
  withOneReplica(title: string, body: Mocha.AsyncFunc): void {
    if (!this.#target.replication) it(title, body);
  }

  /** Whether the target refuses a method, so that specs which only need some rows get them in another way. */
  lacks(method: string): boolean {
    return this.#target.lackedMethods?.includes(method) ?? false;
  }

  /** A key that no spec has used. */
  key(): string {
    return `key ${++this.#keys}`;
  }

  family(family): any {
    return this.db.columnFamily(family, { consistency: this.level });
  }

  superFamily(family): any {
    return this.db.superColumnFamily(family, { consistency: this.level });
  }

  async #create(families: readonly FamilyDefinition[]): Promise<void> {
    this.db = await this.connect({ createKeyspace: { replication: this.#target.replication ?? 1 } });
    const creatable = families.map((family) => this.#target.replaceFamily?.(family) ?? family);
    if (!this.#target.createFamilies) return createFamilies(this.db, creatable);
    await this.#target.createFamilies(this.keyspace, creatable);
  }

  async #drop(): Promise<void> {
    try {
      await this.db?.schema.dropKeyspace(this.keyspace);
    } finally {
      await Promise.all(this.#clients.map((db) => db.close()));
    }
  }
}
