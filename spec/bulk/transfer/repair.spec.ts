import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { connect, defineFamily } from 'teledamus';
import { copy, verify } from 'teledamus/bulk';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { teledamus } from '../../cli/support.js';
import { failureOf, toArray } from '../../support/outcomes.js';
import { uniqueName } from '../../support/servers.js';
import { exported, fillEveryLayout, Hits, ONE, SuperHits, Supers, upTo, Wide } from '../support.js';

const QUICK = { ...ONE, recheckAfter: 20 };
const REPAIR = { ...QUICK, repair: true };

async function openPair(...families) {
  const urls = [0, 1].map(() => `memory://${uniqueName('repair')}/Shop`);
  const [source, target]: any[] = await Promise.all(urls.map((url) => connect(url)));
  for (const db of [source, target]) for (const family of families) await db.schema.createFamily(family);
  return { source, target, urls };
}

const writeRows = (db, count: number, value = 'v') =>
  db.columnFamily(Wide, ONE).batchInsert(
    upTo(count).map((n) => [`row ${n}`, [[1, value]]]),
    { timestamp: 5 },
  );

const summarise = ({ differences }) =>
  differences
    .map((each) =>
      [each.key, each.superColumn, each.column, each.kind, each.action, each.repaired]
        .filter((part) => part !== undefined)
        .join(' '),
    )
    .sort();

/** Runs `work` while `write` is called again and again. */
async function whileWriting<Result>(write: (count: number) => Promise<unknown>, work: () => Promise<Result>) {
  let isWriting = true;
  const writing = (async () => {
    for (let count = 0; isWriting; count++) await write(count).then(() => sleep(1));
  })();
  return work().finally(() => ((isWriting = false), writing));
}

