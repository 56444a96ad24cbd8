import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { startNode, SUPERUSER } from '../../tools/cassandra/index.js';
import { isListening } from '../../tools/cassandra/ports.js';
import { install } from '../../tools/cassandra/releases.js';
import { cachePath } from '../../tools/jvm/cache.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { teledamus } from '../cli/support.js';
import { failureOf, until } from '../support/outcomes.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { runScript } from '../support/programs.js';
import { query } from '../support/query.js';
import { useCluster, useNode } from '../support/servers.js';
import { startFixture } from './support.js';

describe('the launcher', function () {
  this.timeout(300_000);

  describe('with a private node', () => {
    const node = useNode({ durable: true, login: true, partitioner: 'ByteOrderedPartitioner', tokens: ['6d'] });
    const asSuperuser = (...statements) => query(node(), statements, { credentials: SUPERUSER });
    beforeOrSkip('fetch 5.0', () => install('5.0'));

    it('applies the settings, and has the first account ready', async () => {
      expect(await asSuperuser('SELECT partitioner, tokens FROM system.local')).to.deep.equal([
        { partitioner: 'org.apache.cassandra.dht.ByteOrderedPartitioner', tokens: ['6d'] },
      ]);
      const refusal = await failureOf(query(node(), ['SELECT key FROM system.local']));
      expect(refusal.message).to.include('requires authentication');
    });

    it('lets the teledamus command in with a password from the environment', async () => {
      for (const url of [node().thriftUrl(), node().cqlUrl()]) {
        const describeWith = (password) =>
          teledamus(['describe', url], {
            env: { TELEDAMUS_USERNAME: SUPERUSER.username, TELEDAMUS_PASSWORD: password },
          });
        expect(JSON.parse((await describeWith(SUPERUSER.password)).stdout).keyspaces).to.include('system_auth');
        const { status, stderr } = await describeWith('hunter2');
        expect(stderr).to.include('TELEDAMUS_PASSWORD').and.not.include('hunter2');
        expect(status).to.equal(3);
      }
    });

    it('freezes and thaws it', async () => {
      node().freeze();
      const impatient = { credentials: SUPERUSER, socketOptions: { connectTimeout: 300, readTimeout: 300 } };
      const silence = await failureOf(query(node(), ['SELECT key FROM system.local'], impatient)).finally(() =>
        node().thaw(),
      );
      expect(silence.message).to.match(/time|did not reply/i);
      expect(await asSuperuser('SELECT key FROM system.local')).to.deep.equal([{ key: 'local' }]);
    });

    it('keeps its data through a kill, and through an upgrade', async () => {
      await asSuperuser(
        "CREATE KEYSPACE shop WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}",
        'CREATE TABLE shop.stock (item text, size text, count int, PRIMARY KEY (item, size)) WITH COMPACT STORAGE',
        "INSERT INTO shop.stock (item, size, count) VALUES ('hat', 'M', 3)",
      );
      await node().kill();
      expect(node().pid).to.equal(undefined);
      await node().restart();
      await asSuperuser('ALTER TABLE shop.stock DROP COMPACT STORAGE');
      await node().nodetool('drain');
      await node().restart({ version: '5.0' });
      expect(await node().nodetool('version')).to.include('5.0.9');
      expect(await asSuperuser('SELECT * FROM shop.stock')).to.deep.equal([{ item: 'hat', size: 'M', count: 3 }]);
    });
  });

  describe('with a cluster', () => {
    const cluster = useCluster({ nodes: [{}, {}, { datacenter: 'remote' }] });

    it('resolves when every node sees the others', async () => {
      const status = await cluster().nodes[1].nodetool('status');
      expect(status.match(/^UN +\S+|^Datacenter: \S+/gm).map((line) => line.split(/ +/)[1])).to.have.members([
        'datacenter1',
        '127.0.0.1',
        '127.0.0.2',
        'remote',
        '127.0.0.3',
      ]);
    });
  });

  describe('with 2.1', () => {
    beforeOrSkip('fetch 2.1', () => install('2.1'));

    it('reports a node that cannot start, with its log', async () => {
      const { message } = await failureOf(startNode({ version: '2.1', yaml: { no_such_setting: 1 } }));
      expect(message).to.include('ended before it could open its ports').and.include('no_such_setting');
    });

    it('refuses an address outside loopback before it starts anything', async () => {
      const { message } = await failureOf(startNode({ version: '2.1', host: 'not-an-address' }));
      expect(message).to.include('stays on loopback');
    });

    for (const [event, signal] of [
      ['Ctrl-C', 'SIGINT'],
      ['a crash', 'SIGKILL'],
    ]) {
      it(`stops the node and deletes its data after ${event}`, async () => {
        const { child, report } = await startFixture('holds-a-node');
        expect(await isListening(report.host, report.cqlPort)).to.equal(true);
        process.kill(-Number(child.pid), signal);
        await until('the node has ended', async () => !(await isListening(report.host, report.cqlPort)));
        await until('its data is gone', () => !existsSync(report.directory));
      });
    }

    it('keeps one node up between commands, however many start it at once', async () => {
      const env = { XDG_CACHE_HOME: cacheWithDownloadsOnly() };
      const cassandra = async (command) =>
        (await runScript('tools/cassandra/cli.ts', [command, '2.1'], { env })).stdout;
      let port;
      try {
        const [first, second] = await Promise.all([cassandra('start'), cassandra('start')]);
        expect(first)
          .to.include('Cassandra 2.1.22 is running')
          .and.equal(second)
          .and.equal(await cassandra('status'));
        port = Number(/thrift:\/\/127\.0\.0\.1:(\d+)/.exec(first)[1]);
        expect(await isListening('127.0.0.1', port)).to.equal(true);
      } finally {
        await cassandra('stop');
      }
      await until('the node has ended', async () => !(await isListening('127.0.0.1', port)));
      expect(await cassandra('status')).to.include('is not running');
    });
  });
});

/** A cache of its own, so that the user's kept nodes are out of reach. */
function cacheWithDownloadsOnly() {
  const home = temporaryDirectory('teledamus-cache');
  mkdirSync(join(home, 'teledamus'));
  for (const name of readdirSync(cachePath())) {
    if (!name.startsWith('node-')) symlinkSync(cachePath(name), join(home, 'teledamus', name));
  }
  return home;
}
