// Runs the files and commands of docs/moving.md under load, from three nodes of Cassandra 3.11 to 5.0.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { freePort } from '../../tools/cassandra/ports.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { startTeledamus, teledamus } from '../cli/support.js';
import { useServeCommand } from '../gateway/command.js';
import { until } from '../support/outcomes.js';
import { uniqueName, useCluster, useNode } from '../support/servers.js';
import { Workload } from './workload.js';

const GUIDE = readFileSync(new URL('../../docs/moving.md', import.meta.url), 'utf8');

describe('the guide to a move', function () {
  this.timeout(900_000);
  const old = useCluster({ version: '3.11' });
  const modern = useNode({ version: '5.0', durable: true });
  let keyspace: string;
  let folder: string;
  let ports: number[];
  let workload: Workload;
  let gateway;
  let clients;

  // The writers must stop before the gateway does.
  afterEach(async () => {
    await workload.stop().finally(() => Promise.all(clients.map((db) => db.close())));
  });
  const runServe = useServeCommand();

  const oldUrl = () => old().nodes[0].thriftUrl(keyspace);
  const newUrl = () => modern().cqlUrl(keyspace);

  /** Puts this run's addresses, keyspace and files in place of the guide's. */
  const localise = (text: string) =>
    text
      .replaceAll('thrift://old1', old().nodes[0].thriftUrl().replace(/\/$/, ''))
      .replaceAll('cql://new1', modern().cqlUrl().replace(/\/$/, ''))
      .replaceAll('/Shop', `/${keyspace}`)
      .replaceAll('0.0.0.0:9160', `127.0.0.1:${ports[0]}`)
      .replaceAll('127.0.0.1:9161', `127.0.0.1:${ports[1]}`)
      .replaceAll('--create', '--create --replication 1')
      .replaceAll(/\w+\.jsonl?\b/g, (name) => join(folder, name));

  async function reload(): Promise<void> {
    const count = () => gateway.output.stderr.split('has been read again').length;
    const before = count();
    gateway.child.kill('SIGHUP');
    await until('the configuration applies', () => count() > before, 60_000);
  }

  async function runLine(line: string): Promise<string> {
    const [program, ...args] = line.replace(/ &$/, '').split(' ');
    if (line === 'GATEWAY=$!') return '';
    if (line === 'kill -HUP $GATEWAY') return reload().then(() => '');
    if (program === 'curl') {
      const response = await fetch(args[0]);
      expect(response.status, line).to.equal(200);
      return response.text();
    }
    expect(program).to.equal('teledamus');
    if (args[0] === 'serve') return (gateway = await runServe(args.slice(1))).address;
    const { status, stdout, stderr } = await teledamus(args);
    expect(status, `${line}\n${stdout.slice(0, 2_000)}${stderr}`).to.be.oneOf(
      args.includes('--dry-run') ? [0, 1] : [0],
    );
    return stdout;
  }

  /** Follows the section whose heading begins so, and resolves what each command printed. `changes` go into its file. */
  async function follow(heading: string, changes = {}): Promise<string[]> {
    const section = GUIDE.split(/^#+ /m).find((each) => each.startsWith(heading));
    const printed = [];
    for (const [, language, text] of localise(section).matchAll(/```(json|sh)\n([^]*?)\n```/g)) {
      if (language === 'sh') for (const line of text.split('\n')) printed.push(await runLine(line));
      else writeFileSync(join(folder, 'gateway.json'), JSON.stringify({ ...JSON.parse(text), ...changes }));
    }
    expect(printed).to.not.eql([]);
    return printed;
  }

  async function open(url: string, options = {}) {
    clients.push(await connect(url, options));
    return clients.at(-1);
  }

  /** Without retries, so that every failure of the gateway shows. */
  async function startWriters(seed: number): Promise<void> {
    workload.start(await open(`thrift://127.0.0.1:${ports[0]}/${keyspace}`, { retry: false }), seed);
    await workload.awaitCalls();
  }

  async function checkBothSides(): Promise<void> {
    expect(await workload.check(await open(newUrl()))).to.eql(await workload.check(await open(oldUrl())));
  }

  beforeEach('fill the old cluster', async () => {
    [keyspace, folder, clients, workload] = [
      uniqueName('move'),
      temporaryDirectory('teledamus-move'),
      [],
      new Workload(),
    ];
    ports = [await freePort(), await freePort()];
    await workload.fill(await open(oldUrl(), { createKeyspace: { replication: 3 } }));
  });

  it('leads to the new cluster, back, and there again, with no failed call and exactly what was acknowledged', async () => {
    const workers = { workers: 2 };
    await follow('1.', workers);
    await startWriters(100);
    for (const step of ['2.', '3.', '4.', '5.', '6.']) {
      await follow(step, workers);
      await workload.awaitCalls();
    }
    const config = join(folder, 'gateway.json');
    for (let swaps = 0; swaps < 6; swaps++) {
      const { url, mirror, mirrorPauseCounters: _, ...others } = JSON.parse(readFileSync(config, 'utf8'));
      writeFileSync(config, JSON.stringify({ ...others, url: mirror, mirror: url }));
      await reload();
      await workload.awaitCalls();
    }
    await workload.stop();
    expect(workload.failures.map(({ message }) => message)).to.eql([]);
    await checkBothSides();
    const metrics = await runLine(localise('curl http://127.0.0.1:9161/metrics'));
    expect(metrics).to.match(/^teledamus_gateway_mirror_writes_total [1-9]/m);
    expect(metrics).to.match(/^teledamus_gateway_mirror_compared_reads_total [1-9]/m);
    expect(metrics).to.match(/^teledamus_gateway_mirror_failures_total 0$/m);

    await follow('7.', workers);
    await startWriters(200);
    await workload.stop();
    await workload.check(await open(newUrl()));
    expect(workload.failures.map(({ message }) => message)).to.eql([]);
    expect((await teledamus(['verify', newUrl(), oldUrl()])).status).to.equal(1);
  });

  it('ends in agreement although the new cluster, the gateway and the copy are killed on the way', async () => {
    await follow('1.');
    await startWriters(300);
    await follow('2.');
    await follow('3.', { mirrorFailures: 'report' });

    const checkpoint = join(folder, 'copy.json');
    const slowly = ['--rows-per-second', '100', '--page-size', '10'];
    const copying = startTeledamus(['copy', oldUrl(), newUrl(), '--live', '--checkpoint', checkpoint, ...slowly]);
    const isUnderWay = () => existsSync(checkpoint) && readFileSync(checkpoint, 'utf8').includes('afterKey');
    await until('the copy is under way', isUnderWay, 120_000);
    copying.child.kill('SIGKILL');
    await copying.ended;
    expect(JSON.parse((await follow('4.'))[0]).warnings.join()).to.include('was resumed');

    await modern().kill();
    await workload.awaitCalls(500);
    expect(workload.failures.map(({ message }) => message)).to.eql([]);
    gateway.child.kill('SIGKILL');
    await gateway.exited;
    // It starts although its mirror is away.
    await runLine(localise('teledamus serve --config gateway.json'));
    await workload.awaitCalls(200);
    await modern().restart();

    const [, planned, repaired] = (await follow('5.')).map((each) => each && JSON.parse(each));
    expect([planned.equal, repaired.equal]).to.eql([false, true]);
    for (const kind of ['written', 'deleted', 'added'])
      expect(
        repaired.families.reduce((sum, { repairs }) => sum + repairs[kind], 0),
        kind,
      ).to.be.above(0);

    // Now the mirror's failures fail the calls, and some of those reach the old cluster alone.
    const failuresBefore = workload.failures.length;
    await modern().kill();
    await until('calls fail', () => workload.failures.length > failuresBefore + 10);
    await modern().restart();
    await workload.awaitCalls();
    await follow('5.');
    await workload.stop();
    await checkBothSides();
  });

  it('ends in agreement without a mirror, once the writers have stopped', async () => {
    workload.start(await open(oldUrl()), 400);
    await runLine(
      localise('teledamus copy thrift://old1/Shop cql://new1/Shop --create --exclude Hits --exclude SuperHits'),
    );
    await workload.awaitCalls(600);
    await workload.stop();
    const [, repaired] = await follow('If the writers can stop');
    expect(JSON.parse(repaired).families.find(({ family }) => family === 'Items').repairs.deleted).to.be.above(20);
    await checkBothSides();
  });

  it('begins the route in place with the steps for each family', async () => {
    const { families } = JSON.parse((await follow('In place'))[0]);
    expect(families.map(({ name, verdict }) => `${name} ${verdict}`)).to.include.members([
      'Carts drop-compact-storage',
      'Items in-place',
      'SuperHits copy',
    ]);
  });
});
