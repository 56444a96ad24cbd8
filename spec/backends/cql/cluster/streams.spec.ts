import { expect } from 'chai';
import { gate, times } from '../../../pool/support.js';
import * as native from '../../../support/native-protocol.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { ask, useScriptedCluster } from '../../../support/scripted-native-server.js';

describe('Requests that share a CQL connection', () => {
  const scripted = useScriptedCluster();
  let node;
  beforeEach(async () => void (node = await scripted.cluster.add()));

  /** With the statement prepared already, so that a script meets the call in question. */
  async function open(options = {}) {
    const db = await scripted.open(node, options);
    await ask(db);
    node.requests.length = 0;
    return db;
  }
  const findRequests = (value) => node.requests.filter(({ values }) => values[0] === value);

  it('each get their own reply, in whatever order the replies come', async () => {
    const db = await open();
    const waiting = [];
    node.script = () => new Promise((resolve) => waiting.push(resolve));
    const calls = times(200, (index) => ask(db, `v${index}`));
    await until('all have arrived', () => waiting.length === 200);
    expect(new Set(node.requests.map(({ socket }) => socket)).size).to.equal(1);
    for (const answer of waiting.reverse()) answer();
    expect((await Promise.all(calls)).map(({ value }) => value)).to.deep.equal(times(200, (index) => `v${index}`));
  });

  it('leave in one write when they are made together', async () => {
    const db = await open();
    await ask(db);
    let packets = 0;
    node.requests[0].socket.on('data', () => packets++);
    await Promise.all(times(50, () => ask(db)));
    expect(packets).to.equal(1);
  });

  it('are at most eight for each of pool.maxPerNode, and the others wait in order', async () => {
    const db = await open({ pool: { maxPerNode: 2 } });
    const { open: release, opened } = gate();
    node.script = () => opened;
    const calls = times(40, (index) => ask(db, String(index)));
    await until('the first have arrived', () => node.requests.length >= 16);
    expect([node.requests.length, db.stats().nodes[0].outstanding]).to.deep.equal([16, 40]);
    release();
    await Promise.all(calls);
    expect(node.requests.map(({ values }) => values[0])).to.deep.equal(times(40, String));
  });

  for (const [how, giveUp] of Object.entries({
    'its deadline': () => ({ timeout: 100 }),
    'its signal': () => ({ signal: AbortSignal.timeout(100) }),
  })) {
    it(`do not take the stream id of a call that ended by ${how} until its late reply has come`, async () => {
      const db = await open();
      const { open: release, opened } = gate();
      node.script = ({ values }) => (values[0] === 'late' ? opened : undefined);
      await failureOf(ask(db, 'late', giveUp()));
      const [late] = findRequests('late');
      await Promise.all(times(20, () => ask(db, 'meanwhile')));
      expect(findRequests('meanwhile').map(({ stream }) => stream)).not.to.include(late.stream);

      release();
      await until('the late reply has come', () => db.stats().nodes[0].outstanding === 0);
      expect((await ask(db, 'after')).value).to.equal('after');
      expect(findRequests('after')[0].socket).to.equal(late.socket);
    });
  }

  it('move to a new connection when one is never answered, while the slow ones finish on the old', async () => {
    const db = await open({ attemptTimeout: 1_000, retry: false });
    const { open: release, opened } = gate();
    node.script = ({ values: [value] }) => (value === 'never' ? 'silence' : value === 'slow' ? opened : undefined);
    const lost = failureOf(ask(db, 'never', { idempotent: false }));
    await failureOf(ask(db, 'never', { timeout: 700 }));
    const slow = ask(db, 'slow');
    expect((await lost).code).to.equal('DEADLINE_EXCEEDED');

    await ask(db, 'next');
    const [old, next] = ['slow', 'next'].map((value) => findRequests(value)[0].socket);
    expect([next === old, old.closed]).to.deep.equal([false, false]);
    release();
    expect((await slow).value).to.equal('slow');
    await until('the old connection is closed', () => old.closed);
  });

  it('never run out of stream ids on a node that keeps losing some replies', async () => {
    const db = await open({ attemptTimeout: 200, retry: false, pool: { maxPerNode: 1 } });
    node.script = ({ values }) => (values[0] === 'never' ? 'silence' : undefined);
    for (let round = 0; round < 5; round++) {
      await Promise.all(times(8, () => failureOf(ask(db, 'never', { idempotent: false }))));
      expect((await ask(db)).value).to.equal('hello');
    }
    expect(Math.max(...node.requests.map(({ stream }) => stream))).to.be.at.most(8);
    await until('only the current sockets remain', () => node.connections <= 2);
  });

  it('fail with a typed error when a reply comes that nobody asked for', async () => {
    const db = await open({ retry: false });
    node.script = (request) => (request.values[0] === 'stray' ? native.frame(999, node.answer(request)) : undefined);
    const error = await failureOf(ask(db, 'stray', { idempotent: false }));
    expect([error.code, error.message]).to.deep.equal([
      'PROTOCOL',
      `${node.address} sent a reply that nobody asked for`,
    ]);
    expect((await ask(db)).value).to.equal('hello');
  });

  it('prepare again when the reply to a PREPARE is lost, and run the statement once', async () => {
    const db = await scripted.open(node, { attemptTimeout: 300 });
    node.script = ({ kind }) => (kind === 'PREPARE' && node.received('PREPARE').length === 1 ? 'silence' : undefined);
    const calls = times(3, (index) => ask(db, `v${index}`, { idempotent: false }));
    expect((await Promise.all(calls)).map(({ value }) => value)).to.deep.equal(['v0', 'v1', 'v2']);
    expect(node.received('EXECUTE')).to.have.lengthOf(3);
  });

  it('prepare again when the node has forgotten the statement, at no cost in attempts', async () => {
    const db = await open({ retry: false });
    node.statements.clear();
    expect((await ask(db, 'again', { idempotent: false })).value).to.equal('again');
    expect(db.stats().nodes[0]).to.include({ errors: 0, retries: 0 });
  });

  it('send a statement as text, once, when the node evicts it each time', async () => {
    const db = await open({ retry: false });
    node.script = ({ kind }) => {
      if (kind === 'EXECUTE') node.statements.clear();
    };
    expect((await ask(db, 'evicted', { idempotent: false })).value).to.equal('evicted');
    expect(node.received('QUERY').filter(({ values }) => values[0] === 'evicted')).to.have.lengthOf(1);
  });

  it('are retried when a read with IN meets too few replicas, as over Thrift', async () => {
    const db = await open();
    const unavailable = native.error(0x1000, 'Cannot achieve ONE', native.short(1), native.int(1), native.int(0));
    node.script = ({ kind }) => (kind === 'QUERY' ? unavailable : undefined);
    const error = await failureOf(db.cql('SELECT * FROM t WHERE k IN (1, 2)', [], { consistency: 'ONE' }));
    expect([error.code, error.attempts.length]).to.deep.equal(['UNAVAILABLE', 3]);
  });
});
