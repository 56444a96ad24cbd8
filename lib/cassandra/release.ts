// What each release of Cassandra can do. Code asks a `Release` for a named feature, and never compares version numbers.

import { type ErrorDetails, UnsupportedError } from '../errors/index.js';

/**
 * Each feature as a message names it, then the first release that has it. A feature that was also added to an older
 * line has the first release of that line too, oldest first.
 */
const FEATURES = {
  // Thrift, and families
  localOne: ['the consistency level LOCAL_ONE', '1.2.11', '2.0.2'],
  paxos: ['compare-and-set and the serial consistency levels', '2.0'],
  sliceDeletions: ['slice deletions', '2.0'],
  /** Before, `system.schema_columns` lists only declared columns, and a table's row has the names of the others. */
  columnKinds: ['kinds of columns in the system tables', '2.0'],
  conditionalBatches: ['conditions in a CQL batch', '2.0.6'],
  /** Before, the server stamps a counter's deletion in milliseconds, and an increment of the same one outlives it. */
  lastingCounterDeletions: ['deletions that win over any increment of a counter', '2.1'],
  statementEviction: ['the eviction of prepared statements whose table has changed', '2.1.3'],
  /** Before, a row is a sorted list of cells, as Thrift shows it. The new engine imitates that, with faults of its own. */
  cqlStorageEngine: ['the storage engine that keeps CQL rows', '3.0'],
  systemSchema: ['the keyspace system_schema', '3.0'],
  /** Before, CQL over Thrift gives collections 16-bit counts and lengths. */
  longCollections: ['collections above 65,535 elements over Thrift', '3.0'],
  /** Before, a coordinator can find itself overloaded with hints after it has sent the write to some replicas. */
  earlyOverloadCheck: ['a check for overload before a write is sent', '3.11'],
  ttlExemption: ["a way to exempt a column from its family's default TTL", '3.0'],
  /** Before, `cas` takes a TTL and stores the column without it. */
  casTtl: ["TTLs in Thrift's compare-and-set", '3.0'],
  eachQuorumReads: ['reads at EACH_QUORUM', '3.0'],
  expiryOverflowCheck: ['a check for expiry after January 2038', '2.1.20', '2.2.12', '3.0.16', '3.11.2'],
  subColumnsNamedAsCql: ["a way to store a sub-column that has the name of one of CQL's own columns", '3.11.14'],
  // These two name the first release that is known to have them. The workaround suits later ones too.
  ringChecksKeyspace: ['a refusal to describe the ring of an unknown keyspace', '2.0.17'],
  nullConditions: ['conditions that hold in a row that does not exist', '2.1.22'],

  // Settings of a family
  defaultTtl: ['the setting defaultTtl', '2.0'],
  speculativeRetry: ['the setting speculativeRetry', '2.0'],
  memtableFlushPeriod: ['the setting memtableFlushPeriodMs', '2.0'],
  minIndexInterval: ['the setting minIndexInterval', '2.0'],
  maxIndexInterval: ['the setting maxIndexInterval', '2.1'],
  partialRowCache: ['a row cache for a number of columns', '2.1'],

  // Types
  timestampType: ['TimestampType', '2.0'],
  userTypes: ['user types and tuples', '2.1'],
  frozenTypes: ['frozen collections, which are single values', '2.1.3'],
  smallTypes: ['the types tinyint, smallint, date and time', '2.2'],
  unfrozenUserTypes: ['user types that are not frozen', '3.6'],
  durationType: ['the type duration', '3.10'],
  vectorType: ['the type vector', '5.0'],

  // CQL
  conditionalSchemaChanges: ['IF EXISTS and IF NOT EXISTS in schema changes', '2.0'],
  selectAliases: ['aliases in SELECT', '2.0'],
  selectDistinct: ['SELECT DISTINCT', '2.0.1'],
  boundClauses: ['bound values for LIMIT, TTL, TIMESTAMP and a whole IN list', '2.0.1'],
  staticColumns: ['static columns', '2.0.6'],
  containsRelations: ['CONTAINS', '2.1'],
  json: ['JSON in CQL', '2.2'],
  roles: ['roles', '2.2'],
  functions: ['aggregates other than count, and user functions', '2.2'],
  materializedViews: ['materialized views', '3.0'],
  cqlRangeDeletions: ['DELETE of a range of rows', '3.0'],
  casts: ['CAST', '3.2'],
  like: ['LIKE', '3.4'],
  staticIndexes: ['indexes on static columns', '3.4'],
  perPartitionLimit: ['PER PARTITION LIMIT', '3.6'],
  /** 2.1 has no limit on any batch, and so never asks. */
  unlimitedRowBatches: ['batches of any size on one row', '3.6'],
  groupBy: ['GROUP BY', '3.10'],
  cqlTtlExemption: ["a way in CQL to exempt a column from its family's default TTL", '3.6'],
  /** Before, a connection with NO_COMPACT sees a compact table as if it were not compact. */
  oneViewOfTables: ['the same view of a compact table on every connection', '4.0'],
  peerPorts: ['system.peers_v2, which has the port of each node', '4.0'],
  inWithCollections: ['IN on a clustering column when a collection is selected', '4.0'],
  /** Before, `writetime` and `ttl` refuse a collection or a user type that is not frozen. */
  elementTimes: ['the timestamps and TTLs of the elements of a collection', '5.0'],
  /** From here on a server's settings choose the kind of an index whose statement names none. */
  indexKinds: ['USING in CREATE INDEX', '5.0'],
} as const satisfies Record<string, readonly [name: string, ...since: [string, ...string[]]]>;

