// Every way in which a target departs from the conformance suite.

/**
 * The specs that an exception names still run, and must fail in the way that it says. So an exception that is no
 * longer needed fails too, as does one that names no spec.
 */
export interface Exception {
  /** Part of the full titles of the specs. */
  readonly specs: string | RegExp;
  /** The code of the error that is raised instead, or `'differs'` where an expectation does not hold. */
  readonly instead: 'UNSUPPORTED' | 'CONFIGURATION' | 'INVALID_REQUEST' | 'REQUEST_TOO_LARGE' | 'differs';
  readonly reason: string;
}

const anyOf = (...parts: string[]) => new RegExp(parts.join('|'));

export const ON_MEMORY: Exception[] = [];

/** All that 3.11 needs on several replicas, where the specs of the schema are left out. */
export const ON_THRIFT: Exception[] = [
  {
    specs: anyOf('expects an undeclared column to be ABSENT', 'sets an undeclared column to ABSENT'),
    instead: 'UNSUPPORTED',
    reason: 'ABSENT goes through CQL, which sees only the declared columns of such a family',
  },
  {
    specs: 'leaves the timestamp of what it only expects beside ABSENT',
    instead: 'differs',
    reason: 'a condition in CQL needs a statement on its column, so that column is written again',
  },
];

export const NO_FIRST_DECLARATION: Exception = {
  specs: /db.schema sync .* with no declared column/,
  instead: 'CONFIGURATION',
  reason: 'over Thrift, Cassandra 3 applies no later declaration to such a family',
};

export const ON_THRIFT_3_11: Exception[] = [...ON_THRIFT, NO_FIRST_DECLARATION];

export const ON_THRIFT_2_1: Exception[] = [
  ...ON_THRIFT,
  {
    specs: 'a TTL of 0 exempts a column',
    instead: 'UNSUPPORTED',
    reason: 'the server refuses a TTL of 0, and takes a missing one for the default',
  },
];

export const ON_THRIFT_3_0 = ON_THRIFT_3_11;
export const ON_THRIFT_2_2 = ON_THRIFT_2_1;
export const ON_THRIFT_2_0 = ON_THRIFT_2_1;

export const ON_THRIFT_1_2: Exception[] = [
  {
    specs: anyOf(
      'deletes slices',
      'deletes a slice',
      'deletes by prefix',
      'hides a slice',
      'a slice and a row',
      'gathers changes in a batch',
      'of a deletion of a slice',
      'whose filtered column is deleted',
      'follows changes and deletions',
      'the later call wins inside a batch',
    ),
    instead: 'UNSUPPORTED',
    reason: 'the server deletes no slices',
  },
  {
    specs: /conformance: compare-and-set (?!is refused)|atomic batches and compare-and-set|takes its levels/,
    instead: 'UNSUPPORTED',
    reason: 'the server has neither compare-and-set nor the serial levels',
  },
  {
    specs: 'applies a new default TTL at once',
    instead: 'UNSUPPORTED',
    reason: 'a family has no default TTL',
  },
  {
    specs: 'is silent for the definition that made a family',
    instead: 'differs',
    reason: 'one family of the suite was made without its default TTL, which is told',
  },
];

export const ON_CQL: Exception[] = [
  {
    specs: 'a TTL reads back as it was written',
    instead: 'differs',
    reason: 'CQL tells the time that is left, which gives expiresAt but not ttl',
  },
  {
    specs: 'sends 200 KB to many rows in an atomic batch',
    instead: 'REQUEST_TOO_LARGE',
    reason: 'the server limits a batch of several rows to 50 KiB',
  },
];

export const ON_CQL_WITH_THRIFT_TABLES: Exception[] = [
  ...ON_CQL,
  {
    specs: /a timestamp is kept for each sub-column|with the timestamps of sub-columns/,
    instead: 'differs',
    reason: 'the map that holds the sub-columns has no name by which to ask for them',
  },
];

export const ON_CQL_3_0: Exception[] = [
  {
    specs: 'a TTL of 0 exempts a column',
    instead: 'UNSUPPORTED',
    reason: 'in CQL the server takes a TTL of 0 for the default',
  },
  {
    specs: anyOf(
      'applies a new default TTL at once',
      'indexes the stored values of a declared column',
      'makes an index that the family lacks',
      'makes an index on a column that holds undeclared values',
      'fills a new index',
      'refuses what would misread stored values',
    ),
    instead: 'UNSUPPORTED',
    reason: 'CQL keeps a declared column as a static one, which the server cannot index',
  },
  {
    specs: 'never leaves an index empty',
    instead: 'differs',
    reason: 'the refusal of such an index is an UnsupportedError',
  },
];

export const THROUGH_GATEWAY_ON_MEMORY: Exception[] = [];

export const THROUGH_GATEWAY_ON_CQL: Exception[] = [];
