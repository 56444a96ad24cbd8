import type { AnyType } from '../types/type.js';

/** A family's options on the server. One that is left out keeps its default, or in an alteration its value. */
export interface FamilySettings {
  /** Free text that the server keeps with the schema. */
  comment?: string;
  /** Seconds after which a column expires unless its write gives a `ttl`. 0 means never. */
  defaultTtl?: number;
  /**
   * Seconds for which the server keeps a deletion's tombstone: ten days by default. Repair every replica within this
   * time, or deleted data may come back.
   */
  gcGraceSeconds?: number;
  /** The share of false positives, from 0 to 1, that Bloom filters aim for. A lower one takes more memory. */
  bloomFilterFpChance?: number;
  /** The share of reads, from 0 to 1, that also repair the replicas in all datacenters. Cassandra 4 removed it. */
  readRepairChance?: number;
  /** The share of reads, from 0 to 1, that also repair the local datacenter's replicas. Cassandra 4 removed it. */
  localReadRepairChance?: number;
  /** When a coordinator asks a further replica, in the server's notation: `'99PERCENTILE'`, `'50ms'`, `'NONE'`. */
  speculativeRetry?: string;
  /** Milliseconds after which the server writes the family's memtable to disk. 0, the default, sets no period. */
  memtableFlushPeriodMs?: number;
  /** The server keeps at most one row key in so many in memory, to find rows on disk. The default is 128. */
  minIndexInterval?: number;
  /** How sparse that sample of keys may become when memory is short. The default is one in 2,048. */
  maxIndexInterval?: number;
  /** Rows are cached whole (`'all'`), not at all, or up to a number of columns. */
  caching?: { keys: 'all' | 'none'; rows: 'all' | 'none' | number };
  /** A strategy's class name and its options, `min_threshold` and `max_threshold` among them. */
  compaction?: { class: string; options?: Readonly<Record<string, string>> };
  /** A compressor's class name, or `false` for none. */
  compression?: false | { class: string; chunkLengthKb?: number };
}

/** A column that the server knows by name. In a super family it is a sub-column. */
export interface DeclaredColumn {
  readonly name: Buffer;
  readonly type: AnyType;
  /** Present if the column is indexed. Without a name, the server picks one. */
  readonly index?: { readonly name?: string | undefined } | undefined;
}

/** A family as the server has it: these types order and validate, whatever codecs a caller reads with. */
export interface FamilyLayout {
  readonly name: string;
  readonly key: AnyType;
  /** What CQL calls the key, if that is not `key`. */
  readonly keyAlias?: string | undefined;
  /** Orders the columns, or in a super family the super columns. */
  readonly comparator: AnyType;
  /** Present only in a super family. */
  readonly subComparator: AnyType | undefined;
  readonly validator: AnyType;
  readonly counter: boolean;
  readonly declared: readonly DeclaredColumn[];
  readonly settings: FamilySettings;
}

/**
 * A family as one back end has described it. Each back end has a subtype of its own, with what it needs to reach the
 * family, and takes no other. So the compiler refuses a bare layout, and a handle from another kind of back end.
 */
export interface FamilyHandle extends FamilyLayout {
  readonly backend: string;
  /** Set over Thrift for a super family that Cassandra 3 took over from Cassandra 2. Its slices take no bounds. */
  readonly isUpgradedSuper?: boolean;
  /** Settings that `setFamily` was given and this server no longer has. They are kept, and have no effect. */
  readonly retiredSettings?: FamilySettings | undefined;
}

/** The declaration of a column, if it has one. */
export function findDeclared(layout: FamilyLayout, name: Buffer): DeclaredColumn | undefined {
  return layout.declared.find((column) => column.name.equals(name));
}

/** A replication factor for SimpleStrategy, or one per datacenter for NetworkTopologyStrategy. */
export type Replication = number | Readonly<Record<string, number>>;

/** A keyspace's options on the server. */
export interface KeyspaceSettings {
  /** How many nodes hold each row: a number such as `3`, or one for each datacenter, as in `{ dc1: 3 }`. */
  replication: Replication;
  /** Whether writes go through the commit log, as they do by default. Without it, a crash loses recent writes. */
  durableWrites?: boolean;
}

/** What `describeKeyspace` gives. */
export interface KeyspaceDescription {
  /** The keyspace's name as the server spells it. */
  readonly name: string;
  /** The strategy's class name without its package, such as `SimpleStrategy`. */
  readonly strategy: string;
  /** Empty for a strategy without factors, as the system keyspaces have. */
  readonly replication: Replication;
  /** Whether writes go through the commit log, and so survive a crash. */
  readonly durableWrites: boolean;
  /** The names of its column families, sorted. */
  readonly families: readonly string[];
}
