import type { Call } from '../calls/call.js';
import type { Strategy } from '../cassandra/placement.js';
import type { Partitioner } from '../cassandra/tokens/partitioners.js';
import type { Entries } from '../model/cell.js';
import type { ClientStats, ClusterDescription, Split, TokenRange } from '../model/cluster.js';
import type {
  DeclaredColumn,
  FamilyHandle,
  FamilyLayout,
  FamilySettings,
  KeyspaceDescription,
  KeyspaceSettings,
} from '../model/layout.js';
import type { BackendSettings } from '../model/settings.js';
import type {
  Batch,
  CompareAndSet,
  CompareAndSetReply,
  CqlColumn,
  CqlReply,
  CqlStatement,
  Read,
  RowPage,
  RowRange,
} from './requests.js';

/**
 * Resolves once one node has answered and taken the credentials, and leaves nothing open if it rejects.
 * `keyspace` is the one that the client will mostly use; it need not exist yet.
 */
export type OpenBackend = (settings: BackendSettings, keyspace: string | undefined, call: Call) => Promise<Backend>;

/** How back ends differ, for the layers that have to adapt to it. */
export interface Capabilities {
  /** Whether it runs CQL statements. */
  readonly runsCql: boolean;
  /** Whether a CQL statement can be given the serial level LOCAL_SERIAL. */
  readonly takesLocalSerialInCql: boolean;
  /** Whether a cell's `expiresAt` comes from the server, and not from its timestamp plus its TTL. */
  readonly reportsExpiry: boolean;
  /** Whether the server may be Cassandra 4 or later, which has no Thrift. */
  readonly reachesCassandra4: boolean;
}

/**
 * One cluster. Every method that takes a call settles by its deadline, obeys its signal and rejects only with a
 * `CassandraError`. A failed write that may have been applied has `outcome: 'unknown'`; no `outcome` means not applied.
 */
export interface Backend<Family extends FamilyHandle = FamilyHandle> {
  readonly capabilities: Capabilities;
  readonly partitioner: Partitioner;
  /** Cheap, and checks nothing. Without a name, only CQL and `ring` are called. All keyspaces share the nodes. */
  keyspace(name: string | undefined): KeyspaceBackend<Family>;
  /** Sorted, the system's own included. */
  listKeyspaces(call: Call): Promise<string[]>;
  describeCluster(call: Call): Promise<ClusterDescription>;
  stats(): ClientStats;
  /** Called once, when no public call is running any more. It ends whatever is left, promptly. */
  close(): Promise<void>;
}

export interface KeyspaceBackend<Family extends FamilyHandle = FamilyHandle> {
  readonly data: DataBackend<Family>;
  readonly schema: SchemaBackend<Family>;
  /** Rejects with `UnknownKeyspaceError` if it does not exist. `memory://` creates it instead. */
  open(call: Call): Promise<void>;
  cql(statement: CqlStatement, call: Call): Promise<CqlReply>;
  /** Checks a statement without running it, and gives its bind markers. */
  prepareCql(text: string, call: Call): Promise<readonly CqlColumn[]>;
  /** Ordered by end token. */
  ring(call: Call): Promise<TokenRange[]>;
  /** They cover the ring exactly once. */
  splits(family: Family, rowsPerSplit: number, call: Call): Promise<Split[]>;
}

/** Plain operations on bytes. Facades do the paging; each of these fetches what it is asked for and no more. */
export interface DataBackend<Family extends FamilyHandle = FamilyHandle> {
  slice(read: Read<Family>, key: Buffer, call: Call): Promise<Entries>;
  /** One result for each of the distinct keys, in their order. A serial level comes with one key only. */
  multiSlice(read: Read<Family>, keys: readonly Buffer[], call: Call): Promise<readonly Entries[]>;
  /** The lengths of what `multiSlice` would give, or `undefined` for a slice that is too wide to count at once. */
  count(read: Read<Family>, keys: readonly Buffer[], call: Call): Promise<readonly (number | undefined)[]>;
  range(read: Read<Family>, range: RowRange, call: Call): Promise<RowPage>;
  mutate(batch: Batch<Family>, call: Call): Promise<void>;
  compareAndSet(request: CompareAndSet<Family>, call: Call): Promise<CompareAndSetReply>;
  truncate(family: Family, call: Call): Promise<void>;
}

export interface KeyspaceDefinition extends KeyspaceSettings {
  /** A strategy other than the two that `replication` can stand for. It comes before `replication`. */
  readonly strategy?: Strategy | undefined;
}

/** What an alteration changes; all else stays as it is. */
export interface FamilyAlteration {
  readonly settings: FamilySettings;
  /** Columns that are not declared yet. */
  readonly declare: readonly DeclaredColumn[];
}

/** What a family is to gain; all else stays as it is. */
export interface FamilyExtension {
  readonly settings: FamilySettings;
  /** Columns to declare, to index, or both. What the family has already is passed over. */
  readonly columns: readonly DeclaredColumn[];
  /** Milliseconds for which other clients may go on with the schema that they have read. */
  readonly schemaAge?: number | undefined;
}

/**
 * The schema of one keyspace. A change resolves once the live nodes agree on it. One that this server would ignore,
 * or that would hide data or leave an index incomplete, is a `ConfigurationError` with the reason.
 */
export interface SchemaBackend<Family extends FamilyHandle = FamilyHandle> {
  describeKeyspace(call: Call): Promise<KeyspaceDescription>;
  createKeyspace(settings: KeyspaceDefinition, call: Call): Promise<void>;
  alterKeyspace(settings: Partial<KeyspaceDefinition>, call: Call): Promise<void>;
  dropKeyspace(call: Call): Promise<void>;
  /**
   * Reads the live schema, with types as `parseType` gives them. `expected` is what the caller's definition would
   * create, for a back end whose schema does not decide the layout; BytesType in it may stand for any type.
   */
  describeFamily(name: string, expected: FamilyLayout | undefined, call: Call): Promise<Family>;
  createFamily(layout: FamilyLayout, call: Call): Promise<void>;
  alterFamily(family: Family, alteration: FamilyAlteration, call: Call): Promise<void>;
  /**
   * Creates a family or, given the `current` one, replaces its definition, as a Thrift application does. It goes further
   * than the other changes: it takes settings that the server has retired, undeclares columns, and fills an index with the
   * values that exist. The kind of family and its comparators are those of `current`.
   */
  setFamily(wanted: FamilyLayout, current: Family | undefined, call: Call): Promise<void>;
  /** Rejects as `createFamily` would, as far as that is known without trying. It changes nothing. */
  checkCreation(layout: FamilyLayout, call: Call): Promise<void>;
  /** The same for `extendFamily`. Whether the stored values suit their columns is the caller's to check. */
  checkExtension(family: Family, extension: FamilyExtension, call: Call): Promise<void>;
  /**
   * Makes a checked extension. Unlike `alterFamily` and `createIndex`, it takes columns that hold values, and fills their
   * indexes. If it is cut off, no index lacks a value, and the same call finishes the work.
   */
  extendFamily(family: Family, extension: FamilyExtension, call: Call): Promise<void>;
  /** Resolves once the indexes of these columns, as the family describes them, answer queries. */
  awaitIndexes(family: Family, columns: readonly DeclaredColumn[], call: Call): Promise<void>;
  dropFamily(name: string, call: Call): Promise<void>;
  /** The column has no index yet, and may be undeclared. */
  createIndex(family: Family, column: DeclaredColumn, call: Call): Promise<void>;
  /** The column has an index. It stays declared. */
  dropIndex(family: Family, column: Buffer, call: Call): Promise<void>;
}
