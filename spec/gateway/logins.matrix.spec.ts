import { expect } from 'chai';
import { SUPERUSER } from '../../tools/cassandra/index.js';
import { until } from '../support/outcomes.js';
import { query } from '../support/query.js';
import { useNode } from '../support/servers.js';
import { useServeCommand } from './command.js';
import {
  ANY_PORT,
  cqlArgs,
  insertArgs,
  keyspaceDefinition,
  loginArgs,
  ONE,
  sliceArgs,
  textOf,
  useGateways,
} from './support.js';

describe('the gateway before a Cassandra 5.0 that needs logins', () => {
  const node = useNode({
    version: '5.0',
    login: true,
    yaml: { credentials_validity: '0ms', permissions_validity: '0ms' },
  });
  const { start, connect } = useGateways();
  const runServe = useServeCommand();
  const asAdmin = (...statements: string[]) => query(node(), statements, { credentials: SUPERUSER });
  const url = (login = '') => `cql://${login}${node().host}:${node().cqlPort}`;
  const write = (client, value = 'v') =>
    client.attempt('insert', insertArgs('Items', 'k', 'a', value, BigInt(Date.now())));
  const read = (client) => client.attempt('get_slice', sliceArgs('Items', 'k'));

  /** As Hector does, it chooses the keyspace before it logs in. */
  async function logIn(gateway, username: string, password = `${username}-password`) {
    const client = await connect(gateway, 'Shop');
    await client.call('login', loginArgs(username, password));
    return client;
  }

  before(async () => {
    const admin = await logIn(await start(url()), SUPERUSER.username, SUPERUSER.password);
    await admin.call('system_add_keyspace', { ks_def: keyspaceDefinition('Shop', [{ name: 'Items' }]) });
    await write(admin);
    await asAdmin(
      ...['reader', 'writer', 'changing'].map(
        (name) => `CREATE ROLE ${name} WITH PASSWORD = '${name}-password' AND LOGIN = true`,
      ),
      'GRANT SELECT ON KEYSPACE "Shop" TO reader',
      'GRANT MODIFY ON KEYSPACE "Shop" TO writer',
    );
  });

  it('starts without credentials of its own, is healthy, and serves nobody who has not logged in', async () => {
    const gateway = await start(url(), { metrics: ANY_PORT, allowAnonymous: true });
    expect((await fetch(`http://${gateway.metricsAddress}/health`)).status).to.equal(200);
    const client = await connect(gateway, 'Shop');
    for (const reply of [
      await read(client),
      await write(client),
      await client.attempt('execute_cql3_query', cqlArgs('SELECT * FROM system_auth.roles')),
    ]) {
      expect(reply.why).to.equal('You have not logged in');
    }
  });

  it("runs each user's calls with that user's rights, side by side, whatever the URL's own", async () => {
    const gateway = await start(url('cassandra:cassandra@'), { allowAnonymous: true });
    const [reader, writer] = await Promise.all([logIn(gateway, 'reader'), logIn(gateway, 'writer')]);
    const tryBoth = async (client) =>
      [await read(client), await write(client)].map(({ why }) => why?.replace(/ on <.*/, '') ?? 'done');
    for (let round = 0; round < 10; round++) {
      expect(await Promise.all([reader, writer].map(tryBoth))).to.eql([
        ['done', 'User reader has no MODIFY permission'],
        ['User writer has no SELECT permission', 'done'],
      ]);
    }
    expect((await reader.attempt('system_drop_keyspace', { keyspace: 'Shop' })).why).to.match(
      /^User reader has no DROP permission/,
    );
    await reader.call('login', loginArgs('writer', 'writer-password'));
    expect((await read(reader)).why).to.match(/^User writer has no SELECT/);
    expect(gateway.stats().logins).to.equal(1);
  });

  it("keeps a user's prepared statements from the others", async () => {
    const gateway = await start(url());
    const [reader, sameReader, writer] = await Promise.all(
      ['reader', 'reader', 'writer'].map((name) => logIn(gateway, name)),
    );
    const { itemId } = await reader.call('prepare_cql3_query', cqlArgs('SELECT * FROM "Items"'));
    const execute = (client) => client.attempt('execute_prepared_cql3_query', { itemId, values: [], consistency: ONE });
    expect((await execute(sameReader)).value.rows).to.have.length(1);
    expect((await execute(writer)).why).to.match(/^Prepared query with ID -?\d+ not found/);
  });

  it('has the cluster check every login, also of a user who is connected, and logs no password', async () => {
    const gateway = await start(url('cassandra:cassandra@'));
    await logIn(gateway, 'changing');
    await asAdmin('DROP ROLE changing', "CREATE ROLE changing WITH PASSWORD = 'new-password' AND LOGIN = true");
    const client = await connect(gateway, 'Shop');
    for (const credentials of [
      loginArgs('changing', 'changing-password'),
      loginArgs('new-password', 'x'),
      { auth_request: { credentials: [] } },
    ]) {
      expect((await client.attempt('login', credentials)).exception).to.equal('AuthenticationException');
    }
    expect((await read(client)).why).to.match(/^You have not logged in/);
    await client.call('login', loginArgs('changing', 'new-password'));
    expect(gateway.log).to.have.length(3);
    expect(gateway.log.join()).to.not.include('password');
  });

  it('refuses to start with wrong credentials of its own, and takes right ones from the environment', async () => {
    const args = [url('reader@'), '--listen', ANY_PORT, '--allow-anonymous'];
    const refused = await runServe(args, { TELEDAMUS_PASSWORD: 'wrong-password' });
    expect(await refused.exited).to.equal(3);
    expect(refused.output.stderr).to.not.include('wrong-password');
    const client = await connect(await runServe(args, { TELEDAMUS_PASSWORD: 'reader-password' }), 'Shop');
    expect((await read(client)).value).to.have.length(1);
    expect((await write(client)).why).to.match(/^User reader has no MODIFY/);
  });

  it("outlives the node's restart, with its clients' connections, logins and prepared statements", async function () {
    this.timeout(180_000);
    const gateway = await start(`${url('cassandra:cassandra@')}?pool.maxProbeDelay=200`, { metrics: ANY_PORT });
    const health = async () => (await fetch(`http://${gateway.metricsAddress}/health`)).status;
    const [reader, writer] = await Promise.all([logIn(gateway, 'reader'), logIn(gateway, 'writer')]);
    const { itemId } = await reader.call('prepare_cql3_query', cqlArgs('SELECT * FROM "Items" WHERE key = ?'));
    await node().stop();
    expect([(await write(writer)).exception, await health()]).to.eql(['UnavailableException', 503]);
    await node().restart();
    await until(
      'it serves again',
      async () =>
        !(await write(writer, 'after')).exception && !(await read(reader)).exception && (await health()) === 200,
      60_000,
    );
    expect(textOf((await read(reader)).value)).to.eql(['a=after']);
    expect(
      (await reader.call('execute_prepared_cql3_query', { itemId, values: [Buffer.from('k')], consistency: ONE })).rows,
    ).to.have.length(1);
    expect((await write(reader)).why).to.match(/^User reader has no MODIFY/);
  });
});
