import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import Long from 'long';
import { InvalidArgumentError } from '../../lib/errors/index.js';
import { isType, types } from '../../lib/types/index.js';
import { bytesOf, expectRefused, expectUndecodable, hexOf } from './support.js';

describe('text and bytes', () => {
  it('keeps all 256 byte values', () => {
    const all = Uint8Array.from({ length: 256 }, (_, index) => index);
    expect([...types.bytes.decode(types.bytes.encode(all))]).to.deep.equal([...all]);
    expect(hexOf(types.bytes, Uint8Array.of(9, 0x00, 0xff, 0x20, 9).subarray(1, 4))).to.equal('00ff20');
  });

  it('writes text as UTF-8, short or long', () => {
    expect(hexOf(types.utf8, 'øĄŚ😀')).to.equal('c3b8c484c59af09f9880');
    expect(hexOf(types.bytes, `${'a'.repeat(40)}é`)).to.equal(`${'61'.repeat(40)}c3a9`);
  });

  it('refuses a lone surrogate', () => {
    for (const type of [types.utf8, types.bytes]) {
      for (const text of ['\ud800', `${'a'.repeat(40)}\udc00`]) expectRefused(type, text, /lone surrogate/);
    }
  });

  it('tells invalid UTF-8 from a stored U+FFFD', () => {
    for (const hex of ['ff', 'c3', 'c0af', 'eda080', 'efbfbdff']) expectUndecodable(types.utf8, hex, /UTF-8/);
    expect(types.utf8.decode(bytesOf('61efbfbd'))).to.equal('a\ufffd');
  });

  it('keeps ASCII to seven bits', () => {
    for (const text of ['é', '\u0100', `${'a'.repeat(40)}é`]) expectRefused(types.ascii, text, /ASCII/);
    expectUndecodable(types.ascii, '6180');
  });

  it('reads addresses in their canonical form, and keeps a mapped one at 16 bytes', () => {
    const canonical = (text) => types.inet.decode(types.inet.encode(text));
    expect(canonical('2001:0DB8:0:0:1:0:0:1')).to.equal('2001:db8::1:0:0:1');
    expect(hexOf(types.inet, '1::')).to.equal(`0001${'0'.repeat(28)}`);
    expect(hexOf(types.inet, '::ffff:192.0.2.1')).to.equal('00000000000000000000ffffc0000201');
    expect(canonical('::ffff:c000:201')).to.equal('::ffff:192.0.2.1');
    for (const text of ['localhost', '1.2.3', '256.0.0.1', 'fe80::1%eth0', '']) expectRefused(types.inet, text);
    expectUndecodable(types.inet, '0102030405');
  });
});

describe('numbers', () => {
  it('keeps the upper half and the sign', () => {
    expect(hexOf(types.long, 10999888777)).to.equal('000000028fa4fb89');
    expect(hexOf(types.long, -(2 ** 31) - 1)).to.equal('ffffffff7fffffff');
    expect(hexOf(types.varint, -(2 ** 31) - 1)).to.equal('ff7fffffff');
  });

  it("writes a 64-bit integer as Node's own method does, in whichever form it comes", () => {
    const check = (value) => {
      const expected = Buffer.alloc(8);
      expected.writeBigInt64BE(BigInt(value));
      for (const form of [value, Long.fromString(String(value))])
        expect(types.long.encode(form)).to.deep.equal(expected);
      expect(types.counter.decode(expected)).to.equal(BigInt(value));
      expect(types.longObject.decode(expected)).to.deep.equal(Long.fromString(String(value)));
    };
    const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
    fc.assert(fc.property(fc.oneof(int64, fc.maxSafeInteger()), check), { seed: 1, numRuns: 500 });
  });

  it('refuses what would wrap or has lost digits', () => {
    for (const value of [2 ** 53, 1.5, NaN, 2n ** 63n, -(2n ** 63n) - 1n, Long.MAX_UNSIGNED_VALUE, '1']) {
      expectRefused(types.long, value);
    }
    expectRefused(types.varint, 1e21);
    expect(hexOf(types.varint, Long.MAX_UNSIGNED_VALUE)).to.equal('00ffffffffffffffff');
    expectRefused(types.tinyint, 128, /^expected an integer from -128 to 127, got a number outside that range$/);
    expectRefused(types.smallint, -32769);
    for (const value of [2 ** 31, 0.5, Infinity, 1n, '1']) expectRefused(types.int, value);
  });

  it('rounds a float, but never to infinity', () => {
    expect(types.float.decode(types.float.encode(0.1))).to.equal(Math.fround(0.1));
    for (const value of [3.5e38, -1e300]) expectRefused(types.float, value, /32-bit float/);
  });

  it('writes one NaN, whatever its bits were', () => {
    expect(hexOf(types.double, types.double.decode(bytesOf('fff8000000000001')))).to.equal('7ff8000000000000');
    expect(hexOf(types.float, types.float.decode(bytesOf('ffc00001')))).to.equal('7fc00000');
  });

  it('does not read bytes of another width, or none', () => {
    expectUndecodable(types.long, '00000001', /^expected the 8-byte form of LongType, got 4 bytes$/);
    expectUndecodable(types.int, '', /types\.nullable/);
    expectUndecodable(types.varint, '');
    expectUndecodable(types.decimal, '00000001');
  });
});

