import type { Backend, KeyspaceBackend } from '../backends/backend.js';
import { UnknownKeyspaceError } from '../errors/index.js';
import type { Clock } from '../calls/clock.js';
import { RangeSizeCache } from '../calls/range-sizes.js';
import { SchemaCache } from './schema/schema-cache.js';

/** What all clients of one `connect()` share. */
export class ClusterScope {
  readonly #keyspaces = new Map<string | undefined, KeyspaceScope>();

  constructor(
    readonly backend: Backend,
    readonly clock: Clock,
    readonly schemaMaxAge: number,
  ) {}

  keyspace(name: string | undefined): KeyspaceScope {
    let scope = this.#keyspaces.get(name);
    if (scope === undefined) this.#keyspaces.set(name, (scope = new KeyspaceScope(this, name)));
    return scope;
  }

  forgetSchema(): void {
    for (const scope of this.#keyspaces.values()) scope.families.forget();
  }
}

/** What all clients of one keyspace share. */
export class KeyspaceScope {
  readonly families: SchemaCache;
  readonly rangeSizes = new RangeSizeCache();
  /** Without a keyspace it serves CQL alone. */
  readonly backend: KeyspaceBackend;

  constructor(
    readonly cluster: ClusterScope,
    readonly name: string | undefined,
  ) {
    this.backend = cluster.backend.keyspace(name);
    this.families = new SchemaCache(() => this.requireKeyspace().schema, cluster.schemaMaxAge);
  }

  /** The back end, for a call that needs a keyspace. */
  requireKeyspace(): KeyspaceBackend {
    if (this.name !== undefined) return this.backend;
    throw new UnknownKeyspaceError('This client has no keyspace: name one in the URL, or use db.keyspace(name)');
  }
}
