import { expect } from 'chai';
import { connect } from 'teledamus';
import { bulkWrite, copy, upgradeCheck, verify } from 'teledamus/bulk';
import { FaultProxy } from '../../support/fault-proxy.js';
import { failureOf } from '../../support/outcomes.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { exported, fillEveryLayout, Hits, Mixed, memory, ONE, Sessions } from '../support.js';
import { describeExpiry } from './expiry-behaviour.js';

describe('bulk work over Thrift on 3.11', () => {
  const server = useServer('3.11');
  describeExpiry(server);

  describe('in a keyspace with every layout', () => {
    const keyspace = uniqueName('layouts');
    let original;
    let db;
    let proxy: FaultProxy;
    let behindProxy;
    before(async () => {
      await fillEveryLayout((original = await memory()));
      db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
      await copy(original, db, { ...ONE, create: true });
      await db.cql('CREATE TABLE modern (a int, b int, c int, PRIMARY KEY (a, b))', [], ONE);
      proxy = await FaultProxy.start({ host: server.host, port: server.thriftPort });
      behindProxy = await connect(proxy.url(keyspace), { discover: false });
    });
    after(async () => {
      await behindProxy.close();
      await proxy.stop();
      await db.schema.dropKeyspace(keyspace);
      await db.close();
    });

    it('holds what was copied to it, as the server itself tells', async () => {
      expect(await verify(original, db, ONE)).to.deep.include({ differences: [], warnings: [] });
      const { rows } = await db.cql(`SELECT TTL(value) AS left FROM "${Sessions.name}"`, [], ONE);
      expect(rows.map(({ left }) => left && Math.round(left / 600))).to.eql([1, null, 144]);
    });

    it('gives it all back, and warns of the table that is no column family', async () => {
      const back = await memory();
      const { warnings } = await copy(db, back, { ...ONE, create: true });
      expect(warnings.join()).to.include('"modern"');
      expect((await verify(original, back, ONE)).differences).to.eql([]);
    });

    it('gives each family its verdict, and changes nothing', async () => {
      proxy.clear();
      const { families } = await upgradeCheck(behindProxy, ONE);
      expect(Object.fromEntries(families.map(({ name, layout, verdict }) => [name, `${layout} ${verdict}`]))).to.eql({
        Events: 'dynamic in-place',
        Hits: 'counter in-place',
        Mixed: 'mixed drop-compact-storage',
        Paths: 'composite in-place',
        Sessions: 'dynamic in-place',
        SuperHits: 'super-counter copy',
        Supers: 'super drop-compact-storage',
        Tagged: 'dynamic in-place',
        Users: 'static in-place',
        Wide: 'dynamic in-place',
        modern: 'cql in-place',
      });
      expect(proxy.count(/mutate|insert|system_|remove|truncate/)).to.equal(0);
    });

    it('warns over CQL that super columns lose their times, and takes a copied super counter for done', async () => {
      await using overCql = await connect(server.cqlUrl(keyspace));
      const warnings: string[] = [];
      await exported(overCql, { family: 'Supers', onWarning: (warning) => warnings.push(warning) });
      expect(warnings.join()).to.include('only their values');
      expect(await verify(db, overCql, { ...ONE, family: 'Supers' })).to.deep.include({
        equal: true,
        warnings: ['The source and the target are the same keyspace on the same nodes', ...warnings],
      });
      const repairing = verify(db, overCql, { ...ONE, repair: true });
      expect((await failureOf(repairing)).message).to.include('the same keyspace');
      const copying = copy(overCql, await memory(), { ...ONE, family: 'Supers', create: true, live: true });
      expect((await failureOf(copying)).message).to.include('cannot be copied beside live writes');

      await copy(db, overCql, { ...ONE, family: 'SuperHits', as: 'Copied', create: true });
      const { families } = await upgradeCheck(overCql, ONE);
      const verdictOn = (family: string) => families.find(({ name }) => name === family)?.verdict;
      expect(['SuperHits', 'Copied', 'Supers'].map(verdictOn)).to.eql(['copy', 'in-place', 'drop-compact-storage']);
    });

    it('cannot compare the expiry of a hidden column that was copied to it, and says so', async () => {
      const source = await memory(Mixed);
      await source.columnFamily(Mixed, ONE).insert('bob', { zip: '1' }, { ttl: 3_600, timestamp: 1 });
      await db.columnFamily(Mixed, ONE).truncate();
      await copy(source, db, ONE);
      const { differences, warnings } = await verify(source, db, ONE);
      expect(differences).to.eql([]);
      expect(warnings.join()).to.include('Thrift hides when');
    });

    it('stops when the outcome of an addition is unknown, and then does not add it again', async () => {
      const source = await memory(Hits);
      await source.columnFamily(Hits, ONE).add('lost', 'views', 5);
      proxy.add({ when: 'batch_mutate', times: 1, fault: 'reset-after' });
      const error = await failureOf(copy(source, behindProxy, ONE));
      expect(error.outcome).to.equal('unknown');
      expect(error.message).to.include('again is safe');
      await copy(source, behindProxy, ONE);
      expect((await db.columnFamily(Hits, ONE).get('lost')).get('views')).to.equal(5n);
    });

    it('reports increments of unknown outcome from bulkWrite, and sends them once', async () => {
      proxy.add({ when: 'batch_mutate', times: 1, fault: 'reset-after' });
      const { failures } = await bulkWrite(
        behindProxy,
        Hits,
        [
          ['a', { n: 1 }],
          ['b', { n: 1 }],
        ],
        ONE,
      );
      expect(failures.map(({ outcome }) => outcome)).to.eql(['unknown', 'unknown']);
      expect((await db.columnFamily(Hits, ONE).get('a')).get('n')).to.equal(1n);
    });
  });
});
