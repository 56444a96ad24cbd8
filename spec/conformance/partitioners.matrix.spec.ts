import { expect } from 'chai';
import { scan } from '../../lib/bulk/index.js';
import { defineFamily, InvalidArgumentError, types } from '../../lib/index.js';
import { toArray } from '../support/outcomes.js';
import { query } from '../support/query.js';
import { useNode, useServer } from '../support/servers.js';
import { keysOf, rejection, upTo } from './support.js';
import { Workspace } from './target.js';

const Rows = defineFamily('Rows', { name: types.utf8, value: types.utf8, indexes: ['half'] });

/** Keys of every length up to 36, with high bytes, which a stock Murmur3 gets wrong; and some that are prefixes. */
const KEYS = [
  ...upTo(36).map((index) => Buffer.from(upTo(index + 1).map((at) => (index * 71 + at * 151 + 1) % 256))),
  ...['00', '0000', 'ff', 'ffff'].map((hex) => Buffer.from(hex, 'hex')),
];
const GHOSTS = upTo(20).map((index) => Buffer.from([index * 13, 0x67]));
const isEven = (key: Buffer) => key.length % 2 === 0;

function rangePaging(partitioner: string, server: () => any, scheme: 'thriftUrl' | 'cqlUrl') {
  const work = new Workspace({ url: (keyspace) => server()[scheme](keyspace) }, [Rows]);
  /** The live keys and their tokens, in the order and the words of the server. */
  let keys: Buffer[];
  let tokens: string[];

  before(async () => {
    const family = work.family(Rows);
    await family.batchInsert([...KEYS, ...GHOSTS].map((key) => [key, { half: isEven(key) ? 'even' : 'odd' }]));
    await Promise.all(GHOSTS.map((key) => family.removeRow(key)));
    const rows = await query(server(), [`SELECT key, token(key) AS place FROM ${work.keyspace}."Rows"`]);
    keys = rows.map(({ key }) => key);
    tokens = rows.map(({ place }) => (Buffer.isBuffer(place) ? place.toString('hex') : String(place)));
    expect(keys).to.have.deep.members(KEYS);
  });

  async function expectRange(range: object, expected: Buffer[]) {
    for (const pageSize of [1, 2, 10, undefined]) {
      expect(await keysOf(work.family(Rows).getRange({ ...range, pageSize })), `pages of ${pageSize}`).to.eql(expected);
    }
  }

  it('names the partitioner, and gives the tokens that token() gives', async () => {
    expect((await work.db.cluster.describe()).partitioner).to.equal(partitioner);
    expect(await Promise.all(keys.map((key) => work.db.cluster.tokenOf(Rows, key)))).to.eql(tokens);
  });

  it('reads all live rows, or as many as the limit', async () => {
    await expectRange({}, keys);
    await expectRange({ limit: 11, keysOnly: true }, keys.slice(0, 11));
  });

  it('reads between keys and between tokens', async () => {
    await expectRange({ startAfterKey: keys[30] }, keys.slice(31));
    await expectRange({ startKey: keys[5], endKey: keys[14], tokenOrder: true }, keys.slice(5, 15));
    await expectRange({ startToken: tokens[5], endToken: tokens[14] }, keys.slice(6, 15));
    await expectRange({ endToken: tokens[3] }, keys.slice(0, 4));
  });

  it('wraps around the ring', async () => {
    await expectRange({ startToken: tokens[33], endToken: tokens[4] }, [...keys.slice(34), ...keys.slice(0, 5)]);
    await expectRange({ startToken: tokens[9], endToken: tokens[9] }, [...keys.slice(10), ...keys.slice(0, 10)]);
    await expectRange({ startKey: keys[39], endToken: tokens[0] }, [keys[39], keys[0]]);
  });

  it('pages through an index', async () => {
    const rows = work.family(Rows).getIndexedSlices([['half', '=', 'even']], { startKey: keys[8], pageSize: 2 });
    expect(await keysOf(rows)).to.eql(keys.slice(8).filter(isEven));
  });

  it('covers each row once with the ring, and with the splits', async () => {
    for (const parts of [await work.db.cluster.ring(), await work.db.cluster.splits(Rows, { rowsPerSplit: 8 })]) {
      const read = ({ startToken, endToken }) =>
        keysOf(work.family(Rows).getRange({ startToken, endToken, pageSize: 3 }));
      expect((await Promise.all(parts.map(read))).flat()).to.have.deep.members(KEYS);
    }
  });

  it('scans each row once, in splits that end at rows, and after a resume at any row', async () => {
    const bounds = [tokens[5], tokens[20], tokens[33]];
    const atRows = bounds.map((startToken, at) => ({ startToken, endToken: bounds[(at + 1) % bounds.length] }));
    for (const splits of [undefined, atRows]) {
      let fraction;
      const onProgress = (progress) => (fraction = progress.fraction);
      const rows = scan(work.db, Rows, { consistency: 'ONE', splits, rowsPerSplit: 8, pageSize: 1, onProgress });
      expect(await keysOf(rows)).to.have.deep.members(KEYS);
      expect(fraction).to.equal(1);
    }
    const seen = [];
    for (let resume, isCut = true; isCut; ) {
      const rows = scan(work.db, Rows, { consistency: 'ONE', splits: atRows, concurrency: 1, resume });
      let taken = 0;
      for await (const { key } of rows) {
        if (++taken === 2) break;
        seen.push(key);
      }
      [resume, isCut] = [rows.checkpoint(), taken === 2];
    }
    expect(seen).to.have.deep.members(KEYS);
  });

  const range = { startKey: Buffer.of(0x40), endKey: Buffer.of(0xc0) };
  if (partitioner === 'ByteOrderedPartitioner') {
    it('takes a range of keys in the order of their bytes', async () => {
      const inside = KEYS.filter((key) => key.compare(range.startKey) >= 0 && key.compare(range.endKey) <= 0);
      await expectRange(range, inside.toSorted(Buffer.compare));
    });
  } else {
    it('refuses a range of keys that is not confirmed to be in token order', async () => {
      await rejection(toArray(work.family(Rows).getRange(range)), InvalidArgumentError);
    });
  }
}

describe('range paging', () => {
  for (const partitioner of ['Murmur3Partitioner', 'RandomPartitioner', 'ByteOrderedPartitioner']) {
    describe(`under ${partitioner}`, () => {
      const shared = partitioner === 'Murmur3Partitioner' && useServer('3.11');
      const server = shared ? () => shared : useNode({ partitioner });
      describe('over Thrift', () => rangePaging(partitioner, server, 'thriftUrl'));
      describe('over CQL', () => rangePaging(partitioner, server, 'cqlUrl'));
    });
  }
});
