import { expect } from 'chai';
import { toArray } from '../../support/outcomes.js';
import { Counters, Haunted, Mixed, Numbered, Super } from '../families.js';
import { keysOf, once, pagesOf, upTo } from '../support.js';
import type { Workspace } from '../target.js';

const padded = (index: number) => `c${String(index).padStart(5, '0')}`;
const uuidOf = (index: number) => `${String(index).padStart(8, '0')}-0000-4000-8000-000000000000`;

function wideRows(work: Workspace) {
  const WIDTH = 10_050;
  const wide = once(async () => {
    const key = work.key();
    await work.family(Numbered).insert(
      key,
      upTo(WIDTH).map((index) => [index, '']),
    );
    return key;
  });

  it('reads and counts all of a row that is wider than every default page', async () => {
    const [family, key] = [work.family(Numbered), await wide()];
    const names = upTo(WIDTH).map(BigInt).join();
    expect((await family.get(key)).names().join()).to.equal(names);
    expect((await toArray<any>(family.iterate(key))).map(({ name }) => name).join()).to.equal(names);
    expect((await family.multiget([key])).get(key).size).to.equal(WIDTH);
    expect((await toArray<any>(family.getRange({ startKey: key, limit: 1 })))[0].size).to.equal(WIDTH);
    expect([await family.getCount(key), (await family.multigetCount([key, 'nobody'])).get(key)]).to.eql([WIDTH, WIDTH]);
  });

  it('stops fetching on break', async () => {
    const [family, key] = [work.family(Numbered), await wide()];
    const requests = () => work.db.stats().nodes.reduce((sum, node) => sum + node.requests, 0);
    const before = requests();
    for await (const { name } of family.iterate(key, { pageSize: 10 })) if (name === 15n) break;
    await family.get(key, { count: 1 });
    expect(requests() - before).to.be.within(3, 20);
  });

  it('counts a wide row with declared columns exactly', async () => {
    const [family, key] = [work.family(Mixed), work.key()];
    await family.insert(key, [['b', 1], ['d', 2n], ...upTo(2_500).map((index) => [padded(index), ''])]);
    expect([await family.getCount(key), await family.getCount(key, { count: 2_000 })]).to.eql([2_502, 2_000]);
  });

  it('gives a super column whole, however small the page or count', async () => {
    const [family, key] = [work.superFamily(Super), work.key()];
    await family.insert(key, { s: upTo(1_100).map((index) => [padded(index), '']), t: { a: '' } });
    expect((await family.get(key, { count: 1, pageSize: 1 })).values().map(({ size }) => size)).to.eql([1_100]);
    expect([await family.getSubColumnCount(key, 's'), await family.getCount(key)]).to.eql([1_100, 2]);
    expect(await family.getSubColumnCount(key, 's', { count: 10 })).to.equal(10);
  });

  it('pages backwards through ten counters by three, and stops', async () => {
    const [family, key] = [work.family(Counters), work.key()];
    const batch = family.batch();
    for (const digit of upTo(10)) batch.add(key, String(digit));
    await batch.execute();
    const pages = await pagesOf((cursor) => family.getPage(key, { reversed: true, count: 3, cursor }));
    expect(pages.map((page) => page.map(([name]) => name).join(''))).to.eql(['987', '654', '321', '0']);
  });

  it('resumes after a column that has been deleted since', async () => {
    const [family, key] = [work.family(Numbered), work.key()];
    await family.insert(
      key,
      upTo(4).map((index) => [index, '']),
    );
    const { next } = await family.getPage(key, { count: 2 });
    await family.removeColumns(key, [1]);
    expect((await family.getPage(key, { count: 2, cursor: next })).columns.names()).to.eql([2n, 3n]);
  });
}

function ghosts(work: Workspace) {
  const live = upTo(515).map(uuidOf);
  const haunted = once(async () => {
    const [family, keys] = [work.family(Haunted), upTo(1_500).map(uuidOf)];
    await family.batchInsert(keys.map((key) => [key, { a: 1 }]));
    const batch = family.batch();
    for (const key of keys.slice(515)) batch.removeRow(key);
    await batch.execute();
    return family;
  });

  it('finds the 515 live rows among 1,500, with UUID keys', async () => {
    const family = await haunted();
    const found = await keysOf(family.getRange());
    expect(found.toSorted()).to.eql(live);
    expect(await keysOf(family.getRange({ keysOnly: true, pageSize: 100 }))).to.eql(found);
    expect(await keysOf(family.getRange({ limit: 100 }))).to.eql(found.slice(0, 100));
  });

  it('keeps the order of a multiget of hundreds of keys', async () => {
    const rows = await (await haunted()).multiget(upTo(600).map(uuidOf).toReversed());
    expect(rows.keys()).to.eql(live.toReversed());
  });
}

export function paging(work: Workspace) {
  describe('paging', () => {
    wideRows(work);
    ghosts(work);
  });
}
