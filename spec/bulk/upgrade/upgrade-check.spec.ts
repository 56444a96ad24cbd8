import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { upgradeCheck } from 'teledamus/bulk';
import { toArray } from '../../support/outcomes.js';
import { Mixed, memory, ONE, SuperHits, Supers, upTo } from '../support.js';

describe('upgradeCheck', () => {
  const adviceOn = async (db, options = {}) => (await upgradeCheck(db, { ...ONE, ...options })).families[0];
  const order = ({ steps }, ...words: string[]) => words.map((word) => steps.findIndex((step) => step.includes(word)));

  it('has super columns lose compact storage on 3.11, after the application has left Thrift', async () => {
    const advice = await adviceOn(await memory(Supers));
    expect(order(advice, 'cql://', 'enable_drop', 'ALTER TABLE "Shop"."Supers" DROP COMPACT STORAGE', '4.1')).to.eql([
      0, 1, 2, 3,
    ]);
  });

  it('has super counters copied and verified before the upgrade', async () => {
    const advice = await adviceOn(await memory(SuperHits));
    expect(advice.verdict).to.equal('copy');
    expect(order(advice, 'teledamus copy', 'teledamus verify', '4.1')).to.eql([1, 2, 4]);
  });

  it('says when its verdict rests on a sample, and finds one undeclared column in all rows', async () => {
    const db = await memory(Mixed);
    const mixed = db.columnFamily(Mixed, ONE);
    await mixed.batchInsert(upTo(50).map((n) => [`k${n}`, { age: n, city: 'Oslo' }]));
    expect(await adviceOn(db)).to.include({ layout: 'static', verdict: 'in-place' });
    await mixed.insert((await toArray<any>(mixed.getRange())).at(-1).key, { zip: '0150' });
    expect((await adviceOn(db, { sample: 10 })).reason).to.include('10 sampled rows');
    expect(await adviceOn(db, { sample: 'all' })).to.include({ layout: 'mixed', verdict: 'drop-compact-storage' });
  });

  const withSettings = async (settings, spec = {}) =>
    adviceOn(await memory(defineFamily('Tuned', { ...spec, settings })));

  it('has DateTiered compaction replaced, with its window and the options that still apply', async () => {
    const options = { max_window_size_seconds: '7200', base_time_seconds: '60', timestamp_resolution: 'MILLISECONDS' };
    const { verdict, steps } = await withSettings({ compaction: { class: 'DateTieredCompactionStrategy', options } });
    expect([verdict, steps[0]]).to.eql([
      'fix-first',
      `Run: ALTER TABLE "Shop"."Tuned" WITH compaction = {'class': 'TimeWindowCompactionStrategy', 'min_threshold': '4', ` +
        `'max_threshold': '32', 'timestamp_resolution': 'MILLISECONDS', 'compaction_window_unit': 'HOURS', ` +
        `'compaction_window_size': '2'};`,
    ]);
  });

  it('changes the options of a family before it is copied, in one statement', async () => {
    const settings = { compression: { class: 'com.example.Packer' }, speculativeRetry: '0PERCENTILE' };
    const { verdict, reason, steps } = await withSettings(settings, { subName: types.utf8, value: types.counter });
    expect(verdict).to.equal('copy');
    expect(reason).to.include('com.example.Packer').and.include('upgradesstables -a');
    expect(steps[0]).to.include(`WITH compression = {'class': 'LZ4Compressor'} AND speculative_retry = 'ALWAYS';`);
  });

  it('tells of a default TTL that ends after 2038, and of no shorter one', async () => {
    expect((await withSettings({ defaultTtl: 630_720_000 })).steps[0]).to.include('storage_compatibility_mode');
    expect((await withSettings({ defaultTtl: 3_600 })).verdict).to.equal('in-place');
  });

  it('keeps the comment of a family that needs a marker', async () => {
    const { steps } = await withSettings({ comment: "Ann's" }, { value: types.empty });
    expect(steps[2]).to.include(`WITH comment = 'Ann''s [teledamus:1 {"layout":"standard"}]';`);
    expect(steps[3]).to.include('DROP COMPACT STORAGE');
  });

  it('has a family copied whose declared column CQL cannot name', async () => {
    const family = defineFamily('Odd', { name: types.long, columns: [[255n, types.utf8]], declareColumns: true });
    expect((await adviceOn(await memory(family))).verdict).to.equal('copy');
  });
});
