import { expect } from 'chai';
import { redact } from '../../lib/backends/redaction.js';

// The texts are the format strings of Cassandra 3.11 to 5.0, filled in.
describe("A server's text about a read or a row", () => {
  const QUERY = `SELECT * FROM shop."Users" WHERE key = 'hunter2 (see x)' AND value = 'hunter2' LIMIT 100`;
  const KEPT = 'SELECT … FROM shop."Users" …';
  const CASES = {
    'a tombstone warning': [
      `Read 0 live rows and 1100 tombstone cells for query ${QUERY}; token 68756e74657232 (see tombstone_warn_threshold)`,
      `Read 0 live rows and 1100 tombstone cells for query ${KEPT} (see tombstone_warn_threshold)`,
    ],
    'a query that the server cut before its table': [
      "Read 0 live rows and 1100 tombstone cells for query SELECT m['hunter2; token 7 (see tombstone_warn_threshold)",
      'Read 0 live rows and 1100 tombstone cells for query SELECT … (see tombstone_warn_threshold)',
    ],
    'a long query': [
      `1 nodes loaded over 9 bytes and aborted the query ${QUERY.repeat(50)} (see local_read_size_fail_threshold) with 6875`,
      `1 nodes loaded over 9 bytes and aborted the query ${KEPT} (see local_read_size_fail_threshold)`,
    ],
    'replica filtering': [
      `Replica filtering protection has cached over 2000 rows during query ${QUERY}. (See 'cached_replica_rows_warn_threshold' in cassandra.yaml.)`,
      `Replica filtering protection has cached over 2000 rows during query ${KEPT} (see cached_replica_rows_warn_threshold)`,
    ],
    'the size of a read': [
      'Read on table shop.users has exceeded the size warning threshold of 1,024 bytes with tokens: [6875, 6e74]',
      'Read on table shop.users has exceeded the size warning threshold of 1,024 bytes',
    ],
    'a denied partition': [
      'Unable to write to denylisted partition [0xDecoratedKey(7, 68756e74657232)] in shop/users',
      'Unable to write to denylisted partition in shop/users',
    ],
  };

  for (const [title, [text, expected]] of Object.entries(CASES)) {
    it(`has no key or value left in ${title}`, () => expect(redact(text)).to.equal(expected));
  }
});
