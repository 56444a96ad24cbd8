import { expect } from 'chai';
import fc from 'fast-check';
import { CellList } from '../../lib/model/cell-list.js';
import { PackedBytes } from '../../lib/bytes/packed.js';

const hexOf = (packed) => packed.bytes.toString('hex', packed.start, packed.end);

describe('Packed strings', () => {
  it('lie one after another, each behind its length', () => {
    const packed = PackedBytes.from([Uint8Array.of(9, 0xff, 0, 9).subarray(1, 3), '', 'ab']);
    expect([packed.length, hexOf(packed)]).to.deep.equal([3, '00000002ff00' + '00000000' + '000000026162']);
  });

  it('stay as they were given, whatever is packed later and wherever a slab ends', () => {
    const length = fc.oneof(fc.nat(20), fc.integer({ min: 4_080, max: 4_100 }), fc.nat(20_000));
    const groups = fc.array(fc.array(fc.tuple(length, fc.boolean()), { maxLength: 4 }), { maxLength: 20 });
    const property = fc.property(groups, (shapes) => {
      let serial = 0;
      const texts = shapes.map((group) => group.map(([size]) => `${serial++}:`.repeat(size).slice(0, size)));
      const packs = shapes.map((group, at) => {
        const items = group.map(([, asText], index) => (asText ? texts[at][index] : Buffer.from(texts[at][index])));
        const packed = PackedBytes.from(items);
        for (const item of items) item.fill?.(0);
        return packed;
      });
      expect(packs.map((packed) => packed.unpack().map(String))).to.deep.equal(texts);
    });
    fc.assert(property, { seed: 1 });
  });

  it('are made from pairs only if those hold two byte arrays and nothing else', () => {
    const pair = [Buffer.of(1), Uint8Array.of(2, 3)];
    expect(hexOf(PackedBytes.fromBytePairs([pair, pair]))).to.equal('0000000101000000020203'.repeat(2));
    for (const other of [
      ['a', pair[1]],
      [pair[0], 'b'],
      [pair[0], Uint16Array.of(1)],
      [...pair, { ttl: 1 }],
    ]) {
      expect(PackedBytes.fromBytePairs([pair, other])).to.equal(undefined);
    }
  });

  it('go on in a new slab after the memory of the last has been transferred', () => {
    const [{ buffer }] = PackedBytes.from(['a']).unpack();
    structuredClone(buffer, { transfer: [buffer] });
    expect(hexOf(PackedBytes.from(['b']))).to.equal('0000000162');
  });

  it('refuse more than a request can hold, before any of it is copied', () => {
    const items = Array(2_048).fill(Buffer.allocUnsafe(2 ** 20));
    expect(() => PackedBytes.from(items))
      .to.throw('which no request can hold')
      .with.property('code', 'REQUEST_TOO_LARGE');
  });
});

describe('A CellList', () => {
  it("gives a cell the list's timestamp and TTL unless it has its own, which may be zero", () => {
    const stamps = [{ timestamp: 0n }, undefined, { ttl: 0 }];
    const cells = new CellList(PackedBytes.from(['a', '1', 'b', '2', 'c', '3', 'd', '']), 7n, 60, stamps).toArray();
    expect(cells.map(({ name, value, timestamp, ttl }) => `${name}=${value} ${timestamp} ${ttl}`)).to.deep.equal([
      'a=1 0 60',
      'b=2 7 60',
      'c=3 7 0',
      'd= 7 60',
    ]);
  });
});
