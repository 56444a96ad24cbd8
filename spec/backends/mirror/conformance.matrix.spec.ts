import { expect } from 'chai';
import { connect } from 'teledamus';
import { verify } from 'teledamus/bulk';
import { NO_FIRST_DECLARATION, ON_CQL, ON_THRIFT_3_11 } from '../../conformance/exceptions.js';
import { conformance } from '../../conformance/index.js';
import { useServer } from '../../support/servers.js';

/** A value that `sync` moves into an index becomes a microsecond newer over Thrift, and not over CQL. */
const isRestamped = ({ family, column, kind }: any) =>
  family === 'GrownMixedIndexed' && column === 'team' && kind === 'timestamp';

describe('a mirror from thrift:// on Cassandra 3.11 to cql:// on 5.0', () => {
  const [old, modern] = [useServer('3.11'), useServer('5.0')];
  conformance({
    url: (keyspace) => old.thriftUrl(keyspace),
    get options() {
      return { mirror: { to: modern.cqlUrl() } };
    },
    exceptions: ON_THRIFT_3_11,
    async checkAtEnd(keyspace) {
      await using from = await connect(old.thriftUrl(keyspace));
      await using to = await connect(modern.cqlUrl(keyspace));
      const { differences } = await verify(from, to, { consistency: 'ONE' });
      expect(differences.filter((difference) => !isRestamped(difference))).to.eql([]);
    },
  });
});

describe('a mirror from cql:// on Cassandra 5.0 to thrift:// on 3.11', () => {
  const [old, modern] = [useServer('3.11'), useServer('5.0')];
  conformance({
    url: (keyspace) => modern.cqlUrl(keyspace),
    get options() {
      return { mirror: { to: old.thriftUrl() } };
    },
    exceptions: [...ON_CQL, NO_FIRST_DECLARATION],
  });
});
