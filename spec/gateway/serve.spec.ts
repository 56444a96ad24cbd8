import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { serve } from '../../lib/gateway/index.js';
import { connect as connectClient } from '../../lib/index.js';
import { freePort, isListening } from '../../tools/cassandra/ports.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { failureOf } from '../support/outcomes.js';
import { CLOSED } from './raw-client.js';
import {
  ANY_PORT,
  batchArgs,
  bytes,
  cqlArgs,
  insertArgs,
  keyspaceDefinition,
  loginArgs,
  newStore,
  NONE,
  put,
  slice,
  sliceArgs,
  textOf,
  useGateways,
} from './support.js';

function writeConfig(content: string | object, path = join(temporaryDirectory('teledamus-config'), 'gateway.json')) {
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

describe('serve', () => {
  const { start, startInMemory, connect } = useGateways();

  it("shares a memory:// store with the process's own clients", async () => {
    const url = newStore();
    const { client } = await startInMemory({}, url);
    await client.call('insert', insertArgs('Items', 'k', 'a', 'from Thrift'));
    await using db = await connectClient(`${url}/Shop`);
    expect(String((await db.selector().getColumnFromRow('Items', bytes('k'), bytes('a'), 'ONE')).value)).to.equal(
      'from Thrift',
    );
  });

  it('listens on loopback unless told otherwise', async () => {
    const gateway = await start(newStore(), { listen: undefined }).catch((error) => error);
    // This machine may have a Cassandra of its own there.
    expect(gateway.address ?? gateway.message).to.include('127.0.0.1:9160');
  });

  it("serves only the URL's keyspace, if that names one", async () => {
    const url = newStore();
    await startInMemory({}, url);
    const client = await connect(await start(`${url}/Mine`), 'Mine');
    expect((await client.call('describe_keyspaces')).map(({ name }) => name)).to.eql(['Mine', 'system']);
    expect((await client.attempt('set_keyspace', { keyspace: 'Shop' })).why).to.equal("Keyspace 'Shop' does not exist");
    expect((await client.attempt('describe_keyspace', { keyspace: 'Shop' })).exception).to.equal('NotFoundException');
    expect((await client.attempt('system_drop_keyspace', { keyspace: 'Shop' })).why).to.match(/does not exist/);
    expect((await client.attempt('system_add_keyspace', { ks_def: keyspaceDefinition('New') })).why).to.match(
      /serves only the keyspace Mine/,
    );
  });

  it('takes a keyspace from open connections when a new URL leaves it out', async () => {
    const url = newStore();
    const { gateway, client } = await startInMemory({}, url);
    await client.call('system_add_keyspace', { ks_def: keyspaceDefinition('Other') });
    await client.call('insert', insertArgs('Items', 'k', 'a', 'v'));
    await gateway.reconfigure({ url: `${url}/Other` });
    expect((await client.attempt('truncate', { cfname: 'Items' })).why).to.include("'Shop' does not exist");
    await gateway.reconfigure({ url });
    expect(textOf(await client.call('get_slice', sliceArgs('Items', 'k')))).to.eql(['a=v']);
  });

  it('takes an empty field of a definition as left out', async () => {
    const { client } = await startInMemory();
    const empty = { comparator_type: '', key_validation_class: '', default_validation_class: '', key_alias: bytes('') };
    await client.call('system_add_column_family', { cf_def: { keyspace: 'Shop', name: 'Empty', ...empty } });
    const [first, second] = (await client.call('describe_keyspace', { keyspace: 'Shop' })).cf_defs;
    expect({ ...first, name: 'Items' }).to.eql(second);
  });

  it('names the advertised gateways in the ring, or else the address that the client reached', async () => {
    const { gateway, client } = await startInMemory();
    const hostsOf = async (method) =>
      (await client.call(method, { keyspace: 'Shop' })).map((range) => [
        range.endpoints,
        range.rpc_endpoints,
        range.endpoint_details.map(({ host }) => host),
      ]);
    expect(await hostsOf('describe_ring')).to.eql([[['127.0.0.1'], ['127.0.0.1'], ['127.0.0.1']]]);
    await gateway.reconfigure({ advertise: 'gw1, gw2' });
    expect((await hostsOf('describe_local_ring')).flat()).to.eql([
      ['gw1', 'gw2'],
      ['gw1', 'gw2'],
      ['gw1', 'gw2'],
    ]);
    expect(await client.call('describe_token_map')).to.eql([['-9223372036854775808', 'gw1']]);
  });

  it('splits the given token range, also one that wraps', async () => {
    const { client } = await startInMemory();
    await client.call(
      'batch_mutate',
      batchArgs('Items', Object.fromEntries(Array.from({ length: 400 }, (_, index) => [index, [put('a', 'v')]]))),
    );
    const args = {
      cfName: 'Items',
      start_token: String(2n ** 62n),
      end_token: String(-(2n ** 62n)),
      keys_per_split: 50,
    };
    const tokens = await client.call('describe_splits', args);
    expect(tokens).to.eql([2n ** 62n, 3n * 2n ** 61n, -(2n ** 63n), -3n * 2n ** 61n, -(2n ** 62n)].map(String));
    const scan = (start_token, end_token) =>
      client.call('get_range_slices', {
        ...sliceArgs('Items', 'k', slice(0)),
        range: { start_token, end_token, count: 999 },
      });
    const pieces = [];
    for (const split of await client.call('describe_splits_ex', args))
      pieces.push(...(await scan(split.start_token, split.end_token)));
    expect(pieces)
      .to.eql(await scan(args.start_token, args.end_token))
      .and.have.length.within(150, 250);
  });

  it('reads rows and multigets that take several pages', async () => {
    const { client } = await startInMemory();
    const names = Array.from({ length: 10_500 }, (_, index) => String(index).padStart(5, '0'));
    await client.call(
      'batch_mutate',
      batchArgs('Items', { wide: names.map((name) => put(name, '')), narrow: [put('a', '')] }),
    );
    const listNames = (columns) => columns.map(({ column }) => String(column.name));
    expect(
      listNames(await client.call('get_slice', sliceArgs('Items', 'wide', slice(10_400, NONE, NONE, true)))),
    ).to.eql(names.slice(100).reverse());
    const keys = ['wide', 'narrow', ...names.slice(0, 40)].map(bytes);
    const rows = await client.call('multiget_slice', { ...sliceArgs('Items', 'k', slice(2 ** 31 - 1)), keys });
    expect(rows.map(([, columns]) => columns.length)).to.eql([10_500, 1, ...new Array(40).fill(0)]);
  });

  it('never says "bootstrap" in a refusal, which Hector would take for a node that is down', async () => {
    const { client } = await startInMemory();
    for (const reply of [
      await client.attempt('get_slice', sliceArgs('bootstrap', 'k')),
      await client.attempt('set_keyspace', { keyspace: 'bootstrapped' }),
    ]) {
      expect(reply.why).to.include('boot-strap').and.not.include('bootstrap');
    }
  });

  it('says on memory:// that it has no CQL, but takes USE and tells its release', async () => {
    const { client } = await startInMemory();
    expect((await client.attempt('execute_cql3_query', cqlArgs('SELECT * FROM "Items"'))).why).to.match(
      /^memory:\/\/ has no CQL/,
    );
    await client.call('execute_cql3_query', cqlArgs('USE system'));
    expect((await client.attempt('get_slice', sliceArgs('Items', 'k'))).why).to.match(/^unconfigured table Items/);
    const { rows } = await client.call('execute_cql3_query', cqlArgs('select release_version from system.local'));
    expect(String(rows[0].columns[0].value)).to.equal('5.0+gateway');
  });

  it("lends the URL's credentials only if allowed, and tells the ring all the same", async () => {
    const url = newStore();
    await startInMemory({}, url);
    const gateway = await start(url.replace('//', '//admin:secret@'));
    const client = await connect(gateway, 'Shop');
    expect((await client.attempt('get_slice', sliceArgs('Items', 'k'))).why).to.match(
      /^You have not logged in.*--allow-anonymous/,
    );
    expect((await client.attempt('describe_keyspaces')).why).to.match(/^You have not logged in/);
    expect(await client.call('describe_ring', { keyspace: 'Shop' })).to.have.length(1);
    await gateway.reconfigure({ allowAnonymous: true });
    expect(await client.call('get_slice', sliceArgs('Items', 'k'))).to.eql([]);
  });

  it('has metrics and a health check, which hold no name that a client chose', async () => {
    const { gateway, client } = await startInMemory({ metrics: ANY_PORT });
    await client.call('insert', insertArgs('Items', 'k', 'a', 'v'));
    await client.attempt('insert', insertArgs('Items', '', 'a', 'v'));
    await client.attempt('made_up');
    const get = (path) => fetch(`http://${gateway.metricsAddress}${path}`);
    const metrics = await (await get('/metrics')).text();
    expect(metrics.split('\n')).to.include.members([
      'teledamus_gateway_calls_total{method="insert",result="ok"} 1',
      'teledamus_gateway_calls_total{method="insert",result="InvalidRequestException"} 1',
      'teledamus_gateway_calls_total{method="unknown",result="TApplicationException"} 1',
      'teledamus_gateway_call_duration_seconds_count{method="insert"} 2',
      'teledamus_gateway_connections 1',
    ]);
    expect(metrics).to.include('process_resident_memory_bytes').and.not.include('made_up');
    expect([(await get('/health')).status, (await get('/')).status]).to.eql([200, 404]);
    expect(gateway.stats()).to.eql({
      connections: 1,
      logins: 0,
      running: 0,
      bytesInFlight: 0,
      calls: 5,
      errors: 2,
      refusals: 0,
      mirror: { writes: 0, failures: 0, backlog: 0, backlogBytes: 0, comparedReads: 0, skippedReads: 0, mismatches: 0 },
    });
  });

  it('closes idle connections and its ports, twice if asked', async () => {
    const { gateway, client } = await startInMemory({ metrics: ANY_PORT });
    await Promise.all([gateway.close(), gateway.close()]);
    expect((await client.receive()).exception).to.equal(CLOSED);
    for (const address of [gateway.address, gateway.metricsAddress])
      expect(await isListening('127.0.0.1', Number(address.split(':')[1]))).to.equal(false);
    expect((await failureOf(gateway.reconfigure({}))).code).to.equal('CLIENT_CLOSED');
  });

  const REFUSED: [object, string, RegExp][] = [
    [{ listn: 'x' }, 'INVALID_ARGUMENT', /did you mean "listen"/],
    [{ listen: '9160' }, 'INVALID_ARGUMENT', /expected HOST or HOST:PORT/],
    [{ listen: 9160 }, 'INVALID_ARGUMENT', /expected HOST or HOST:PORT/],
    [{ metrics: '127.0.0.1' }, 'INVALID_ARGUMENT', /metrics: expected HOST:PORT/],
    [{ advertise: 'a:1,b:2' }, 'INVALID_ARGUMENT', /the ring has no ports/],
    [{ workers: 0 }, 'INVALID_ARGUMENT', /workers: expected a whole number from 1/],
    [{ workers: 2 }, 'INVALID_ARGUMENT', /memory:\/\/ lives in one process/],
    [{ maxReplySize: '1mb' }, 'INVALID_ARGUMENT', /maxReplySize: expected a whole number/],
    [{ tlsKey: 'package.json' }, 'INVALID_ARGUMENT', /needs both tlsCert/],
    [
      { tlsCert: 'missing.pem', tlsKey: 'package.json' },
      'CONFIGURATION',
      /tlsCert: cannot read "missing.pem" \(ENOENT\)/,
    ],
    [{ tlsCert: 'package.json', tlsKey: 'package.json' }, 'CONFIGURATION', /not a certificate and its key/],
    [{ config: 'missing.json' }, 'CONFIGURATION', /config: cannot read/],
  ];
  for (const [options, code, message] of REFUSED) {
    it(`refuses ${JSON.stringify(options)}`, async () => {
      const error = await failureOf(serve(newStore(), { listen: ANY_PORT, ...options }));
      expect(error).to.include({ code, operation: 'serve' });
      expect(error.message).to.match(message);
    });
  }

  it('refuses a port that is taken, a cluster that does not answer, and no URL at all', async () => {
    const { gateway } = await startInMemory();
    expect((await failureOf(serve(newStore(), { listen: gateway.address }))).message).to.match(
      /another program listens there already/,
    );
    expect((await failureOf(serve(`cql://127.0.0.1:${await freePort()}`, { listen: ANY_PORT }))).code).to.equal(
      'NO_HOST_AVAILABLE',
    );
    expect((await failureOf(serve(undefined, { listen: ANY_PORT }))).message).to.match(/needs a cluster's URL/);
  });

  describe('with a config file', () => {
    it('reads one that Windows saved', async () => {
      const config = writeConfig(`\ufeff{\r\n  "url": "${newStore()}/Mine",\r\n  "advertise": ["gw1"]\r\n}\r\n`);
      const client = await connect(await start(undefined, { config }), 'Mine');
      expect((await client.call('describe_ring', { keyspace: 'Mine' }))[0].endpoints).to.eql(['gw1']);
    });

    it('names the line of a mistake, and never the text', async () => {
      const { message } = await failureOf(
        start(undefined, { config: writeConfig('{\n"url": "cql://ann:secret@db",\n}') }),
      );
      expect(message)
        .to.match(/is not JSON.*see line 3$/)
        .and.not.include('secret');
    });

    it('warns of an option that a flag overrides', async () => {
      const gateway = await start(newStore(), { config: writeConfig({ url: 'cql://nowhere.invalid' }) });
      expect(gateway.log).to.eql(["The file's url has no effect, since that option is also given directly"]);
    });

    it('applies it again with no call lost, keeps each user and keyspace, and changes nothing over a bad one', async () => {
      const [first, second] = [newStore(), newStore()];
      for (const url of [first, second])
        await (await startInMemory({}, url)).client.call('insert', insertArgs('Items', 'k', 'store', url));
      const config = writeConfig({ url: first });
      const gateway = await start(undefined, { config });
      const clients = await Promise.all([1, 2, 3].map(() => connect(gateway, 'Shop')));
      await clients[0].call('login', loginArgs('ann', 'a'));
      const read = async (client) => textOf(await client.call('get_slice', sliceArgs('Items', 'k')))[0];
      let isChanging = true;
      const reading = clients.map(async (client) => {
        const seen = new Set();
        while (isChanging) seen.add(await read(client));
        return [...seen.add(await read(client))];
      });

      const taken = (await startInMemory()).gateway.address;
      for (const bad of [
        '{',
        { url: `cql://127.0.0.1:${await freePort()}` },
        { url: second, metrics: taken },
        { url: second, mirrror: 1 },
      ]) {
        writeConfig(bad, config);
        await failureOf(gateway.reconfigure());
        expect(await read(await connect(gateway, 'Shop'))).to.equal(`store=${first}`);
      }
      writeConfig({ url: second }, config);
      await gateway.reconfigure();
      isChanging = false;
      for (const seen of await Promise.all(reading)) expect(seen).to.eql([`store=${first}`, `store=${second}`]);
      expect(gateway.stats()).to.include({ logins: 1, errors: 0 });
    });
  });

  it('moves to another address, and keeps the connections of the old one', async () => {
    const { gateway, client } = await startInMemory();
    const [old, port] = [Number(gateway.address.split(':')[1]), await freePort()];
    await gateway.reconfigure({ listen: `127.0.0.1:${port}` });
    expect([gateway.address, await isListening('127.0.0.1', old)]).to.eql([`127.0.0.1:${port}`, false]);
    await connect(gateway, 'Shop');
    expect(await client.call('get_slice', sliceArgs('Items', 'k'))).to.eql([]);
  });
});
