import type { AnyType } from '../types/type.js';

/** A family's options on the server. One that is left out keeps its default, or in an alteration its value. */
export interface FamilySettings {
  comment?: string;
  /** Seconds after which a column expires unless its write gives a `ttl`. 0 means never. */
  defaultTtl?: number;
  gcGraceSeconds?: number;
  bloomFilterFpChance?: number;
  /** Cassandra 4 removed both read repair chances. */
  readRepairChance?: number;
  localReadRepairChance?: number;
  speculativeRetry?: string;
  memtableFlushPeriodMs?: number;
  minIndexInterval?: number;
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
  replication: Replication;
  durableWrites?: boolean;
}

/** What `describeKeyspace` gives. */
export interface KeyspaceDescription {
  readonly name: string;
  /** The strategy's class name without its package, such as `SimpleStrategy`. */
  readonly strategy: string;
  /** Empty for a strategy without factors, as the system keyspaces have. */
  readonly replication: Replication;
  readonly durableWrites: boolean;
  /** The names of its column families, sorted. */
  readonly families: readonly string[];
}
