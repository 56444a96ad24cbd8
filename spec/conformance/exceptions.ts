// Every way in which a target departs from the conformance suite.

/**
 * The specs that an exception names still run, and must fail in the way that it says. So an exception that is no
 * longer needed fails too, as does one that names no spec.
 */
export interface Exception {
  /** Part of the full titles of the specs. */
  readonly specs: string | RegExp;
  /** The code of the error that is raised instead, or `'differs'` where an expectation does not hold. */
  readonly instead: 'UNSUPPORTED' | 'CONFIGURATION' | 'REQUEST_TOO_LARGE' | 'differs';
  readonly reason: string;
}

export const ON_MEMORY: Exception[] = [];

export const ON_THRIFT_3_11: Exception[] = [
  {
    specs: 'expects an undeclared column to be ABSENT',
    instead: 'UNSUPPORTED',
    reason: 'ABSENT goes through CQL, which sees only the declared columns of such a family',
  },
  {
    specs: 'leaves the timestamp of what it only expects beside ABSENT',
    instead: 'differs',
    reason: 'a condition in CQL needs a statement on its column, so that column is written again',
  },
];

export const ON_THRIFT_2_1: Exception[] = [
  ...ON_THRIFT_3_11,
  {
    specs: 'a TTL of 0 exempts a column',
    instead: 'UNSUPPORTED',
    reason: 'the server refuses a TTL of 0, and takes a missing one for the default',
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
