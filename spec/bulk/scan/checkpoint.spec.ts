import { expect } from 'chai';
import { connect } from 'teledamus';
import { bulkWrite, scan } from 'teledamus/bulk';
import { failureOf, toArray } from '../../support/outcomes.js';
import { uniqueName } from '../../support/servers.js';
import { memory, ONE, upTo, Wide } from '../support.js';

describe("a scan's checkpoint", () => {
  const store = `memory://${uniqueName('checkpoint')}`;
  const paging = { ...ONE, rowsPerSplit: 10, concurrency: 1 };
  let db;
  before(async () => {
    db = await connect(`${store}/Shop`);
    await db.schema.createFamily(Wide);
    await bulkWrite(
      db,
      Wide,
      upTo(40).map((n): any => [
        `k${n}`,
        [
          [1, 'a'],
          [2, 'b'],
        ],
      ]),
      ONE,
    );
  });

  /** Stops a scan with three rows done, and gives its checkpoint as it comes back from a file. */
  async function interrupt(options = {}) {
    const rows = scan(db, Wide, { ...paging, ...options });
    let taken = 0;
    for await (const _ of rows) if (++taken > 3) break;
    return JSON.parse(JSON.stringify(rows.checkpoint()));
  }
  const countRest = async (resume, options = {}) =>
    (await toArray(scan(db, Wide, { ...ONE, ...options, resume }))).length;
  async function refusal(work: Promise<unknown>) {
    const { code, message } = await failureOf(work);
    expect(code).to.equal('INVALID_ARGUMENT');
    return message;
  }

  it('is refused after any one of its digits has changed, or a split has gone', async () => {
    const good = await interrupt();
    const text = JSON.stringify(good);
    expect(text).to.include('afterKey');
    for (const { index } of text.matchAll(/\d/g)) {
      const changed = text.slice(0, index) + (text[index] === '1' ? '2' : '1') + text.slice(index + 1);
      await refusal(countRest(JSON.parse(changed)));
    }
    expect(await refusal(countRest({ ...good, splits: good.splits.slice(1) }))).to.include('damaged');
    expect(await refusal(countRest({ ...good, checksum: undefined }))).to.include('damaged');
  });

  it('opens from a store that reorders its fields, and beside fields of its owner', async () => {
    const reverse = (_key, value) =>
      value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
    const stored = JSON.parse(JSON.stringify(await interrupt()), reverse);
    expect(await countRest({ ...stored, savedBy: 'worker 1' })).to.equal(37);
  });

  it('opens without a checksum, unless a key lies outside its split', async () => {
    const { checksum, scope, ...plain } = await interrupt();
    expect(await countRest(plain)).to.equal(37);
    const [first, second, ...others] = plain.splits;
    const splits = [first, { ...second, afterKey: first.afterKey }, ...others];
    expect(await refusal(countRest({ ...plain, splits }))).to.include('outside its split');
  });

  it('is refused in another keyspace or cluster', async () => {
    const resume = await interrupt();
    const neighbour = await connect(`${store}/Other`);
    await neighbour.schema.createFamily(Wide);
    for (const other of [neighbour, await memory(Wide)]) {
      expect(await refusal(toArray(scan(other, Wide, { ...ONE, resume })))).to.include('another cluster or keyspace');
    }
  });

  it('is refused for another selection, but not for the same one in other words', async () => {
    const resume = await interrupt({ columns: { names: [1, 2] } });
    expect(await countRest(resume, { columns: { names: new Set([2, 1]) }, pageSize: 3 })).to.equal(37);
    for (const other of [
      {},
      { columns: { names: [1] } },
      { columns: { start: 1 } },
      { columns: { names: [1, 2] }, where: [[1, '=', 'a']] },
    ]) {
      expect(await refusal(countRest(resume, other))).to.include('other `columns`');
    }
  });

  it("is refused for another worker's splits, but not for the same ring cut anew", async () => {
    const splits = await db.cluster.splits(Wide, { rowsPerSplit: 10 });
    const ofWorker = await interrupt({ splits: splits.slice(0, 2) });
    expect(await refusal(countRest(ofWorker, { splits: splits.slice(2) }))).to.include('other `splits`');
    const recut = await db.cluster.splits(Wide, { rowsPerSplit: 7 });
    expect(await countRest(await interrupt({ splits }), { splits: recut })).to.equal(37);
  });

  it('is not needed for a second loop, even over splits that came as an iterator', async () => {
    const rows = scan(db, Wide, { ...ONE, splits: (await db.cluster.splits(Wide)).values() });
    expect([(await toArray(rows)).length, (await toArray(rows)).length]).to.eql([40, 40]);
  });
});
