import { expect } from 'chai';
import { type Client, connect } from 'teledamus';
import { SUPERUSER } from '../../tools/cassandra/index.js';
import { failureOf } from '../support/outcomes.js';
import { useNode } from '../support/servers.js';
import { run } from './cql/support/keyspace.js';

const ADMIN = { username: 'admin', password: 'secret' };

// The server's caches stay on, since they may wrap an exception, but keep nothing for long.
const SETTINGS = {
  '3.11': { roles_validity_in_ms: 1, permissions_validity_in_ms: 1, credentials_validity_in_ms: 1 },
  '5.0': {
    roles_validity: '1ms',
    permissions_validity: '1ms',
    credentials_validity: '1ms',
    auth_read_consistency_level: 'LOCAL_ONE',
    auth_write_consistency_level: 'QUORUM',
  },
};

// The account `cassandra` is read at QUORUM and others at LOCAL_ONE, so a factor of 3 on one node locks out only that one.
for (const version of ['3.11', '5.0'] as const) {
  describe(`While system_auth lacks replicas on ${version}`, () => {
    const node = useNode({ version, login: true, yaml: SETTINGS[version] });
    const urls = version === '3.11' ? (['thriftUrl', 'cqlUrl'] as const) : (['cqlUrl'] as const);
    const clients: Record<string, Client> = {};
    const replicateAuth = (factor: number) =>
      run(
        clients.admin,
        `ALTER KEYSPACE system_auth WITH replication = { 'class': 'SimpleStrategy', 'replication_factor': ${factor} }`,
      );
    const count = (db: Client) => run(db, 'UPDATE tallies SET n = n + 1 WHERE id = ?', [1]);

    before(async () => {
      const options = { credentials: SUPERUSER, createKeyspace: { replication: 1 }, timeout: 60_000 };
      for (const url of urls) clients[url] = await connect(node()[url]('shop'), options);
      await run(clients.cqlUrl, "CREATE ROLE admin WITH PASSWORD = 'secret' AND SUPERUSER = true AND LOGIN = true");
      await run(clients.cqlUrl, 'CREATE TABLE tallies (id int PRIMARY KEY, n counter)');
      clients.admin = await connect(node().cqlUrl('shop'), { ...options, credentials: ADMIN });
      await replicateAuth(3);
    });
    after(() => Promise.all(Object.values(clients).map((client) => client.close())));

    for (const url of urls) {
      it(`a right password is Unavailable, and a wrong one is refused, by ${url}`, async () => {
        const right = await failureOf(connect(node()[url](), { credentials: SUPERUSER }));
        expect(right.code).to.equal('UNAVAILABLE');
        expect(right.message).to.include('system_auth');
        const credentials = { username: 'Cannot achieve consistency level', password: 'wrong' };
        expect(await failureOf(connect(node()[url](), { credentials }))).to.include({ code: 'AUTHENTICATION' });
      });

      it(`a permission that cannot be read is Unavailable, and even a counter is tried again, by ${url}`, async () => {
        const error = await failureOf(count(clients[url]));
        expect(error).to.include({ code: 'UNAVAILABLE', outcome: 'not-applied' });
        expect(error.attempts).to.have.length(3);
      });

      it(`a call that needs a new login is tried again, by ${url}`, async () => {
        const error = await failureOf(run(clients[url].keyspace('system_traces'), 'SELECT * FROM shop.tallies'));
        expect([error.code, error.attempts.length]).to.deep.equal(['UNAVAILABLE', 3]);
      });
    }

    if (version === '5.0') {
      it("a table is made although its creator's permissions cannot be written, so the outcome is unknown", async () => {
        const error = await failureOf(run(clients.admin, 'CREATE TABLE made (id int PRIMARY KEY)'));
        expect([error.code, error.outcome, error.attempts.length]).to.deep.equal(['UNAVAILABLE', 'unknown', 1]);
        expect((await run(clients.admin, 'SELECT * FROM made')).rows).to.deep.equal([]);
      });
    }

    it('the clients work again once the replicas are enough, and have counted nothing twice', async () => {
      await replicateAuth(1);
      for (const url of urls) await count(clients[url]);
      expect((await run(clients.admin, 'SELECT n FROM tallies')).rows).to.deep.equal([{ n: BigInt(urls.length) }]);
    });
  });
}