describe('verify with repair', () => {
  it('fills an empty target of every layout, and empties it again', async () => {
    const { source, target } = await openPair();
    await fillEveryLayout(source);
    const prepared = await copy(source, target, { ...ONE, create: true, schemaOnly: true });
    expect(prepared.families.map(({ rows }) => rows)).to.eql(new Array(10).fill(0));
    const empty = await exported(target);
    expect((await verify(source, target, REPAIR)).equal).to.equal(true);
    expect(await verify(source, target, QUICK)).to.deep.include({ equal: true, differences: [] });
    for (const name of (await source.schema.describeKeyspace()).families)
      await source[name.startsWith('Super') ? 'superColumnFamily' : 'columnFamily'](name, ONE).truncate();
    expect((await verify(source, target, REPAIR)).equal).to.equal(true);
    expect(await exported(target)).to.equal(empty);
  });

  it('mends each kind of difference, leaves what it must not touch, and changes nothing in a dry run', async () => {
    const { source, target } = await openPair(Wide, Supers, Hits, SuperHits);
    const at = (timestamp: number, ttl?: number) => ({ timestamp, ttl });
    await source
      .mutator()
      .writeColumns(Wide, 'k', [
        [1, 'missing', at(5, 900)],
        [2, 'newer', at(6)],
        [3, 'older', at(5)],
        [4, 'hidden', at(5)],
      ])
      .increment(Hits, 'k', 'low', 7)
      .increment(Hits, 'k', 'high', 1)
      .incrementSubColumn(SuperHits, 'k', 's', 'zero', 0)
      .execute('ONE');
    await target
      .mutator()
      .writeColumns(Wide, 'k', [
        [2, 'older', at(5)],
        [3, 'newer', at(6)],
        [5, 'extra', at(8)],
      ])
      .deleteColumn(Wide, 'k', 4, { timestamp: 9 })
      .writeSubColumn(Supers, 'k', 's', 1n, 'extra')
      .increment(Hits, 'k', 'low', 2)
      .increment(Hits, 'k', 'high', 4)
      .increment(Hits, 'k', 'extra', 1)
      .execute('ONE');
    const before = await exported(target);
    const planned = await verify(source, target, { ...REPAIR, dryRun: true });
    expect([planned.equal, await exported(target)]).to.eql([false, before]);
    expect(planned.families.at(-1).repairs).to.eql({ written: 3, deleted: 1, added: 0, left: 1 });

    const report = await verify(source, target, REPAIR);
    expect(summarise(report)).to.eql([
      'k 1 missing write true',
      'k 2 value write true',
      'k 3 value false',
      'k 4 missing write false',
      'k 5 extra delete true',
      'k extra extra delete true',
      'k high value add true',
      'k low value add true',
      'k s 1 extra delete true',
      'k s zero missing add true',
    ]);
    expect([report.equal, report.families.at(-1).repairs]).to.eql([
      false,
      { written: 2, deleted: 1, added: 0, left: 2 },
    ]);
    expect((await target.columnFamily(Hits, ONE).get('k')).toObject()).to.eql({ high: 1n, low: 7n });
    const rows = target.columnFamily(Wide, ONE);
    const [original, written] = await Promise.all(
      [source.columnFamily(Wide, ONE), rows].map((each) => each.getColumn('k', 1)),
    );
    expect(written.expiresAt.getTime()).to.be.closeTo(original.expiresAt.getTime(), 2_000);
    // The deletion has the column's own timestamp, so the very next one wins.
    await rows.insert('k', [[5, 'later']], at(9));
    expect((await rows.get('k')).toObject()).to.eql({ 1: 'missing', 2: 'newer', 3: 'newer', 5: 'later' });
  });

  it('finds nothing while writes, deletions and increments reach the target late', async () => {
    const { source, target } = await openPair(Wide, Hits);
    const write = async (count: number) => {
      const options = { timestamp: source.nextTimestamp() };
      const change = (db) => {
        const mutator = db.mutator().writeColumn(Wide, 'busy', 1, `v${count}`, options);
        mutator.writeColumn(Wide, `row ${count}`, 1, 'v', options).deleteRow(Wide, `row ${count - 3}`, options);
        return mutator.increment(Hits, `row ${count}`, 'views').execute('ONE');
      };
      await change(source);
      await sleep(25).then(() => change(target));
    };
    await whileWriting(write, async () => {
      for (let round = 0; round < 4; round++)
        expect((await verify(source, target, { ...REPAIR, recheckAfter: 200 })).differences).to.eql([]);
    });
  });

  describe('on a counter that never rests', () => {
    async function repairBusyCounter(pauseCounters: boolean, counterWait: number) {
      const { source, target, urls } = await openPair(Hits);
      await source.columnFamily(Hits, ONE).add('home', 'views', 1_001);
      await target.columnFamily(Hits, ONE).add('home', 'views', 1);
      const counters = (await connect(urls[0], { mirror: { to: urls[1], pauseCounters } })).columnFamily(Hits, ONE);
      const repair = () => verify(source, target, { ...ONE, repair: true, counterWait });
      const report = await whileWriting(() => counters.add('home', 'views'), repair);
      const [ours, theirs] = await Promise.all([source, target].map((db) => db.columnFamily(Hits, ONE).get('home')));
      return { report, lacking: ours.get('views') - theirs.get('views') };
    }

    it('names it, and adds nothing', async () => {
      const { report, lacking } = await repairBusyCounter(false, 1);
      expect([report.equal, summarise(report), lacking]).to.eql([false, ['home views unproved false'], 1_000n]);
    });

    it('goes on with the other pages while it is watched', async () => {
      const { source, target, urls } = await openPair(Hits);
      const db: any = await connect(urls[0], { mirror: { to: urls[1] } });
      const keys = ['a', 'b', 'c', 'd'];
      const addTo = (names: string[]) => {
        const mutator = db.mutator();
        for (const key of keys) for (const name of names) mutator.increment(Hits, key, name);
        return mutator.execute('ONE');
      };
      await addTo(upTo(1_900).map((n) => `quiet ${n}`));
      for (const key of keys) await source.columnFamily(Hits, ONE).add(key, 'busy', 1_000_000);
      let scanned = 0;
      const scannedAtReport = [];
      const onProgress = ({ columns }) => (scanned = Math.max(scanned, columns));
      const onDifference = () => scannedAtReport.push(scanned);
      const options = { ...ONE, counterWait: 3, concurrency: 1, onProgress, onDifference };
      await whileWriting(
        () => addTo(['busy']),
        () => verify(source, target, options),
      );
      expect(scannedAtReport).to.eql(new Array(4).fill(4 * 1_901));
    });

    it('is exact if the mirror pauses counters', async () => {
      const { report, lacking } = await repairBusyCounter(true, 30);
      expect([report.equal, summarise(report), lacking]).to.eql([true, ['home views value add true'], 0n]);
    });
  });

  for (const [options, message] of [
    [{ dryRun: true }, '`dryRun` needs `repair`'],
    [{ sample: 5, checkpoint: 'never.json' }, 'neither `splits` nor `checkpoint`'],
    [{ splits: [] }, 'nothing would be compared'],
  ] as const) {
    it(`refuses ${JSON.stringify(options)}`, async () => {
      const { source, target } = await openPair(Wide);
      expect((await failureOf(verify(source, target, { ...ONE, ...options }))).message).to.include(message);
    });
  }
});

