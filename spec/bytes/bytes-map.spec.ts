import { expect } from 'chai';
import { BytesMap } from '../../lib/bytes/bytes-map.js';

describe('A BytesMap', () => {
  it('finds a key by its bytes, at any length, and keeps the first value', () => {
    const map = new BytesMap();
    const lengths = [0, 1, 2, 48, 49, 70_000];
    for (const length of lengths) expect(map.getOrAdd(Buffer.alloc(length), length)).to.equal(length);
    for (const length of lengths) expect(map.getOrAdd(Buffer.alloc(length), 'later')).to.equal(length);
    expect(map.values).to.deep.equal(lengths);
    expect([map.get(Buffer.alloc(2)), map.get(Buffer.of(0, 1))]).to.deep.equal([2, undefined]);
  });

  it('keeps keys apart although, among so many, some have the same hash', () => {
    const keyOf = (index) => Buffer.from(`key ${index * 7919}`);
    const map = new BytesMap();
    for (let index = 0; index < 200_000; index++) map.getOrAdd(keyOf(index), index);
    expect(map.values).to.have.length(200_000);
    expect(map.values.every((index) => map.get(keyOf(index)) === index)).to.equal(true);
  });
});
