import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { DecodeError, defineFamily, InvalidArgumentError, types } from 'teledamus';
import { Money, money } from '../mapper/support.js';
import { inMemory } from '../support/memory.js';

const ONE = { consistency: 'ONE' } as const;
const JSON_FORM = { json: true } as const;

/** Writes one row to a family of these types, and reads it. */
async function readBack(spec, write: (family) => Promise<void>): Promise<any> {
  const definition: any = defineFamily('Things', { key: types.utf8, name: types.utf8, ...spec });
  const db = await inMemory([definition]);
  const family: any = spec.subName ? db.superColumnFamily(definition, ONE) : db.columnFamily(definition, ONE);
  await write(family);
  return family.get('k').finally(() => db.close());
}

const insertAndRead = (spec, columns) => readBack(spec, (family) => family.insert('k', columns));

describe('toObject({ json: true })', () => {
  it("gives each value the form of its column's type", async () => {
    const columns = { tags: types.set(types.long), price: money, zero: types.double, extra: types.json() };
    const values = { tags: [1], price: new Money(5), zero: -0, extra: { a: [] }, ['__proto__']: Buffer.of(1) };
    const row = await insertAndRead({ value: types.bytes, columns }, values);
    deepStrictEqual(row.toObject(JSON_FORM), { ...values, tags: ['1'], price: 5, zero: '-0', ['__proto__']: '01' });
    deepStrictEqual(row.toObject({ json: false }), row.toObject());
    expect(() => row.toObject({ json: 'yes' })).to.throw(InvalidArgumentError, 'json');
  });

  it('reaches into super columns, and takes counters', async () => {
    const nested = await insertAndRead({ subName: types.long, value: types.long }, [['a', [[1, 2]]]]);
    deepStrictEqual(nested.toObject(JSON_FORM), { a: { 1: '2' } });
    const counted = await readBack({ value: types.counter }, (family) => family.add('k', 'hits', 3));
    deepStrictEqual(counted.toObject(JSON_FORM), { hits: '3' });
  });

  const NAMES: [type: any, names: unknown[], texts: string[]][] = [
    [types.bytes, ['0xff', 'a', Buffer.of(255)], ['0x30786666', 'a', '0xff']],
    [types.double, [-0, 0, NaN], ['-0', '0', 'NaN']],
    [types.longObject, [1, 2], ['1', '2']],
    [money, [new Money(1), new Money(2)], ['1', '2']],
    [types.composite(types.utf8, types.long).partial(), [['a'], ['a', 1]], ['["a"]', '["a","1"]']],
  ];
  for (const [name, names, texts] of NAMES) {
    it(`keeps names of ${name.notation} apart`, async () => {
      const columns = names.map((each, index) => [each, index]);
      const row = await insertAndRead({ name, value: types.int }, columns);
      deepStrictEqual(row.toObject(JSON_FORM), Object.fromEntries(texts.map((text, index) => [text, index])));
    });
  }

  it('leaves a value that does not decode to throw when it is read', async () => {
    const anyTime = types.custom({
      base: types.bytes,
      encode: (time: bigint) => types.long.encode(time),
      decode: (bytes) => types.timestamp.decode(bytes),
    });
    const object = (await insertAndRead({ value: anyTime }, { late: 2n ** 62n })).toObject(JSON_FORM);
    expect(() => object.late).to.throw(DecodeError, 'column "late"');
  });
});
