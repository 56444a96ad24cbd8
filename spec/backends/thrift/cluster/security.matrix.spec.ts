import { format, inspect } from 'node:util';
import { expect } from 'chai';
import createDebug from 'debug';
import { connect } from '../../../../lib/index.js';
import { startNode, SUPERUSER } from '../../../../tools/cassandra/index.js';
import { Notes } from '../../../pool/families.js';
import { times } from '../../../pool/support.js';
import { failureOf } from '../../../support/outcomes.js';
import { beforeOrSkip } from '../../../support/prerequisites.js';
import { awaitsIndexBuilds } from '../../index-builds.js';
import { makeCertificates } from './certificates.js';

const PASSWORD = 'p@ss:/?#%wörd, [x]';

describe('A node that wants TLS, a client certificate and a login', function () {
  this.timeout(120_000);
  let node, certificates, tls, admin;

  beforeOrSkip('start the node', async () => {
    certificates = await makeCertificates();
    tls = { ca: certificates.ca, ...certificates.client };
    node = await startNode({ login: true, yaml: { client_encryption_options: certificates.encryptionOptions } });
    // The first account is slow to check on a busy machine.
    admin = await connect(node.thriftUrl('Safe'), {
      tls,
      credentials: SUPERUSER,
      createKeyspace: { replication: 1 },
      pool: { connectTimeout: 60_000 },
    });
    await admin.schema.createFamily(Notes);
    await admin.cql(`CREATE USER ann WITH PASSWORD '${PASSWORD}'`, [], { consistency: 'ONE' });
    await admin.cql('GRANT SELECT ON KEYSPACE "Safe" TO ann', [], { consistency: 'ONE' });
  });
  after(async () => {
    await admin?.close();
    await node?.remove();
  });

  const urlFor = (password) => `thrift://ann:${encodeURIComponent(password)}@${node.host}:${node.thriftPort}/Safe`;
  const refusalWith = (options, url = node.thriftUrl()) =>
    failureOf(connect(url, { credentials: SUPERUSER, ...options }));

  it('serves several connections at once, with replies of many TLS records', async () => {
    const notes = admin.columnFamily(Notes, { consistency: 'ONE' });
    const values = times(6, (index) => String(index).repeat(200_000 * (index + 1)));
    await Promise.all(values.map((value, index) => notes.insert(`row${index}`, { value })));
    const rows = await Promise.all(values.map((_, index) => notes.get(`row${index}`)));
    expect(rows.map((row, index) => row.get('value') === values[index])).to.deep.equal(times(6, () => true));
    expect(admin.stats().nodes[0].connections).to.be.above(1);
  });

  it('takes a password full of URL syntax, and holds its user to their permissions', async () => {
    await using db = await connect(urlFor(PASSWORD), { tls });
    const notes = db.columnFamily(Notes, { consistency: 'ONE' });
    expect((await notes.get('nobody')).size).to.equal(0);
    expect(await failureOf(notes.insert('ann', { a: 'b' }))).to.include({
      code: 'UNAUTHORIZED',
      outcome: 'not-applied',
    });
  });

  describe('for a user who owns a keyspace', () => {
    let owner;
    before(async () => {
      await admin.schema.createKeyspace('Owned', { replication: 1 });
      await admin.cql('GRANT ALL ON KEYSPACE "Owned" TO ann', [], { consistency: 'ONE' });
      owner = await connect(urlFor(PASSWORD).replace(/Safe$/, 'Owned'), { tls });
    });
    after(() => owner?.close());
    awaitsIndexBuilds(() => owner);
  });

  it('refuses a wrong password, and none, after one attempt', async () => {
    const wrong = await failureOf(connect(urlFor('wrong'), { tls }));
    const none = await failureOf(connect(node.thriftUrl(), { tls }));
    for (const error of [wrong, none]) expect([error.code, error.attempts.length]).to.deep.equal(['AUTHENTICATION', 1]);
    expect(none.message).to.include('needs credentials');
  });

  it('shows no password or passphrase in a debug line, an error or an inspected client', async () => {
    const shown = [];
    const [namespaces, log] = [createDebug.disable(), createDebug.log];
    createDebug.log = (...args) => void shown.push(format(...args));
    createDebug.enable('teledamus:*');
    try {
      await using db = await connect(urlFor(PASSWORD), { tls });
      const error = await failureOf(connect(urlFor(`${PASSWORD}!`), { tls }));
      expect(shown).to.not.be.empty;
      shown.push(
        ...[db, db.stats(), error].map((each) => inspect(each, { depth: 20, showHidden: true })),
        JSON.stringify(error),
      );
    } finally {
      createDebug.enable(namespaces);
      createDebug.log = log;
    }
    for (const secret of ['wörd', 'w%C3%B6rd', tls.passphrase]) expect(shown.join()).to.not.include(secret);
  });

  it("is not trusted without its certificate's authority", async () => {
    const error = await refusalWith({ tls: certificates.client });
    expect([error.code, error.cause.code]).to.deep.equal(['NO_HOST_AVAILABLE', 'DEPTH_ZERO_SELF_SIGNED_CERT']);
    expect(error.message).to.include('tls.ca');
  });

  it('is not trusted under a name that its certificate lacks', async () => {
    const error = await refusalWith({ tls }, `thrift://localhost:${node.thriftPort}`);
    expect(error.cause.code).to.equal('ERR_TLS_CERT_ALTNAME_INVALID');
  });

  it('turns away a client with no certificate or an unknown one', async () => {
    for (const identity of [{}, certificates.stranger]) {
      const error = await refusalWith({ tls: { ca: certificates.ca, ...identity } });
      expect(error.code).to.equal('NO_HOST_AVAILABLE');
      expect(error.message).to.include('client certificate');
    }
  });

  it('turns away a plain client, which is told to use TLS', async () => {
    expect((await refusalWith({})).message).to.include('set the tls option');
  });
});
