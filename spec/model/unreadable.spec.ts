import { inspect } from 'node:util';
import { expect } from 'chai';
import { DecodeError, defineFamily, types } from 'teledamus';
import { scan } from 'teledamus/bulk';
import { inMemory } from '../support/memory.js';
import { failureOf, toArray } from '../support/outcomes.js';

const ONE = { consistency: 'ONE' } as const;
const LATEST = types.long.encode(2n ** 63n - 1n);
const FIRST = types.long.encode(1);
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

describe('results with a key, name or value that does not decode', () => {
  const Raw = defineFamily('Times', { key: types.bytes, name: types.bytes, value: types.bytes });
  const Times = defineFamily('Times', { key: types.timestamp, name: types.timestamp, value: types.timestamp });
  const [first, text] = [new Date(1), '1970-01-01T00:00:00.001Z'];
  let db, times;
  before(async () => {
    db = await inMemory([Times]);
    times = db.columnFamily(Times, ONE);
    await db.columnFamily(Raw, ONE).insert(FIRST, [
      [FIRST, LATEST],
      [LATEST, FIRST],
    ]);
    await db.columnFamily(Raw, ONE).insert(LATEST, [[FIRST, FIRST]]);
  });
  after(() => db.close());

  it('give an object in which that value alone throws, naming its row', async () => {
    const object = (await times.get(first)).toObject();
    expect(Object.keys(object)).to.deep.equal([text, '0x7fffffffffffffff']);
    expect(object['0x7fffffffffffffff']).to.deep.equal(first);
    expect(() => object[text]).to.throw(DecodeError, `Family "Times", column "${text}", row "${text}"`);
    expect(() => ({ ...object })).to.throw(DecodeError);
    expect(inspect(object)).to.include('[Getter/Setter]');
    object[text] = 5;
    expect(object).to.deep.equal({ [text]: 5, '0x7fffffffffffffff': first });
  });

  it('give arrays in which that element alone throws', async () => {
    const row = await times.get(first);
    const [names, values] = [row.names(), row.values()];
    expect([names.length, names[0], values.length, values[1]]).to.deep.equal([2, first, 2, first]);
    expect(() => names[1]).to.throw(DecodeError, 'column name');
    expect(() => values[0]).to.throw(DecodeError);
  });

  it('are scanned to the end with a mapping', async () => {
    const objects: any[] = await toArray(
      scan(db, Times, { ...ONE, mapping: { key: 'id', columns: { at: first, no: new Date(2) } } }),
    );
    const read = (object, name) => (Object.getOwnPropertyDescriptor(object, name)!.get ? 'throws' : object[name]);
    expect(objects.map((object) => Object.keys(object).map((name) => read(object, name)))).to.have.deep.members([
      [first, 'throws'],
      ['throws', first],
    ]);
  });
});

describe('a user type with more stored fields than its definition', () => {
  const older = types.udt('address', { street: types.utf8 });
  const stored = hex('00000001 61 00000004 00000007');

  it('reads as a plain object of the known fields, which writes the others again', () => {
    const address = older.decode(stored);
    expect(Reflect.ownKeys(address)).to.deep.equal(['street']);
    address.street = 'b';
    expect(older.encode(address)).to.deep.equal(hex('00000001 62 00000004 00000007'));
    expect(older.encode({ ...address })).to.deep.equal(hex('00000001 62'));
    expect(types.udt('shop', { name: types.utf8, street: types.utf8 }).encode(address)).to.deep.equal(
      hex('ffffffff 00000001 62'),
    );
  });

  it('is read and written back whole through a family that has the longer type, and no longer one is stored', async () => {
    const newer = types.udt('address', { street: types.utf8, zip: types.int });
    await using db = await inMemory([defineFamily('Homes', { value: newer })]);
    const open = (value) => db.columnFamily(defineFamily('Homes', { value }), ONE);
    await open(newer).insert('k', { home: { street: 'a', zip: 7 } });
    const home = (await open(older).get('k')).get('home');
    await open(older).insert('k', { home: Object.assign(home, { street: 'b' }) });
    expect((await open(newer).get('k')).get('home')).to.deep.equal({ street: 'b', zip: 7 });
    const tooLong = open(types.bytes).insert('k', { home: Buffer.concat([stored, hex('ffffffff')]) });
    expect(await failureOf(tooLong)).to.include({ code: 'INVALID_REQUEST' });
  });
});
