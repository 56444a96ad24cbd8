// The three uses of the installed package: the client, the gateway and a move.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { useServeCommand } from '../gateway/command.js';
import { ROOT } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import { NODE_VERSIONS, ORIGINS, useProject } from './projects.js';

/** Takes a URL, a step and a key. It prints all that the keyspace holds after that step. */
const APPLICATION = `import { connect, defineFamily, types } from 'teledamus';
  const [url, step, key] = process.argv.slice(2);
  const Users = defineFamily('Users', { key: types.utf8, name: types.utf8, value: types.utf8 });
  const db = await connect(url, step === 'create' ? { createKeyspace: { replication: 1 } } : {});
  if (step === 'create') await db.schema.createFamily(Users);
  const users = db.columnFamily(Users, { consistency: 'QUORUM' });
  if (step === 'remove') await users.removeRow(key);
  else if (key) await users.insert(key, { name: key.toUpperCase() });
  const names = [];
  for await (const row of users.getRange()) names.push(row.get('name'));
  console.log(names.sort().join());
  await db.close();`;

function readFirstProgram() {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  const [, code, output] = /^```js\n(.*?)^```$.*?^```text\n(.*?)^```$/ms.exec(readme);
  return { code, output };
}

function describeUses(origin: string, version: number) {
  describe(`a user of ${origin} on Node ${version}`, function () {
    this.timeout(300_000);
    const old = useServer('3.11');
    const modern = useServer('5.0');
    const project = useProject(origin, version);
    const runServe = useServeCommand(() => ({ program: project().command, args: [], ...project().options }));
    const keyspace = uniqueName('installed');
    const runApplication = async (...args) => (await project().run('node', 'application.js', ...args)).trim();
    const runCommand = async (...args) => JSON.parse(await project().run(project().command, ...args, '--quiet'));

    before(() => project().write('application.js', APPLICATION));
    after(() => Promise.all([old, modern].map((server) => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]))));

    it("gets the output that the README shows from the README's first program", async () => {
      const { code, output } = readFirstProgram();
      project().write('readme.js', code);
      expect(await project().run('node', 'readme.js')).to.equal(output);
    });

    it('serves Thrift from memory, and starts its workers', async () => {
      project().write(
        'serve.js',
        `import { connect } from 'teledamus';
        import { serve } from 'teledamus/gateway';
        const inner = await serve('memory:///Shop', { listen: '127.0.0.1:0' });
        const outer = await serve('thrift://' + inner.address, { listen: '127.0.0.1:0', workers: 2, metrics: '127.0.0.1:0' });
        const db = await connect('thrift://' + outer.address);
        console.log((await db.schema.listKeyspaces()).join(), (await fetch('http://' + outer.metricsAddress + '/metrics')).status);
        for (const each of [db, outer, inner]) await each.close();`,
      );
      expect(await project().run('node', 'serve.js')).to.equal('Shop,system 200\n');
    });

    it('moves a keyspace from Thrift on 3.11 to CQL on 5.0, while the application writes through the gateway', async () => {
      const [from, to] = [old.thriftUrl(keyspace), modern.cqlUrl(keyspace)];
      await runApplication(from, 'create', 'ann');
      expect(await runApplication(from, 'insert', 'bob')).to.equal('ANN,BOB');

      await runCommand('copy', from, to, '--create', '--schema-only');
      const gateway = await runServe([from, '--mirror', to, '--listen', '127.0.0.1:0', '--quiet']);
      const served = `thrift://${gateway.address}/${keyspace}`;
      expect(await runApplication(served, 'insert', 'cy')).to.equal('ANN,BOB,CY');
      expect(await runApplication(to)).to.equal('CY');

      await runCommand('copy', from, to, '--live');
      expect(await runApplication(to)).to.equal('ANN,BOB,CY');

      // This deletion goes past the gateway, so only a repair brings it over.
      await runApplication(from, 'remove', 'bob');
      const { equal, families } = await runCommand('verify', from, to, '--repair');
      expect([equal, families[0].repairs]).to.eql([true, { written: 0, deleted: 1, added: 0, left: 0 }]);
      expect(await runApplication(to)).to.equal('ANN,CY');

      gateway.child.kill('SIGTERM');
      expect([await gateway.exited, gateway.output.stderr]).to.eql([0, '']);
    });
  });
}

for (const origin of ORIGINS) for (const version of NODE_VERSIONS) describeUses(origin, version);
