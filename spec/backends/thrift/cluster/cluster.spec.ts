import { inspect } from 'node:util';
import { expect } from 'chai';
import { Cassandra } from '../../../../gen-thrift/index.js';
import { ReadTimeoutError } from '../../../../lib/errors/index.js';
import { callWith, gate, times } from '../../../pool/support.js';
import { failureOf, until } from '../../../support/outcomes.js';
import {
  frame,
  i32,
  invalid,
  list,
  returns,
  struct,
  text,
  timedOut,
  unavailable,
} from '../../../support/scripted-server.js';
import { READ, useLinks, WRITE } from './support.js';

const truncate = (transport, call = callWith(), route = WRITE) =>
  transport.send(Cassandra.truncate, { cfname: 'F' }, route, call);
const methodsSince = (server, start) => server.calls.slice(start).map((call) => call.method);

describe('The Thrift link', () => {
  const { serve, link } = useLinks();

  describe('opening', () => {
    it('logs in before anything else, once on each connection', async () => {
      const server = await serve({
        truncate: async () => (await until('all are in', () => server.count('truncate') === 3), returns()),
      });
      const opened = await link(server, { credentials: { username: 'ann', password: 'p@ss:/wörd' }, discover: true });
      await Promise.all(times(3, () => truncate(opened.transport('ks'))));
      for (const socket of new Set(server.calls.map((call) => call.socket))) {
        const calls = server.calls.filter((call) => call.socket === socket);
        expect(calls.findLastIndex((call) => call.method === 'login')).to.equal(0);
        expect(calls[0].args.toString()).to.include('p@ss:/wörd');
      }
    });

    it('fails once on a wrong password, without showing it, and leaves nothing open', async () => {
      const server = await serve({ login: () => invalid('Provided username ann and/or password are incorrect') });
      const error = await failureOf(link(server, { credentials: { username: 'ann', password: 'hunter2' } }));
      expect(error.code).to.equal('AUTHENTICATION');
      expect(inspect(error, { depth: 9, showHidden: true })).to.not.include('hunter2');
      await until('the socket is closed', () => server.connections === 0);
      expect(server.accepted).to.equal(1);
    });

    it('starts on the healthy node beside a silent one', async () => {
      const [silent, healthy] = [
        await serve({ describe_version: () => undefined }),
        await serve({ truncate: () => returns() }),
      ];
      const opened = await link([silent, healthy], { pool: { connectTimeout: 600_000 } });
      for (let round = 0; round < 4; round++) await truncate(opened.transport('ks'));
      expect(healthy.count('truncate')).to.equal(4);
      await opened.pool.close();
      await until('the handshake is given up', () => silent.connections === 0);
    });

    it('gives up on a silent login at connectTimeout, at the deadline or on an abort, whichever is first', async () => {
      const server = await serve({ login: () => undefined });
      const credentials = { username: 'a', password: 'b' };
      const errors = [
        await failureOf(link(server, { credentials, pool: { connectTimeout: 50 } })),
        await failureOf(link(server, { credentials }, callWith({ timeout: 50 }))),
        await failureOf(link(server, { credentials }, callWith({ signal: AbortSignal.timeout(50) }))),
      ];
      expect(errors.map((error) => error.code)).to.deep.equal(['NO_HOST_AVAILABLE', 'DEADLINE_EXCEEDED', 'ABORTED']);
      await until('the sockets are closed', () => server.connections === 0);
    });

    it('reports a refused connection with its cause', async () => {
      const server = await serve();
      await server.stop();
      const error = await failureOf(link(server));
      expect([error.code, error.cause.code]).to.deep.equal(['NO_HOST_AVAILABLE', 'ECONNREFUSED']);
      expect(error.message).to.include(server.address).and.not.include('start_rpc');
    });

    it('refuses TLS options that Node cannot use, without repeating them', async () => {
      const error = await failureOf(link(await serve(), { tls: { key: 'k', passphrase: 271_828 } }));
      expect(error.code).to.equal('CONFIGURATION');
      expect(inspect(error, { depth: 9 })).to.not.include('271828');
    });
  });

  describe('keyspaces', () => {
    it('share a connection, which is switched only when needed', async () => {
      const server = await serve({ truncate: () => returns() });
      const opened = await link(server);
      const start = server.calls.length;
      for (const keyspace of ['a', 'a', 'b']) await truncate(opened.transport(keyspace));
      await opened.transport('missing').send(Cassandra.describe_version, {}, READ, callWith());
      expect(methodsSince(server, start).join(' ')).to.equal(
        'set_keyspace truncate truncate set_keyspace truncate describe_version',
      );
      expect(server.accepted).to.equal(1);
    });

    it('that do not exist cost no connection and no health, a hundred times over', async () => {
      const server = await serve({ set_keyspace: () => invalid("Keyspace 'no' does not exist") });
      const opened = await link(server);
      for (let round = 0; round < 100; round++) {
        expect(await failureOf(truncate(opened.transport('no')))).to.include({
          code: 'UNKNOWN_KEYSPACE',
          outcome: 'not-applied',
        });
      }
      expect([server.accepted, server.count('set_keyspace'), opened.pool.stats().nodes[0].state]).to.deep.equal([
        1,
        100,
        'up',
      ]);
    });

    it('being chosen does not count as sending the request', async () => {
      let drops = 1;
      const server = await serve({
        set_keyspace: ({ socket }) => (drops-- > 0 ? void socket.resetAndDestroy() : returns()),
        truncate: () => returns(),
      });
      await truncate((await link(server)).transport('ks'), callWith(), { kind: 'counter', idempotent: false });
      expect(server.count('truncate')).to.equal(1);
    });

    it('being chosen when the caller aborts means that the request is never sent', async () => {
      const controller = new AbortController();
      const server = await serve({ set_keyspace: () => (controller.abort(), returns()), truncate: () => returns() });
      const opened = await link(server);
      const error = await failureOf(truncate(opened.transport('ks'), callWith({ signal: controller.signal })));
      expect(error).to.include({ code: 'ABORTED', outcome: 'not-applied' });
      await until('the connection is back', () => opened.pool.stats().nodes[0].outstanding === 0);
      await opened.transport('ks').send(Cassandra.describe_version, {}, READ, callWith());
      expect([server.count('truncate'), server.accepted]).to.deep.equal([0, 1]);
    });
  });

  describe('running work', () => {
    it("hands it Thrift's own exceptions, and maps and retries those that it lets through", async () => {
      const server = await serve({ truncate: () => timedOut() });
      const seen = [];
      const work = (session) =>
        session
          .call(Cassandra.truncate, { cfname: 'F' })
          .catch((error) => (seen.push(error.name), Promise.reject(error)));
      const error = await failureOf((await link(server)).transport('ks').run(READ, callWith(), work));
      expect(seen).to.deep.equal(times(3, () => 'TimedOutException'));
      expect([error.code, error.outcome]).to.deep.equal(['READ_TIMEOUT', undefined]);
    });

    it('passes on its own error unretried, and keeps the connection', async () => {
      const server = await serve();
      const transport = (await link(server)).transport('ks');
      const own = new ReadTimeoutError('mine');
      let runs = 0;
      expect(await failureOf(transport.run(READ, callWith(), () => (runs++, Promise.reject(own))))).to.equal(own);
      expect(await transport.run(READ, callWith(), async (session) => session.node.apiVersion)).to.equal('20.1.0');
      expect([runs, server.accepted]).to.deep.equal([1, 1]);
    });

    it('calls the outcome unknown if a step is refused after another has changed something', async () => {
      const answers = [returns(), invalid('no')];
      const transport = (await link(await serve({ truncate: () => answers.shift() }))).transport('ks');
      const work = async (session) => {
        for (const cfname of ['A', 'B']) await session.call(Cassandra.truncate, { cfname });
      };
      const error = await failureOf(transport.run(WRITE, callWith(), work));
      expect(error).to.include({ code: 'INVALID_REQUEST', outcome: 'unknown' });
    });

    it('lets it make no call once it has ended', async () => {
      const server = await serve();
      const session = await (await link(server)).transport(undefined).run(READ, callWith(), async (lent) => lent);
      const start = server.calls.length;
      await failureOf(session.call(Cassandra.describe_version, {}));
      expect(methodsSince(server, start)).to.deep.equal([]);
    });
  });

  it('never gives a call the late reply to the one before', async () => {
    const { open, opened } = gate();
    const answers = [opened.then(() => returns(text('late'))), returns(text('prompt'))];
    const server = await serve({ describe_snitch: () => answers.shift() });
    const transport = (await link(server, { pool: { maxPerNode: 1 } })).transport(undefined);
    const ask = (timeout) => transport.send(Cassandra.describe_snitch, {}, READ, callWith({ timeout }));
    expect((await failureOf(ask(300))).code).to.equal('DEADLINE_EXCEEDED');
    open();
    expect(await ask(30_000)).to.equal('prompt');
  });

  it('holds it against no node when this process stands still for longer than an attempt or a greeting', async () => {
    const answerAndStall = (body) => (call) => {
      call.socket.write(frame(call.method, call.sequence, body));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1300);
    };
    const server = await serve({ login: answerAndStall(returns()), truncate: answerAndStall(returns()) });
    const credentials = { username: 'a', password: 'b' };
    const opened = await link(server, { credentials, attemptTimeout: 1000, pool: { connectTimeout: 1000 } });
    await truncate(opened.transport('ks'), callWith(), { kind: 'counter', idempotent: false });
    expect([server.accepted, server.count('truncate')]).to.deep.equal([1, 1]);
  });

  it('has its connection still after a hundred calls that fail to encode', async () => {
    const server = await serve({ truncate: () => returns() });
    const transport = (await link(server, { pool: { maxPerNode: 1 } })).transport('ks');
    const errors = await Promise.all(
      times(100, () => failureOf(transport.send(Cassandra.truncate, {}, WRITE, callWith()))),
    );
    for (const error of errors) expect(error).to.include({ code: 'INVALID_ARGUMENT', outcome: 'not-applied' });
    await truncate(transport);
    expect([server.accepted, server.count('truncate')]).to.deep.equal([1, 1]);
  });

  it('asks for a trace on the same connection, just before the request, and notes the node', async () => {
    const id = Buffer.from('0123456789ab1cde8f0123456789abcd', 'hex');
    const server = await serve({ trace_next_query: () => returns(text(id)), truncate: () => returns() });
    const transport = (await link(server)).transport('ks');
    const traces = [];
    const call = callWith({ onTrace: (session) => traces.push(session) });
    const start = server.calls.length;
    await truncate(transport, call);
    expect(methodsSince(server, start)).to.deep.equal(['set_keyspace', 'trace_next_query', 'truncate']);
    expect(traces).to.deep.equal(['01234567-89ab-1cde-8f01-23456789abcd']);
    expect([call.node.host, call.node.port]).to.deep.equal([server.host, server.port]);
  });

  describe('replica counts', () => {
    const factor = Buffer.concat([
      Buffer.from('0b0b00000001', 'hex'),
      text('replication_factor').bytes,
      text('5').bytes,
    ]);
    const ksDef = struct({ 1: text('ks'), 2: text('a.SimpleStrategy'), 3: { type: 13, bytes: factor }, 5: list([]) });
    const failAtQuorum = async (method, answer, script = {}) => {
      const transport = (await link(await serve({ [method]: () => answer, ...script }))).transport('ks');
      const args = { mutation_map: { length: 0, writeTo() {} }, consistency_level: 2 };
      return failureOf(transport.send(Cassandra[method], args, WRITE, callWith({ consistency: 'QUORUM' })));
    };
    const described = { describe_keyspace: () => returns(ksDef) };

    it('come from the server and from the replication', async () => {
      const error = await failAtQuorum('batch_mutate', timedOut({ 1: i32(2) }), described);
      expect(error).to.include({ code: 'WRITE_TIMEOUT', required: 3, received: 2, outcome: 'unknown' });
    });

    it('are left out where neither decides them', async () => {
      const withoutReplication = await failAtQuorum('batch_mutate', unavailable());
      const perhapsOfBatchLog = await failAtQuorum('atomic_batch_mutate', unavailable(), described);
      for (const error of [withoutReplication, perhapsOfBatchLog]) {
        expect(error.code).to.equal('UNAVAILABLE');
        expect(error).to.not.have.any.keys('required', 'alive', 'received');
      }
    });
  });
});
