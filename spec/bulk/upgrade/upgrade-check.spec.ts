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

  it('has a family copied whose declared column CQL cannot name', async () => {
    const family = defineFamily('Odd', { name: types.long, columns: [[255n, types.utf8]], declareColumns: true });
    expect((await adviceOn(await memory(family))).verdict).to.equal('copy');
  });
});
