import { expect } from 'chai';
import { FaultProxy, type Protocol } from '../support/fault-proxy.js';
import { runScript } from '../support/programs.js';
import { ScriptedCluster } from '../support/scripted-native-server.js';
import { ScriptedServer } from '../support/scripted-server.js';
import { useServer } from '../support/servers.js';
import { Notes, useKeyspace } from './families.js';

/** For each protocol: a node whose handshake does as told, the method of a read, and a test for a read of the schema. */
const PROTOCOLS = {
  thrift: {
    startNode: (greet) => ScriptedServer.start({ describe_version: (call) => void greet(call) }),
    READ: 'get_slice',
    readsSchema: ({ method }) => method === 'describe_keyspace',
  },
  cql: {
    startNode: async (greet) =>
      Object.assign(await new ScriptedCluster().add(), { script: (call) => (greet(call), 'silence') }),
    READ: 'SELECT',
    readsSchema: ({ bytes }) => bytes.includes('system_schema.tables'),
  },
};

describe('A process with a Thrift client', () => describeProcess('thrift')).timeout(180_000);
describe('A process with a CQL client', () => describeProcess('cql')).timeout(180_000);

function describeProcess(protocol: Protocol) {
  const { startNode, READ, readsSchema } = PROTOCOLS[protocol];
  const server = useServer('3.11');
  const keyspace = useKeyspace((name) => server.thriftUrl(name));
  let proxy, silent, stopped;

  before(async () => {
    await keyspace.db.mutator().writeColumn(Notes, 'ann', 'team', 'acme').execute('ONE');
    proxy = await FaultProxy.before(server, protocol);
    silent = await startNode(() => {});
    stopped = await startNode(({ socket }) => socket.destroy());
  });
  afterEach(() => proxy.clear());
  after(() => Promise.all([proxy, silent, stopped].map((each) => each?.stop())));

  /** One node works, one hangs in its handshake and one is waiting for its next probe. */
  async function play(scene) {
    const url = `${protocol}://${proxy.address},${silent.address},${stopped.address}/${keyspace.name}`;
    const { status, stdout, stderr } = await runScript('spec/pool/fixtures/exit.ts', [scene, url]);
    expect({ status, stderr }).to.deep.equal({ status: 0, stderr: '' });
    return stdout.trim();
  }

  it('lives while a call is pending, and then ends without close()', async () => {
    proxy.add({ when: READ, fault: { delay: 300 } });
    expect(await play('idle')).to.equal('acme');
  });

  it('ends after closing, twice, during a handshake and a back-off', async () => {
    expect(await play('close')).to.equal('acme');
  });

  it("does not wait for an aborted call's reply", async () => {
    proxy.add({ when: READ, fault: 'lose-reply' });
    expect(await play('abort')).to.equal('ABORTED');
  });

  it('does not wait for a refresh of the schema that no call is waiting for', async () => {
    const hasRead = () => proxy.count(READ) > 0;
    proxy.add({ when: (request) => readsSchema(request) && hasRead(), fault: 'lose-reply' });
    expect(await play('refresh')).to.equal('acme\n1 outstanding');
  });

  it('answers a flood of 100,000 calls with results or PoolExhaustedError, and leaks nothing', async () => {
    const { stdout, stderr } = await runScript('spec/pool/fixtures/flood.ts', [
      server[`${protocol}Url`](keyspace.name),
    ]);
    expect(stderr).to.equal('');
    const { endings, idle, ...rest } = JSON.parse(stdout);
    expect(endings).to.have.keys('acme', 'POOL_EXHAUSTED');
    expect(endings.acme).to.be.at.least(10_000);
    expect(endings.acme + endings.POOL_EXHAUSTED).to.equal(100_000);
    expect(idle.sockets).to.be.within(1, 32);
    expect(idle.timers).to.be.within(1, 5);
    expect(rest).to.deep.equal({ outstanding: 0, closed: { sockets: 0, timers: 0, listeners: 0 }, warnings: [] });
  });
}
