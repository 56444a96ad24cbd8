// Four processes contend on three replicas at QUORUM. They lose replies, and one is killed in the middle of its work.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { blobs, locks, uniques } from 'teledamus/recipes';
import { own } from '../../tools/process/ownership.js';
import { until } from '../support/outcomes.js';
import { TYPESCRIPT } from '../support/programs.js';
import { useCluster } from '../support/servers.js';
import { CHUNK, measureFamily, QUORUM } from './support.js';

const PATIENCE = 120_000;
const CLUSTERS = { '3.11': ['thrift', 'cql', 'thrift', 'cql'], '5.0': ['cql', 'cql', 'cql', 'cql'] } as const;

for (const [version, protocols] of Object.entries(CLUSTERS)) {
  describe(`the recipes under contention on three nodes of Cassandra ${version}`, function () {
    this.timeout(300_000);
    const cluster = useCluster({ version } as never);
    const keyspace = 'Recipes';
    let db;

    before(async () => {
      db = await connect(cluster().nodes[0][`${protocols[0]}Url`](keyspace), { createKeyspace: { replication: 3 } });
      await locks(db, 'Locks', QUORUM).syncSchema();
      await uniques(db, 'Uniques', QUORUM).syncSchema();
      await blobs(db, 'Blobs', QUORUM).syncSchema();
    });
    after(() => db?.close());

    /** Runs until `progress` has been reported `count` times before the kill and again after it. Resolves the reports in order. */
    async function contend(recipe: string, progress: string, count: number) {
      const reports = [];
      const named = (event: string) => reports.filter((each) => each.event === event);
      const children = protocols.map((protocol, index) => {
        const { host, thriftPort, cqlPort } = cluster().nodes[index % 3];
        const job = { name: `p${index}`, recipe, protocol, keyspace, node: { host, thriftPort, cqlPort } };
        const child = fork(new URL('contender.ts', import.meta.url), [JSON.stringify(job)], { execArgv: TYPESCRIPT });
        own(child);
        return child.on('message', (report) => reports.push(report));
      });
      const exits = Promise.all(children.map((child) => once(child, 'close')));
      const awaitProgress = () => {
        const wanted = named(progress).length + count;
        return until(`${count} more are ${progress}`, () => named(progress).length >= wanted, PATIENCE);
      };
      try {
        await awaitProgress();
        children[0].send('hang');
        await until('the victim is at work', () => named('hanging').length > 0, PATIENCE);
        children[0].kill('SIGKILL');
        await awaitProgress();
        for (const child of children.slice(1)) child.send('stop');
        expect((await exits).map(([code]) => code)).to.eql([null, 0, 0, 0]);
      } finally {
        for (const child of children) child.kill('SIGKILL');
      }
      reports.sort((a, b) => a.at - b.at);
      expect(named('lost reply').length).to.be.above(3);
      expect(named('failed')).to.eql([]);
      return { reports, named };
    }

    it('never have two holders of a lock', async () => {
      const held = (await contend('locks', 'held', 50)).named('held');
      const fences = held.map(({ fence }) => fence);
      expect(fences).to.eql(fences.toSorted((a, b) => a - b));
      expect(new Set(held.map(({ name, fence }) => `${name} ${fence}`)).size).to.equal(new Set(fences).size);
      expect(new Set(held.map(({ name }) => name)).size).to.be.above(2);
    });

    it('never have a value with two owners, or an owner with half of its values', async () => {
      const { reports, named } = await contend('uniques', 'owned', 15);
      const owners = new Map();
      for (const { event, owner, values = {} } of reports) {
        for (const value of Object.entries(values).map(String)) {
          if (event === 'owned') expect(owners.get(value), value).to.equal(undefined);
          if (event === 'owned' || event === 'releasing') owners.set(value, event === 'owned' ? owner : undefined);
        }
      }
      expect(named('refused').length).to.be.above(0);

      const names = uniques(db, 'Uniques', QUORUM);
      const lastEvents = new Map(reports.map(({ owner, event }) => [owner, event]));
      for (const { owner, values } of named('claiming')) {
        const entries = Object.entries<string>(values);
        const kept = (await Promise.all(entries.map((entry) => names.ownerOf(...entry)))).filter(
          (each) => each === owner,
        );
        const possible = { claiming: [0, 2], owned: [2], releasing: [0, 1, 2] }[lastEvents.get(owner)] ?? [0];
        expect(kept.length, owner).to.be.oneOf(possible);
      }
    });

    it('never have a torn object, and leave one version of it', async () => {
      const { named } = await contend('blobs', 'whole', 15);
      expect(named('torn')).to.eql([]);
      const isClean = async () => {
        await blobs(db, 'Blobs', QUORUM).sweep();
        return (await measureFamily(db, 'Blobs')).bytes < 3 * CHUNK + 1_000;
      };
      await until("the killed writer's chunks are deleted", isClean, PATIENCE);
    });
  });
}
