import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { ABSENT, connect, defineFamily, types } from 'teledamus';
import { copy, verify } from 'teledamus/bulk';
import { exported, fillEveryLayout, Hits, ONE, Users, Wide } from '../../bulk/support.js';
import { failureOf, toArray, until } from '../../support/outcomes.js';
import { collectWarnings } from '../../support/warnings.js';
import { uniqueName } from '../../support/servers.js';

/** A mirrored client between two new stores, and a plain one for each. */
async function openMirror(options = {}, ...families) {
  const [from, to] = [`memory://${uniqueName()}/Shop`, `memory://${uniqueName()}/Copy`];
  const db: any = await connect(from, { mirror: { to, ...options } });
  for (const family of families) await db.schema.createFamily(family);
  await until('the families exist', () => db.stats().mirror.backlog === 0);
  return { db, primary: (await connect(from)) as any, secondary: (await connect(to)) as any };
}

describe('a mirror', () => {
  for (const failures of ['fail', 'report']) {
    it(`takes every layout and change of schema to the secondary, in order, under '${failures}'`, async () => {
      const { db, primary, secondary } = await openMirror({ failures });
      await fillEveryLayout(db);
      await db.columnFamily(Wide, ONE).truncate();
      await db.columnFamily(Wide, ONE).insert('after', [[1, 'the truncation']]);
      await db.schema.dropIndex(Users, 'city');
      await db.schema.createIndex(Users, 'age');
      await db.schema.dropFamily('Tagged');
      await db.close();
      expect((await secondary.columnFamily(Wide, ONE).get('after')).get(1)).to.equal('the truncation');
      expect((await secondary.schema.describeFamily('Users')).indexes).to.eql(['age']);
      expect(await verify(primary, secondary, ONE)).to.deep.include({ equal: true, warnings: [] });
      expect(db.stats().mirror).to.include({ failures: 0, backlog: 0, backlogBytes: 0, writes: 17 });
    });
  }

  it('decides a compare-and-set on the primary alone, and writes its result with the same timestamp and TTL', async () => {
    const { db, primary, secondary } = await openMirror({}, Wide);
    await secondary.columnFamily(Wide, ONE).insert('k', [[1, 'only here']], { timestamp: 1 });
    const rows = db.columnFamily(Wide, ONE);
    expect((await rows.compareAndSet('k', [[1, ABSENT]], [[1, 'won']], { ttl: 500 })).applied).to.equal(true);
    expect((await rows.compareAndSet('k', [[1, 'only here']], [[2, 'lost']])).applied).to.equal(false);
    const [ours, theirs] = await Promise.all([primary, secondary].map((side) => side.columnFamily(Wide, ONE).get('k')));
    expect(theirs.toObject()).to.eql({ 1: 'won' });
    expect([...theirs][0].timestamp).to.equal([...ours][0].timestamp);
    expect([...theirs][0].ttl).to.be.within(499, 500);
  });

  it('deletes what a compare-and-set deleted, and not what is written before the secondary has heard of it', async () => {
    const { db, primary, secondary } = await openMirror({ failures: 'report' }, Wide);
    const rows = db.columnFamily(Wide, ONE);
    await rows.insert(
      'k',
      new Map([
        [1, 'a'],
        [2, 'b'],
        [3, 'c'],
      ]),
    );
    await rows.compareAndSet(
      'k',
      [[1, 'a']],
      new Map([
        [1, ABSENT],
        [2, ABSENT],
      ]),
    );
    await rows.insert('k', [[2, 'back']]);
    await db.close();
    const [ours, theirs] = await Promise.all([primary, secondary].map((side) => side.columnFamily(Wide, ONE).get('k')));
    expect(theirs.toObject()).to.eql({ 2: 'back', 3: 'c' });
    expect(theirs.toObject()).to.eql(ours.toObject());
  });

  it('changes neither side if the secondary lacks the family, or holds another kind, and still reads', async () => {
    const { db, primary, secondary } = await openMirror({}, Wide);
    await primary.schema.createFamily(Hits);
    const add = () => failureOf(db.columnFamily(Hits, ONE).add('k', 'views'));
    expect(await add()).to.include({ code: 'UNKNOWN_FAMILY', outcome: 'not-applied' });
    await secondary.schema.createFamily(defineFamily('Hits', { key: types.utf8, name: types.utf8 }));
    expect((await add()).message).to.match(/^The mirror's secondary: "Hits" has counters or super columns on one side/);
    expect((await db.columnFamily(Hits, ONE).get('k')).size).to.equal(0);
    expect(db.stats().mirror.failures).to.equal(0);
  });

  it("sends nothing on that the primary refuses, and calls the secondary's refusal an unknown outcome", async () => {
    const { db, primary, secondary } = await openMirror();
    const Loose = defineFamily('Values', { key: types.utf8, name: types.utf8 });
    const Strict = defineFamily('Values', { key: types.utf8, name: types.utf8, value: types.long });
    await primary.schema.createFamily(Loose);
    await secondary.schema.createFamily(Strict);
    const insert = (options) => failureOf(db.columnFamily(Loose, options).insert('k', { a: 'x' }));
    expect(await insert({ consistency: 'TWO' })).to.include({ code: 'UNAVAILABLE', outcome: 'not-applied' });
    expect(db.stats().mirror.failures).to.equal(0);
    expect((await insert(ONE)).outcome).to.equal('unknown');
    expect(db.stats().mirror).to.include({ failures: 1, writes: 0 });
  });

  it('completes a drop that reached only the primary when it is tried again', async () => {
    const { db, primary, secondary } = await openMirror({}, Wide);
    await primary.schema.dropFamily(Wide);
    await db.schema.dropFamily(Wide, { ifExists: true });
    expect((await secondary.schema.describeKeyspace()).families).to.eql([]);
    expect((await failureOf(db.schema.dropFamily(Wide))).code).to.equal('UNKNOWN_FAMILY');
  });

  it('is no target for a copy or a repair, which it might pass back to their source', async () => {
    const { db, secondary } = await openMirror({}, Hits);
    for (const work of [copy(secondary, db, ONE), verify(secondary, db, { ...ONE, repair: true })].map(failureOf))
      expect((await work).message).to.include('might pass changes back');
  });

  it('warns of the first reported failure that no callback gets', async () => {
    const { db, primary } = await openMirror({ failures: 'report' });
    await primary.schema.createFamily(Wide);
    const warnings = await collectWarnings(async () => {
      for (const key of ['a', 'b']) await db.columnFamily(Wide, ONE).insert(key, [[1, 'v']]);
      await db.close();
    });
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/secondary: .*no column family "Wide"/);
    expect(db.stats().mirror.failures).to.equal(2);
  });

  it('reports a difference that lasts from every kind of read, and none that passes', async () => {
    const mismatches = [];
    const onMismatch = ({ keyspace, family, key, operation }) =>
      mismatches.push(`${operation} ${keyspace}.${family} ${key}`);
    const { db, primary, secondary } = await openMirror({ reads: 'compare', onMismatch }, Wide);
    const rows = db.columnFamily(Wide, ONE);
    await rows.insert('same', [[1, 'v']]);
    for (const key of ['lost', 'late']) await primary.columnFamily(Wide, ONE).insert(key, [[1, 'v']], { timestamp: 5 });
    expect((await rows.get('lost')).get(1)).to.equal('v');
    await Promise.all([rows.multiget(['same', 'late', 'lost']), rows.getCount('lost'), toArray(rows.getRange())]);
    await sleep(100);
    await secondary.columnFamily(Wide, ONE).insert('late', [[1, 'v']], { timestamp: 5 });
    await until('all are compared', () => mismatches.length >= 4);
    await sleep(100);
    expect(mismatches).to.have.members(
      ['get', 'multiget', 'getCount', 'getRange'].map((read) => `${read} Shop.Wide lost`),
    );
    expect(db.stats().mirror).to.include({ mismatches: 4, skippedReads: 0 });
  });

  it('skips comparisons beyond its limit, and gives up the rest when it closes', async () => {
    const { db, primary } = await openMirror({ reads: 'compare' }, Wide);
    await primary.columnFamily(Wide, ONE).insert('lost', [[1, 'v']]);
    await Promise.all(Array.from({ length: 300 }, () => db.columnFamily(Wide, ONE).get('lost')));
    expect(db.stats().mirror.skippedReads).to.equal(300 - 256);
    await db.close();
    expect(db.stats().mirror).to.include({ skippedReads: 300, mismatches: 0 });
  });

  it("refuses to mirror a keyspace to itself, and to change other keyspaces of the primary's cluster twice", async () => {
    const store = `memory://${uniqueName()}`;
    expect((await failureOf(connect(`${store}/Shop`, { mirror: { to: store } }))).message).to.include('primary itself');
    const other = await connect(`${store}/Other`);
    await other.schema.createFamily(Hits);
    const before = await exported(other);
    const db = await connect(`${store}/Shop`, { mirror: { to: `${store}/Copy` } });
    const error = await failureOf(db.keyspace('Other').columnFamily(Hits, ONE).add('k', 'views'));
    expect(error).to.include({ code: 'CONFIGURATION', outcome: 'not-applied' });
    expect(await exported(other)).to.equal(before);
  });

  const BAD_OPTIONS: [url: string, mirror: unknown, message: string][] = [
    ['memory://a/K', {}, 'mirror.to'],
    ['memory://a/K', { to: 'ftp://b' }, 'mirror.to: The protocol is'],
    ['memory://a/K', { to: 'memory://b', failure: 'report' }, 'failures'],
    ['memory://a/K', { to: 'memory://b', reads: 'both' }, 'expected one of primary, compare'],
    ['memory://a/K', { to: 'memory://b', onMismatch() {} }, "only with reads: 'compare'"],
    ['memory://a/K', { to: { url: 'memory://b', timeout: 5 } }, 'takes no timeout'],
    ['memory://a/K', { to: 'memory://b?mirror.to=memory://c' }, 'a mirror of its own'],
    ['memory://a', { to: 'memory://b/K' }, 'the primary must name one too'],
  ];
  for (const [url, mirror, message] of BAD_OPTIONS) {
    it(`refuses ${JSON.stringify(mirror)} for ${url}`, async () => {
      const error = await failureOf(connect(url, { mirror } as any));
      expect(error.code).to.equal('INVALID_ARGUMENT');
      expect(error.message).to.include(message);
    });
  }
});
