import { inspect } from 'node:util';
import { expect } from 'chai';
import { connect, defineFamily } from 'teledamus';
import { SUPERUSER, startNode } from '../../../../tools/cassandra/index.js';
import { failureOf } from '../../../support/outcomes.js';
import { beforeOrSkip } from '../../../support/prerequisites.js';
import { useNode, useServer } from '../../../support/servers.js';
import { makeCertificates } from '../../thrift/cluster/certificates.js';
import { run } from '../support/keyspace.js';

describe('cql:// on a node that wants TLS and a login', () => {
  let node;
  let certificates;
  let tls;
  const open = (options, keyspace?) => connect(node.cqlUrl(keyspace), { timeout: 60_000, ...options });

  beforeOrSkip('start a private node', async () => {
    certificates = await makeCertificates();
    tls = { ca: certificates.ca, ...certificates.client };
    const yaml = { client_encryption_options: certificates.encryptionOptions };
    node = await startNode({ version: '4.1', login: true, yaml, partitioner: 'RandomPartitioner' });
  });
  after(() => node?.remove());

  it('serves families and statements, and holds a user to the permissions given', async () => {
    await using admin = await open({ tls, credentials: SUPERUSER, createKeyspace: { replication: 1 } }, 'Guarded');
    await admin.schema.createFamily(defineFamily('Notes'));
    await admin.columnFamily('Notes', { consistency: 'ONE' }).insert('k', { a: 'b' });
    await run(admin, "CREATE ROLE reader WITH LOGIN = true AND PASSWORD = 'p@ss:/w'");
    await run(admin, 'GRANT SELECT ON "Notes" TO reader');

    await using reader = await open({ tls, credentials: { username: 'reader', password: 'p@ss:/w' } }, 'Guarded');
    const notes = reader.columnFamily('Notes', { consistency: 'ONE' });
    expect((await reader.selector().getColumnsFromRange('Notes', { startKey: 'k' }, {}, 'ONE')).size).to.equal(1);
    expect(await failureOf(notes.removeRow('k'))).to.include({ code: 'UNAUTHORIZED', outcome: 'not-applied' });
    expect(inspect(reader, { depth: null, showHidden: true })).not.to.include('p@ss');
  });

  it('refuses a wrong or missing password, and shows none', async () => {
    const wrong = await failureOf(open({ tls, credentials: { username: 'cassandra', password: 'hunter2' } }));
    expect(wrong.code).to.equal('AUTHENTICATION');
    expect(inspect(wrong, { depth: null, showHidden: true })).not.to.include('hunter2');
    const missing = await failureOf(open({ tls }));
    expect([missing.code, missing.message]).to.deep.equal([
      'AUTHENTICATION',
      `${node.host}:${node.cqlPort} refused the login: it needs \`credentials\``,
    ]);
  });

  it('verifies the certificate by default, and against the name that was given', async () => {
    const untrusted = await failureOf(open({ tls: certificates.client, credentials: SUPERUSER }));
    expect(untrusted.message).to.match(/self.signed certificate/);
    const misnamed = await failureOf(connect(`cql://localhost:${node.cqlPort}`, { tls, credentials: SUPERUSER }));
    expect(misnamed.message).to.include('Host: localhost');
  });

  it('does not get in without TLS or with a certificate that the node does not trust', async () => {
    for (const options of [{}, { tls: { ca: certificates.ca, ...certificates.stranger } }]) {
      expect(await failureOf(open({ ...options, credentials: SUPERUSER }))).to.include({ code: 'NO_HOST_AVAILABLE' });
    }
  });
});

describe('cql:// on a server that is too old', () => {
  const server = useServer('2.1');

  it('points to thrift://', async () => {
    const error = await failureOf(connect(server.cqlUrl()));
    expect([error.code, error.message]).to.deep.equal([
      'UNSUPPORTED',
      `cql:// needs Cassandra 3.0 or later, and ${server.host}:${server.cqlPort} answers in version 3 of the native protocol. Use thrift://`,
    ]);
  });

  it('gives a hint on the Thrift port', async () => {
    const error = await failureOf(
      connect(`cql://${server.host}:${server.thriftPort}`, { pool: { connectTimeout: 1_000 } }),
    );
    expect(error.message).to.include('Is that the CQL port');
  });
});

describe('cql:// on a server that allows only its newest protocol', () => {
  const node = useNode({ version: '5.0', yaml: { native_transport_allow_older_protocols: false } });

  it('names the setting', async () => {
    const error = await failureOf(connect(node().cqlUrl()));
    expect(error.code).to.equal('NO_HOST_AVAILABLE');
    expect(error.message).to.include('Set native_transport_allow_older_protocols: true');
  });
});
