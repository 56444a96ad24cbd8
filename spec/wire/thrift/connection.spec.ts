import { expect } from 'chai';
import fc from 'fast-check';
import { Cassandra, InvalidRequestException, readApplicationException } from '../../../gen-thrift/index.js';
import { CassandraError, ClientClosedError } from '../../../lib/errors/index.js';
import { FramedConnection } from '../../../lib/wire/thrift/connection.js';
import { times } from '../../pool/support.js';
import { failureOf, until } from '../../support/outcomes.js';
import { applicationException, frame, invalid, returns, ScriptedServer, text } from '../../support/scripted-server.js';

const VERSION = returns(text('20.1.0'));

describe('A connection', () => {
  let server;
  const opened = [];

  async function connect(limits = {}) {
    const settings = { pool: { keepAlive: 1000 }, maxRequestSize: 2 ** 24, maxResponseSize: 2 ** 24 };
    const connection = new FramedConnection(server, { ...settings, ...limits }, readApplicationException);
    opened.push(connection);
    await connection.connected();
    return connection;
  }

  const version = (connection) => connection.call(Cassandra.describe_version, {});
  const use = (connection, keyspace, progress?) => connection.call(Cassandra.set_keyspace, { keyspace }, progress);

  beforeEach(async () => (server = await ScriptedServer.start()));
  afterEach(async () => {
    for (const connection of opened.splice(0)) connection.close();
    await server.stop();
  });

  it('sends the frames that were captured from a real exchange', async () => {
    const connection = await connect();
    const received = [];
    await version(connection);
    server.calls[0].socket.on('data', (bytes) => received.push(bytes));
    await use(connection, 'no');
    expect(Buffer.concat(received).toString('hex')).to.equal(
      '00000022800100010000000c7365745f6b65797370616365000000020b0001000000026e6f00',
    );
  });

  it('stays usable after a declared exception', async () => {
    server.script.set_keyspace = () => invalid('no');
    const connection = await connect();
    expect(await failureOf(use(connection, 'no'))).to.be.instanceOf(InvalidRequestException);
    expect(await version(connection)).to.equal('20.1.0');
  });

  it('sends nothing and stays usable when arguments fail to encode or are too large', async () => {
    const connection = await connect({ maxRequestSize: 100 });
    const progress = { sent: false };
    expect((await failureOf(use(connection, undefined, progress))).code).to.equal('INVALID_ARGUMENT');
    expect((await failureOf(use(connection, 'k'.repeat(69), progress))).message).to.include('101 bytes');
    expect(progress.sent).to.equal(false);
    await use(connection, 'k'.repeat(68), progress);
    expect([progress.sent, server.calls.length]).to.deep.equal([true, 1]);
  });

  it('keeps requests apart while the kernel has yet to take them', async () => {
    const connections = await Promise.all(times(6, () => connect()));
    const sizes = [2 ** 23, 500_000, 2 ** 23, 900_000, 10, 2 ** 22];
    await Promise.all(connections.map((each, index) => use(each, String(index).repeat(sizes[index]))));
    const names = server.calls.map(({ args }) => args.toString('latin1', 7, args.length - 1)).sort();
    expect(names.map((name, index) => name === String(index).repeat(sizes[index]))).to.deep.equal(times(6, () => true));
  });

  it('takes one call at a time', async () => {
    const connection = await connect();
    const first = version(connection);
    expect((await failureOf(version(connection))).message).to.include('before the last call had settled');
    expect(await first).to.equal('20.1.0');
  });

  const MISBEHAVIOURS = {
    closes: ['CONNECTION_LOST', ({ socket }) => void socket.end()],
    resets: ['CONNECTION_LOST', ({ socket }) => void socket.resetAndDestroy()],
    'closes in the middle of a frame': [
      'CONNECTION_LOST',
      (call) => void call.socket.end(frame(call.method, 1, VERSION).subarray(0, 20)),
    ],
    'answers with another sequence id': ['PROTOCOL', (call) => frame(call.method, call.sequence + 1, VERSION)],
    'answers for another method': ['PROTOCOL', (call) => frame('describe_versioN', call.sequence, VERSION)],
    'answers with a call': ['PROTOCOL', (call) => frame(call.method, call.sequence, VERSION, 1)],
    'answers with a body that is cut short': ['PROTOCOL', () => ({ type: 12, bytes: VERSION.bytes.subarray(0, 9) })],
    'leaves out the result': ['PROTOCOL', () => returns()],
    'speaks HTTP': ['PROTOCOL', () => Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n')],
    'announces a negative length': ['PROTOCOL', () => Buffer.from('fffffffc', 'hex')],
    'announces two gigabytes': ['RESPONSE_TOO_LARGE', () => Buffer.from('7fffffff', 'hex')],
  };
  for (const [what, [code, answer]] of Object.entries(MISBEHAVIOURS)) {
    it(`fails the call and closes when the server ${what}`, async () => {
      server.script.describe_version = answer;
      const connection = await connect();
      const error = await failureOf(version(connection));
      expect(error.code).to.equal(code);
      expect(await failureOf(version(connection))).to.equal(error);
      await until('the socket is closed', () => server.connections === 0);
    });
  }

  it('closes, with no error event, when bytes or a reset arrive while it is idle', async () => {
    const connections = [await connect(), await connect()];
    for (const connection of connections) await version(connection);
    server.calls[0].socket.write(frame('describe_version', 2, VERSION));
    server.calls[1].socket.resetAndDestroy();
    await until('both are closed', () => connections.every((connection) => !connection.isOpen));
    expect(connections.map((each) => each.failure.code)).to.deep.equal(['PROTOCOL', 'CONNECTION_LOST']);
  });

  it('survives an unknown method, but no other application exception', async () => {
    const connection = await connect();
    for (const [type, isOpen] of [
      [1, true],
      [7, false],
    ]) {
      server.script.describe_version = (call) => applicationException(call, type, 'no');
      expect(await failureOf(version(connection))).to.include({ type, message: 'no' });
      expect(connection.isOpen).to.equal(isOpen);
    }
  });

  it('rejects the pending call with the reason for which it is closed', async () => {
    server.script.describe_version = () => undefined;
    const connection = await connect();
    const reason = new ClientClosedError('closed');
    const failure = failureOf(version(connection));
    connection.close(reason);
    expect(await failure).to.equal(reason);
  });

  it('answers any corruption of a reply with a result or a typed error', async () => {
    const damage = fc.array(fc.tuple(fc.nat(41), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(damage, async (changes) => {
      server.script.describe_version = (call) => {
        const bytes = frame(call.method, call.sequence, VERSION);
        for (const [offset, byte] of changes) bytes[4 + offset] = byte;
        return bytes;
      };
      const connection = await connect();
      const answer = await version(connection).catch((error) => error);
      connection.close();
      return typeof answer === 'string' || answer instanceof CassandraError || answer.name === 'TApplicationException';
    });
    await fc.assert(property, { seed: 9160, numRuns: 200 });
  });
});
