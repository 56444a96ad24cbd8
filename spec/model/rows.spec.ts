import { inspect } from 'node:util';
import { expect } from 'chai';
import { DecodeError, defineFamily, types, UnsupportedError } from 'teledamus';
import { inMemory } from '../support/memory.js';

const Raw = defineFamily('Things');
const Things = defineFamily('Things', {
  key: types.utf8,
  name: types.utf8,
  value: types.utf8,
  columns: { big: types.long, bytes: types.bytes, ratio: types.double, tags: types.set(types.int) },
});
const Baskets = defineFamily('Baskets', { key: types.int, name: types.utf8, subName: types.utf8, value: types.int });
const ONE = { consistency: 'ONE' };

describe('results', () => {
  let db;
  let things;
  before(async () => {
    db = await inMemory([Raw, Baskets], { clock: () => 1_000_000 });
    things = db.columnFamily(Things, ONE);
    const columns = { big: 2n ** 62n, bytes: Buffer.of(0, 255), ratio: Number.NaN, tags: new Set([1]) };
    await things.insert('a', columns, { timestamp: 7 });
    await things.insert('b', { text: 'hello' }, { timestamp: 5_000_000, ttl: 60 });
    await db.columnFamily(Raw, ONE).insert('broken', { bad: Buffer.of(0xff), good: 'fine' }, { timestamp: 7 });
    await db.superColumnFamily(Baskets, ONE).insert(1, { fruit: { apples: 3 } }, { timestamp: 7 });
  });

  it('are ordered arrays in JSON, with bigints as text and bytes as hex', async () => {
    expect(JSON.parse(JSON.stringify(await things.multiget(['a'])))).to.deep.equal([
      {
        key: 'a',
        columns: [
          { name: 'big', value: '4611686018427387904', timestamp: '7' },
          { name: 'bytes', value: '00ff', timestamp: '7' },
          { name: 'ratio', value: 'NaN', timestamp: '7' },
          { name: 'tags', value: [1], timestamp: '7' },
        ],
      },
    ]);
    expect(JSON.stringify(await things.multigetCount(['b', 'none']))).to.equal('[["b",1],["none",0]]');
    expect(JSON.stringify(await db.superColumnFamily(Baskets, ONE).get(1))).to.equal(
      '[{"name":"fruit","value":[{"name":"apples","value":3,"timestamp":"7"}]}]',
    );
  });

  it('print their contents', async () => {
    const printed = (value) => inspect(value, { breakLength: Infinity });
    expect(printed(await things.multiget(['b']))).to.equal("Rows(1) [ Row('b') { 'text' => 'hello' } ]");
    expect(printed(await things.multigetCount(['b']))).to.equal("Counts(1) [ [ 'b', 1 ] ]");
    expect(printed(await things.getColumn('b', 'text'))).to.match(
      /^Column { name: 'text', value: 'hello', timestamp: 5000000n, ttl: 60, expiresAt: 1970-/,
    );
    expect(printed(await db.superColumnFamily(Baskets, ONE).get(1))).to.equal(
      "Row(1) { 'fruit' => Row(1) { 'apples' => 3 } }",
    );
  });

  it('throw for a value that does not decode only when it is touched, and print it as its bytes', async () => {
    const row = await things.get('broken');
    expect(row.get('good')).to.equal('fine');
    expect(() => row.get('bad')).to.throw(DecodeError, 'Family "Things", column "bad"');
    expect(row.column('bad').rawValue).to.deep.equal(Buffer.of(0xff));
    expect(inspect(row)).to.include("'bad' => <Buffer ff>");
    expect(row.toJSON()[0].value).to.equal('ff');
  });

  it('refuse to make an object in which one name would hide another', async () => {
    const raw = db.columnFamily(Raw, ONE);
    await raw.insert('clash', [[Buffer.of(0xff), 'bytes']]);
    expect(Object.keys((await raw.get('clash')).toObject())).to.deep.equal(['0xff']);
    await raw.insert('clash', { '0xff': 'text' });
    const row = await raw.get('clash');
    expect(() => row.toObject()).to.throw(UnsupportedError, 'iterate over the row');
  });
});