describe('timestamps', () => {
  it('are milliseconds since 1970 in any time zone', () => {
    const zone = process.env.TZ;
    try {
      for (const name of ['Asia/Kathmandu', 'America/Los_Angeles']) {
        process.env.TZ = name;
        expect(hexOf(types.timestamp, new Date('2012-04-09T00:00:00Z'))).to.equal('0000013694666400');
        expect(hexOf(types.date, '2000-02-29')).to.equal('80002b08');
        expect(String(types.date.decode(bytesOf('80002b08')))).to.equal('2000-02-29');
      }
    } finally {
      if (zone === undefined) delete process.env.TZ;
      else process.env.TZ = zone;
    }
  });

  it('take only a valid Date, and never give an invalid one', () => {
    for (const value of [new Date(NaN), 0, '2012-04-09']) expectRefused(types.timestamp, value);
    for (const hex of ['001eb208c2dc0001', '8000000000000000']) expectUndecodable(types.timestamp, hex, /Date/);
  });
});

describe('UUIDs', () => {
  const random = '15D5EE4B-DF33-461E-B06C-7F1D9E640478';

  it('are taken in either case and read in lower case', () => {
    expect(types.uuid.decode(types.uuid.encode(random))).to.equal(random.toLowerCase());
  });

  it('must have the usual form', () => {
    for (const text of [
      random.replaceAll('-', ''),
      `${random}\n`,
      random.replace('-', '0'),
      random.replace('1', 'g'),
      random.replace('5', 'ĵ'),
    ]) {
      expectRefused(types.uuid, text);
    }
  });

  it('must be of version 1 under timeuuid', () => {
    expectRefused(types.timeuuid, random, /version 1/);
    expectUndecodable(types.timeuuid, random.replaceAll('-', ''), /version 1/);
  });
});

describe('every scalar type', () => {
  const scalars = Object.entries(types).filter(([, type]) => isType(type));

  it('refuses undefined, null and objects', () => {
    expect(scalars).to.have.length(23);
    for (const [name, type] of scalars) {
      for (const value of [undefined, {}, [], Symbol('x'), ...(name === 'empty' ? [0] : [null])]) {
        expectRefused(type, value, /^expected .+, got .+/);
      }
    }
  });

  it('keeps the value out of its errors', () => {
    for (const [, type] of scalars) {
      expect(() => type.encode('hunter2\ud800'))
        .to.throw(InvalidArgumentError)
        .with.property('message')
        .that.does.not.include('hunter2');
    }
  });

  it('orders bytes that it cannot read by their bytes', () => {
    expect(types.long.compare(bytesOf('ff'), bytesOf('0000000000000001'))).to.be.above(0);
  });

  it('prints as its notation', () => {
    expect([String(types.int), JSON.stringify(types.int), inspect(types.int)]).to.deep.equal([
      'Int32Type',
      '"Int32Type"',
      '[Type Int32Type]',
    ]);
  });
});
