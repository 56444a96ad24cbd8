/**
 * Each outlasts the server's default timeout for its kind by three seconds, so that a slow replica is reported by the
 * coordinator instead of being held against it. A compare-and-set may wait for a contended round, a read and a write.
 */
export const ATTEMPT_TIMEOUTS = {
  read: 8_000,
  range: 13_000,
  write: 5_000,
  counter: 8_000,
  cas: 13_000,
  truncate: 63_000,
  schema: 63_000,
  describe: 13_000,
};