describe('a part of the work', () => {
  it('is a choice of splits, which together give the whole', async () => {
    const { source, target } = await openPair(Wide);
    await writeRows(source, 200);
    const splits = await source.cluster.splits(Wide, { rowsPerSplit: 50 });
    const copied = await copy(source, target, { ...ONE, splits: splits.slice(0, 3) });
    expect(copied.families[0].rows).to.equal(150);
    const found = [];
    for (const split of splits)
      found.push((await verify(source, target, { ...QUICK, splits: [split] })).differences.length);
    expect(found).to.eql([0, 0, 0, 50]);
  });

  it('is a sample of other rows in each run', async () => {
    const { source, target } = await openPair(Wide);
    await writeRows(source, 5_000);
    const [one, other] = await Promise.all([0, 1].map(() => verify(source, target, { ...QUICK, sample: 128 })));
    expect(one.families[0]).to.include({ rows: 128, differences: 128 });
    expect(one.warnings.join()).to.include('Only a sample');
    expect(summarise(one)).to.not.eql(summarise(other));
  });

  for (const stopsIn of ['source', 'target']) {
    it(`is what is left after a stop in the scan of the ${stopsIn}, with the differences before it`, async () => {
      const { source, target } = await openPair(Wide);
      await Promise.all([writeRows(source, 60), writeRows(target, 60)]);
      const [first] = await toArray<any>(source.columnFamily(Wide, ONE).getRange());
      await target.columnFamily(Wide, ONE).removeRow(first.key);
      const checkpoint = join(temporaryDirectory('teledamus-verify'), 'verify.json');
      const options = { ...QUICK, checkpoint, pageSize: 10, concurrency: 1 };
      const stop = new AbortController();
      const onProgress = ({ fraction }) => fraction > (stopsIn === 'source' ? 0.2 : 0.7) && stop.abort();
      const stopped = await failureOf(verify(source, target, { ...options, onProgress, signal: stop.signal }));
      expect(stopped.code).to.equal('ABORTED');
      expect((await failureOf(verify(source, target, { ...options, repair: true }))).message).to.include(
        'kind of repair',
      );
      const { equal, families } = await verify(source, target, options);
      expect([equal, families[0].differences, existsSync(checkpoint)]).to.eql([false, 1, false]);
      // The first page still waited for its recheck, so the place behind it was not saved.
      expect(families[0].rows).to.equal(stopsIn === 'source' ? 60 : 0);
    });
  }
});

describe('a live copy', () => {
  it('brings back nothing that a mirror deletes meanwhile, and counts every increment once', async () => {
    const { source, target, urls } = await openPair(Wide, Hits);
    await writeRows(source, 300, 'old');
    await source.mutator().increment(Hits, 'a', 'views', 100).increment(Hits, 'b', 'views', 5).execute('ONE');
    const db: any = await connect(urls[0], { mirror: { to: urls[1] } });
    await db.columnFamily(Hits, ONE).add('a', 'views');
    const rows = db.columnFamily(Wide, ONE);
    const write = (n: number) =>
      n % 2 ? rows.removeRow(`row ${n % 300}`) : rows.insert(`row ${n % 300}`, [[1, 'new']]);
    const report = await whileWriting(write, () => copy(source, target, { ...ONE, live: true, rowsPerSecond: 1_000 }));
    expect(report.warnings).to.eql([]);
    expect((await target.columnFamily(Hits, ONE).get('a')).get('views')).to.equal(101n);
    expect(await exported(target)).to.equal(await exported(source));
  });

  it("warns once it has outlasted the target's gc_grace_seconds", async () => {
    const { source, target } = await openPair(defineFamily('Wide', { ...Wide.types, settings: { gcGraceSeconds: 1 } }));
    await writeRows(source, 30);
    expect((await copy(source, target, { ...ONE, live: true })).warnings).to.eql([]);
    const { warnings } = await copy(source, target, { ...ONE, live: true, rowsPerSecond: 20 });
    expect(warnings.join()).to.include("outlasted the target's gc_grace_seconds of 1");
  });
});

describe('teledamus verify', () => {
  it('writes every difference to a file, says what a repair would do and did, and ends with 0 once the sides agree', async () => {
    const { source, target, urls } = await openPair(Wide);
    await writeRows(source, 1_200);
    await target.columnFamily(Wide, ONE).insert('gone', [[1, 'v']]);
    const path = join(temporaryDirectory('teledamus-verify'), 'differences.jsonl');
    writeFileSync(path, 'earlier\n');
    const run = (...flags: string[]) =>
      teledamus(['verify', ...urls, '--recheck-after', '20', '--differences', path, ...flags], { terminal: true });
    const readLines = () => readFileSync(path, 'utf8').split('\n').slice(0, -1);

    expect([(await run('--dry-run')).status, (await run('--checkpoint', path)).status, readLines()]).to.eql([
      2,
      2,
      ['earlier'],
    ]);
    const planned = await run('--repair', '--dry-run');
    expect(planned.stdout).to.include('Nothing was changed. A repair would end with 1,200 written, 1 deleted');
    expect([planned.status, readLines().length]).to.eql([1, 1_201]);
    const done = await run('--repair');
    expect(done.stdout).to.include('Repaired: 1,200 written, 1 deleted, 0 added to, 0 left.');
    expect(done.status).to.equal(0);
    expect(JSON.parse(readLines().at(-1))).to.eql({
      family: 'Wide',
      kind: 'extra',
      key: 'gone',
      column: 1,
      action: 'delete',
      repaired: true,
    });
    expect([(await run()).status, readLines()]).to.eql([0, []]);
    const onItself = await teledamus(['verify', urls[0], urls[0], '--repair']);
    expect([onItself.status, onItself.stderr.includes('the same keyspace')]).to.eql([2, true]);
  });
});