export type Feature = keyof typeof FEATURES;

type VersionNumber = readonly [major: number, minor: number, patch: number];

/** Reads the leading numbers, so `4.0-rc1` and a vendor's `3.11.0.1855` count as `4.0.0` and `3.11.0`. */
function parseVersion(text: string): VersionNumber {
  const [, major = 0, minor = 0, patch = 0] = /^(\d+)(?:\.(\d+))?(?:\.(\d+))?/.exec(text) ?? [];
  return [Number(major), Number(minor), Number(patch)];
}

const compareLines = (a: VersionNumber, b: VersionNumber) => a[0] - b[0] || a[1] - b[1];

function includesFeature(version: VersionNumber, since: readonly string[]): boolean {
  return since.map(parseVersion).some((first, index) => {
    const order = compareLines(version, first);
    return order === 0 ? version[2] >= first[2] : order > 0 && index === since.length - 1;
  });
}

/** Ends the version that a Teledamus gateway gives for itself. */
export const GATEWAY_SUFFIX = '+gateway';

/** To a gateway, an update in `cas` with this TTL and no value is a deletion. Cassandra refuses it, so no other client sends it. */
export const GATEWAY_DELETION_TTL = -0x8000_0000;

/** One release of Cassandra, such as 2.0.17. */
export class Release {
  readonly version: string;
  readonly major: number;
  readonly #features: ReadonlySet<string>;

  constructor(version: string) {
    const number = parseVersion(version);
    const features = Object.entries(FEATURES).filter(([, [, ...since]]) => includesFeature(number, since));
    this.version = version;
    this.major = number[0];
    this.#features = new Set(features.map(([feature]) => feature));
  }

  /** Whether this is a gateway, whose families are not the tables that its system tables describe. */
  get isGateway(): boolean {
    return this.version.endsWith(GATEWAY_SUFFIX);
  }

  has(feature: Feature): boolean {
    return this.#features.has(feature);
  }

  /** Throws an `UnsupportedError` if the feature is missing. `advice` is a sentence that says what to do instead. */
  require(feature: Feature, advice: string): void {
    if (!this.has(feature)) throw this.explainMissing(feature, advice);
  }

  explainMissing(feature: Feature, advice: string, details?: ErrorDetails): UnsupportedError {
    const [name, ...since] = FEATURES[feature];
    const message = `Cassandra ${this.version} lacks ${name}, which came with ${since.join(' and ')}. ${advice}`;
    return new UnsupportedError(message, details);
  }
}
