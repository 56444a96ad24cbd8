import { createPrivateKey } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { type Client, connect, defineFamily } from 'teledamus';
import { ONE } from '../bulk/support.js';
import { newStore, useGateways } from '../gateway/support.js';
import { useCertificates } from '../support/certificates.js';
import { failureOf } from '../support/outcomes.js';
import { uniqueName, useServer } from '../support/servers.js';
import { teledamus } from './support.js';

describe('the command, with client certificates', () => {
  const path = useCertificates(['server', 'ann', 'bob']);
  const { start } = useGateways();
  const server = useServer('3.11');
  const clients: Client[] = [];
  after(async () => {
    for (const db of clients) {
      await db.schema.dropKeyspace(db.keyspaceName as string);
      await db.close();
    }
  });
  const trust = () => ['--tls-ca', path('server.crt')];
  const show = (name, prefix = '--') => [
    `${prefix}tls-cert`,
    path(`${name}.crt`),
    `${prefix}tls-key`,
    path(`${name}.key`),
  ];

  /** A cluster with one row, which lets in only this client. */
  async function startFor(client: string, store = `${newStore()}/Shop`) {
    const db = await connect(store, { createKeyspace: { replication: 1 } });
    clients.push(db);
    await db.schema.createFamily(defineFamily('Items'));
    await db.columnFamily('Items', ONE).insert(client, { n: 'v' });
    const { address } = await start(store, {
      tlsCert: path('server.crt'),
      tlsKey: path('server.key'),
      tlsCa: path(`${client}.crt`),
    });
    return `thrift://${address}/${db.keyspaceName}?discover=false`;
  }

  it('shows the certificate of its flags or its environment', async () => {
    const get = ['get', await startFor('ann'), 'Items', 'ann', ...trust()];
    expect((await teledamus([...get, ...show('ann')])).status).to.equal(0);
    expect((await teledamus([...get, ...show('bob')])).status).to.equal(3);
    expect((await teledamus(get)).status).to.equal(3);

    const encryption = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'sesame' } as const;
    const key = createPrivateKey(readFileSync(path('ann.key'))).export(encryption);
    writeFileSync(path('both.pem'), `${readFileSync(path('ann.crt'), 'utf8')}${key as string}`);
    const env = { TELEDAMUS_TLS_CERT: path('both.pem') };
    expect((await teledamus(get, { env })).stderr).to.include('TELEDAMUS_TLS_PASSPHRASE');
    expect((await teledamus(get, { env: { ...env, TELEDAMUS_TLS_PASSPHRASE: 'sesame' } })).status).to.equal(0);
  });

  it('shows each side of a copy its own', async () => {
    const newKeyspace = () => server.thriftUrl(uniqueName('tls'));
    const sides = [await startFor('ann', newKeyspace()), await startFor('bob', newKeyspace()), ...trust()];
    const copied = await teledamus(['copy', ...sides, ...show('ann'), ...show('bob', '--to-')]);
    expect(copied.status, copied.stderr).to.equal(0);
    const { stdout } = await teledamus([
      'verify',
      ...sides,
      '--recheck-after',
      '1',
      ...show('ann', '--from-'),
      ...show('bob'),
    ]);
    expect(JSON.parse(stdout).differences).to.have.length(1);
    expect(JSON.parse(stdout).differences[0]).to.include({ kind: 'extra', key: 'bob' });
  });

  it('names a file that cannot be used', async () => {
    const cases = [
      ['needs the certificate', '--tls-key', path('ann.key')],
      ['cannot be used', '--tls-cert', path('ann.crt'), '--tls-key', path('bob.key')],
      ['has none', '--tls-ca', path('ann.key')],
      ['none.crt', '--tls-cert', path('none.crt')],
    ];
    for (const [words, ...flags] of cases) {
      const { status, stderr } = await teledamus(['describe', `${newStore()}/Shop`, ...flags]);
      expect(stderr).to.include(words);
      expect(status, words).to.equal(2);
    }
  });

  it('has the gateway show one to its cluster and another to its mirror, and read them again', async () => {
    const files = (side, name) => ({
      [`${side}TlsCert`]: path(`${name}.crt`),
      [`${side}TlsKey`]: path(`${name}.key`),
      [`${side}TlsCa`]: path('server.crt'),
    });
    const mirror = await startFor('bob');
    const gateway = await start(await startFor('ann'), {
      mirror,
      ...files('cluster', 'ann'),
      ...files('mirror', 'bob'),
    });
    expect((await teledamus(['set', `thrift://${gateway.address}/Shop`, 'Items', 'new', 'n', 'v'])).status).to.equal(0);
    expect((await teledamus(['get', mirror, 'Items', 'new', ...trust(), ...show('bob')])).status).to.equal(0);
    expect((await failureOf(gateway.reconfigure(files('cluster', 'bob')))).code).to.equal('NO_HOST_AVAILABLE');
  });
});
