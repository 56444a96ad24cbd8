import { expect } from 'chai';
import Long from 'long';
import { DecodeError, defineFamily, InvalidArgumentError, timeUuid, types } from '../../../lib/index.js';
import { Counters, Longs, Newest, Raw, Static, Text } from '../families.js';
import { keyed, pairs, rejection, upTo } from '../support.js';
import type { Workspace } from '../target.js';

/** Each is a type, a value and its bytes. Where a value reads as an object, it is given as that object's text. */
const VALUES: [keyof typeof types, unknown, string][] = [
  ['int', -1, 'ffffffff'],
  ['int', -(2 ** 31), '80000000'],
  ['long', 10_999_888_777n, '000000028fa4fb89'],
  ['long', -(2n ** 31n) - 1n, 'ffffffff7fffffff'],
  ['varint', -1n, 'ff'],
  ['varint', -(2n ** 31n) - 1n, 'ff7fffffff'],
  ['decimal', '10357780', '00000000009e0c14'],
  ['decimal', '-10', '00000000f6'],
  ['decimal', '0.25', '0000000219'],
  ['decimal', '-5.0', '00000001ce'],
  ['decimal', '1E+2', 'fffffffe01'],
  ['timestamp', new Date('2012-04-09T00:00:00Z'), '0000013694666400'],
  ['timestamp', new Date(-1), 'ffffffffffffffff'],
  ['double', -0, '8000000000000000'],
  ['boolean', false, '00'],
  ['inet', '10.0.0.255', '0a0000ff'],
  ['utf8', 'é€', 'c3a9e282ac'],
];

export function data(work: Workspace) {
  async function expectKept(definition, key, name, value) {
    const family = work.family(definition);
    await family.insert(key, [[name, value]]);
    const row = [key, [[name, value]]];
    expect(keyed([await family.get(key), ...(await family.multiget([key], { names: [name] }))])).to.eql([row, row]);
  }

  describe('data', () => {
    it('keeps all 256 bytes, as key, name and value', async () => {
      const bytes = Buffer.from(upTo(256));
      await expectKept(Raw, bytes, bytes, bytes);
      await expectKept(Raw, Buffer.of(0xff), Buffer.of(0), Buffer.of(0, 0xff, 0x20));
      await expectKept(Raw, Buffer.of(0xfe), Buffer.of(0xff, 0xff), Buffer.alloc(0));
    });

    it('keeps text outside ASCII', () => expectKept(Text, 'øĄŚ😀', 'øĄŚ😀', 'é€'));

    it('keeps a value of 3 MB', async () => {
      const [family, key, value] = [work.family(Raw), work.key(), Buffer.alloc(3_000_000, 'abcdefg')];
      await family.insert(key, { a: value });
      expect((await family.get(key)).get('a').equals(value)).to.equal(true);
    });

    it('keeps keys and names of 65,535 bytes, and refuses longer and empty ones', async () => {
      const longest = 'k'.repeat(65_535);
      await expectKept(Text, longest, longest, 'v');
      for (const bad of [`${longest}k`, '']) {
        await rejection(work.family(Text).insert(bad, { a: '1' }), InvalidArgumentError);
        await rejection(work.family(Text).insert('k', [[bad, '1']]), InvalidArgumentError);
      }
    });

    it('keeps 64 bits, as key, name, value and counter', async () => {
      for (const number of [10_999_888_777n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n), 0n]) {
        await expectKept(Longs, number, number, number);
        const key = work.key();
        await work.family(Counters).add(key, 'a', Long.fromBigInt(number));
        expect((await work.family(Counters).get(key)).values()).to.eql([number]);
      }
    });

    it('is stored in the bytes that other clients expect', async () => {
      const columns = VALUES.map(([type], index) => [index, types[type]] as any);
      const family = work.family(defineFamily('Raw', { name: types.int, columns }));
      const key = work.key();
      await family.insert(
        key,
        VALUES.map(([, value], index) => [index, value]),
      );
      const stored = (await work.family(Raw).get(key)).values();
      expect(stored.map((bytes) => bytes.toString('hex'))).to.eql(VALUES.map(([, , hex]) => hex));
      const read = (await family.get(key))
        .values()
        .map((value, index) => (VALUES[index][0] === 'decimal' ? String(value) : value));
      expect(read).to.eql(VALUES.map(([, value]) => value));
    });

    it('is refused when it does not fit, naming the family and the column but not the value', async () => {
      const misfits = { visits: 2 ** 53, age: 2 ** 31, born: new Date(Number.NaN), id: 'secret', name: null };
      for (const [name, value] of Object.entries(misfits)) {
        const { message } = await rejection(work.family('Static').insert('k', { [name]: value }), InvalidArgumentError);
        expect(message).to.include('Static').and.include(name).and.not.include('secret');
      }
    });

    it('reads as null through the live schema where it is empty, and null writes that', async () => {
      const [family, key] = [work.family('Static'), work.key()];
      await family.insert(key, { age: null, name: '', visits: null });
      expect(pairs(await family.get(key))).to.eql([
        ['age', null],
        ['name', ''],
        ['visits', null],
      ]);
      expect((await work.family(Static).getColumn(key, 'age')).rawValue).to.eql(Buffer.alloc(0));
    });

    it('that does not decode spoils only its own value', async () => {
      const key = work.key();
      await work.family(Raw).insert(key, { bad: Buffer.of(1, 2, 3), good: Buffer.of(0, 0, 0, 7) });
      const row = await work.family(defineFamily('Raw', { name: types.utf8, value: types.int })).get(key);
      expect(() => row.get('bad')).to.throw(DecodeError);
      expect([row.get('good'), row.column('bad').rawValue]).to.eql([7, Buffer.of(1, 2, 3)]);
    });

    it('is safe from later changes to the buffers that were written or read', async () => {
      const [family, key, value] = [work.family(Raw), work.key(), Buffer.from('kept')];
      const written = family.insert(key, { a: value });
      value.fill(0);
      await written;
      (await family.get(key)).get('a').fill(0);
      expect(String((await family.get(key)).get('a'))).to.equal('kept');
    });

    it('keeps time UUIDs of one millisecond in the order in which they were made', async () => {
      const [family, key] = [work.family(Newest), work.key()];
      const ids = upTo(300).map(() => timeUuid.at(new Date(1_333_929_600_000)));
      await family.insert(
        key,
        ids.map((id) => [id, 'é€']),
      );
      expect(pairs(await family.get(key, { reversed: true, pageSize: 100 }))).to.eql(ids.map((id) => [id, 'é€']));
    });
  });
}
