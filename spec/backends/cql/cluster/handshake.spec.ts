import { expect } from 'chai';
import { connect } from '../../../../lib/index.js';
import * as native from '../../../support/native-protocol.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { ask, useScriptedCluster } from '../../../support/scripted-native-server.js';

const AUTHENTICATE = native.reply(native.AUTHENTICATE, native.string('PasswordAuthenticator'));
const credentials = { username: 'ann', password: 'sécret' };

describe('Opening a CQL connection', () => {
  const scripted = useScriptedCluster();
  let node;
  beforeEach(async () => void (node = await scripted.cluster.add()));

  it('dials all given hosts at once, so that a silent one delays nothing', async () => {
    const silent = await scripted.cluster.add();
    silent.script = () => 'silence';
    const url = `cql://${silent.address},${node.address}/ks`;
    await using db = await connect(url, { pool: { connectTimeout: 600_000 } });
    expect((await ask(db)).node).to.equal(node.address);
    expect(silent.received('STARTUP')).to.have.lengthOf(1);
  });

  it('leaves no socket open when connect is aborted', async () => {
    const controller = new AbortController();
    node.script = () => (controller.abort(), 'silence');
    const options = { signal: controller.signal, pool: { connectTimeout: 600_000 } };
    expect(await failureOf(scripted.open(node, options))).to.include({ code: 'ABORTED' });
    await until('the socket is closed', () => node.connections === 0);
    expect(node.accepted).to.equal(1);
  });

  it('logs in on every socket with a token of the PLAIN mechanism', async () => {
    const answers = { STARTUP: AUTHENTICATE, AUTH_RESPONSE: native.reply(native.AUTH_SUCCESS, native.int(-1)) };
    node.script = ({ kind }) => answers[kind];
    await ask(await scripted.open(node, { credentials }));
    const tokens = node.received('AUTH_RESPONSE').map(({ body }) => body.toString('hex'));
    expect(tokens).to.deep.equal(Array(2).fill('0000000c00616e6e0073c3a963726574'));
  });

  it('gives up on an authenticator that wants more than a password', async () => {
    const answers = { STARTUP: AUTHENTICATE, AUTH_RESPONSE: native.reply(native.AUTH_CHALLENGE, native.int(0)) };
    node.script = ({ kind }) => answers[kind];
    const error = await failureOf(scripted.open(node, { credentials }));
    expect(error.code).to.equal('AUTHENTICATION');
    expect(error.message).to.include('wants more than a password');
  });

  it('uses the other nodes of a mixed cluster when one is too old', async () => {
    const old = await scripted.cluster.add();
    old.script = ({ stream }) =>
      native.frame(stream, native.error(0x0a, 'Invalid or unsupported protocol version: 4'), 3);
    expect(await failureOf(scripted.open(old))).to.include({ code: 'UNSUPPORTED' });
    await using db = await connect(`cql://${old.address},${node.address}/ks`);
    expect([(await ask(db)).node, (await ask(db)).node]).to.deep.equal([node.address, node.address]);
  });

  it('refuses Cassandra 2.2, which speaks version 4 too', async () => {
    scripted.cluster.release = '2.2.19';
    const error = await failureOf(scripted.open(node));
    expect([error.code, error.message]).to.deep.equal([
      'UNSUPPORTED',
      'cql:// needs Cassandra 3.0 or later, not 2.2.19. Use thrift://',
    ]);
  });

  it('takes a port that answers in another protocol for no host', async () => {
    node.script = () => Buffer.from('HTTP/1.1 400 Bad Request');
    const error = await failureOf(scripted.open(node));
    expect(error.code).to.equal('NO_HOST_AVAILABLE');
    expect(error.message).to.include('no frame of the native protocol');
  });

  it('closes its sockets after pool.idleTimeout, and opens them again for the next call', async () => {
    const db = await scripted.open(node, { pool: { idleTimeout: 100 } });
    await ask(db);
    await until('all are closed', () => node.connections === 0);
    expect((await ask(db)).value).to.equal('hello');
  });
});
