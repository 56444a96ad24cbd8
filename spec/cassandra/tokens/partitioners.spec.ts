import { expect } from 'chai';
import { getPartitioner } from '../../../lib/cassandra/tokens/partitioners.js';
import { InvalidArgumentError, UnsupportedError } from '../../../lib/errors/index.js';
import { bytesOf, vectors } from '../../types/support.js';
import fc from 'fast-check';

/** The same hash in plain bigint arithmetic, where no carry can be dropped. */
function referenceMurmur3(key) {
  const wrap = (value) => BigInt.asUintN(64, value);
  const rotate = (value, bits) => wrap((wrap(value) << bits) | (wrap(value) >> (64n - bits)));
  const [p, q] = [0x87c37b91114253d5n, 0x4cf5ad432745937fn];
  const mixA = (word) => wrap(rotate(word * p, 31n) * q);
  const mixB = (word) => wrap(rotate(word * q, 33n) * p);
  const fold = (value) => value ^ (value >> 33n);
  const finish = (value) => fold(wrap(fold(wrap(fold(value) * 0xff51afd7ed558ccdn)) * 0xc4ceb9fe1a85ec53n));
  const tailWord = (bytes) =>
    [...new Int8Array(bytes)].reduce((word, byte, at) => word ^ (BigInt(byte) << BigInt(8 * at)), 0n);
  let [a, b, at] = [0n, 0n, 0];
  for (; at + 16 <= key.length; at += 16) {
    a = wrap((rotate(a ^ mixA(key.readBigUInt64LE(at)), 27n) + b) * 5n + 0x52dce729n);
    b = wrap((rotate(b ^ mixB(key.readBigUInt64LE(at + 8)), 31n) + a) * 5n + 0x38495ab5n);
  }
  a ^= mixA(tailWord(key.subarray(at, at + 8))) ^ BigInt(key.length);
  b ^= mixB(tailWord(key.subarray(at + 8))) ^ BigInt(key.length);
  return BigInt.asIntN(64, finish(wrap(a + b)) + finish(wrap(a + b + b)));
}

describe('partitioners', () => {
  for (const [name, entries] of Object.entries(vectors('tokens'))) {
    it(`gives the server's tokens under ${name}`, () => {
      const partitioner = getPartitioner(`org.apache.cassandra.dht.${name}`);
      expect(partitioner).to.equal(getPartitioner(name)).and.include({ name });
      expect(entries).to.have.length(40);
      for (const { key, token } of entries) {
        expect(String(partitioner.getToken(bytesOf(key))), key).to.equal(token);
        expect(partitioner.parseToken(token)).to.equal(partitioner.getToken(new Uint8Array(bytesOf(key))));
      }
      expect(partitioner.getToken(bytesOf(''))).to.equal(partitioner.minToken);
    });
  }

  it('hashes any key as 64-bit arithmetic does', () => {
    const murmur3 = getPartitioner('Murmur3Partitioner');
    const check = (key) => murmur3.getToken(key) === referenceMurmur3(Buffer.from(key));
    fc.assert(fc.property(fc.uint8Array({ minLength: 1, maxLength: 70, size: 'max' }), check), {
      seed: 8,
      numRuns: 2_000,
    });
  });

  it('refuses text that is no token', () => {
    const malformed = {
      Murmur3Partitioner: ['', '1.5', '0x10', ' 1', '9223372036854775808', 1],
      RandomPartitioner: ['-2', String(2n ** 127n + 1n)],
      ByteOrderedPartitioner: ['abc', 'zz', 10],
    };
    for (const [name, texts] of Object.entries(malformed)) {
      for (const text of texts) expect(() => getPartitioner(name).parseToken(text)).to.throw(InvalidArgumentError);
    }
    expect(getPartitioner('ByteOrderedPartitioner').parseToken('AB')).to.equal('ab');
  });

  it('fails for an unknown partitioner only when a token is needed', () => {
    const partitioner = getPartitioner('com.example.OwnPartitioner');
    expect(partitioner.name).to.equal('OwnPartitioner');
    expect(() => partitioner.getToken(bytesOf('61'))).to.throw(UnsupportedError, /OwnPartitioner/);
    expect(() => partitioner.parseToken('1')).to.throw(UnsupportedError);
  });
});
