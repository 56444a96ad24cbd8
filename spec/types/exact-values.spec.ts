import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { InvalidArgumentError } from '../../lib/errors/index.js';
import { Decimal, Duration, LocalDate, LocalTime, types } from '../../lib/types/index.js';
import { bytesOf, expectRefused, expectUndecodable, hexOf } from './support.js';

const int32 = fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 1 });

describe('exact values', () => {
  it('print as their text, in JSON and in the console, and cannot change', () => {
    const values = [new Decimal('1.50'), new LocalDate(0), new LocalTime(1n), new Duration(1, 2, 0n)];
    expect(JSON.stringify(values)).to.equal('["1.50","1970-01-01","00:00:00.000000001","1mo2d"]');
    expect(values.map((value) => inspect(value))).to.deep.equal([
      'Decimal(1.50)',
      'LocalDate(1970-01-01)',
      'LocalTime(00:00:00.000000001)',
      'Duration(1mo2d)',
    ]);
    for (const value of values) expect(value).to.be.frozen;
  });

  describe('Decimal', () => {
    it('keeps sign and scale', () => {
      const cases = {
        '-10': '00000000f6',
        '10357780': '00000000009e0c14',
        '0.25': '0000000219',
        '-5.0': '00000001ce',
        '1E+2': 'fffffffe01',
      };
      for (const [text, hex] of Object.entries(cases)) {
        expect(hexOf(types.decimal, text)).to.equal(hex);
        expect(String(types.decimal.decode(bytesOf(hex)))).to.equal(text);
      }
    });

    it('reads its own text back, whatever the scale', () => {
      const check = (unscaled, scale) => {
        expect({ ...new Decimal(String(new Decimal(unscaled, scale))) }).to.deep.equal({ unscaled, scale });
      };
      fc.assert(fc.property(fc.bigInt(), fc.oneof(int32, fc.integer({ min: -90, max: 90 })), check), { seed: 2 });
    });

    it('refuses numbers, other text and a scale beyond 32 bits', () => {
      for (const value of [0.1, '', '.', '1e', '1,5', ' 1', 'NaN', '0x10', '1e-2147483648']) {
        expectRefused(types.decimal, value);
      }
    });

    it('orders the furthest scales without expanding them', () => {
      const sorted = ['-1E+2000000000', '-1E-2000000000', '0', '1E-2000000000', '1E+2000000000'];
      const encoded = sorted.map((text) => types.decimal.encode(text));
      expect(encoded.toReversed().toSorted((a, b) => types.decimal.compare(a, b))).to.deep.equal(encoded);
    });
  });

  describe('LocalDate', () => {
    it("covers the server's whole range", () => {
      expect(String(types.date.decode(bytesOf('00000000')))).to.equal('-5877641-06-23');
      expect(hexOf(types.date, '5881580-07-11')).to.equal('ffffffff');
      const check = (days) => new LocalDate(String(new LocalDate(days))).days === days;
      fc.assert(fc.property(int32, check), { seed: 3 });
    });

    it('refuses days that do not exist, and instants', () => {
      for (const value of ['2023-02-29', '1900-02-29', '2024-13-01', '2024-01-00', '24-01-01', '5881580-07-12']) {
        expectRefused(types.date, value);
      }
      expectRefused(types.date, new Date(0));
      expect(() => new LocalDate(0.5)).to.throw(InvalidArgumentError);
    });
  });

  describe('LocalTime', () => {
    it('takes up to nine decimals, within one day', () => {
      expect(new LocalTime('00:00:01.5').nanoseconds).to.equal(1_500_000_000n);
      for (const text of ['24:00:00', '12:60:00', '12:00', '00:00:00.0000000001']) expectRefused(types.time, text);
      for (const hex of ['00004e94914f0000', 'ffffffffffffffff']) expectUndecodable(types.time, hex);
    });
  });

  describe('Duration', () => {
    it("takes CQL's units and ISO 8601", () => {
      const parts = { months: 14, days: 10, nanoseconds: 3_723_000_000_000n };
      for (const text of ['1y2mo1w3d1h2m3s', '1Y2MO10D3723000MS', 'P1Y2M10DT1H2M3S']) {
        expect({ ...new Duration(text) }).to.deep.equal(parts);
      }
      expect(String(new Duration('-90m5µs'))).to.equal('-1h30m5us');
    });

    it('survives text and bytes at any size', () => {
      const check = (months, days, nanoseconds) => {
        const duration = new Duration(months, days, nanoseconds);
        expect(types.duration.decode(types.duration.encode(String(duration)))).to.deep.equal(duration);
      };
      const negative = fc.integer({ min: -(2 ** 31), max: 0 });
      const nanoseconds = fc.nat(63).map((bits) => -(2n ** BigInt(bits)));
      fc.assert(fc.property(negative, negative, nanoseconds, check), { seed: 4, numRuns: 300 });
    });

    it('refuses mixed signs, overflow and malformed bytes', () => {
      expect(() => new Duration(1, -1, 0n)).to.throw(InvalidArgumentError, /one sign/);
      for (const text of ['', '-', '1', '1d1y', '1.5h', 'P', 'P1DT', '2147483648mo', '9223372036854775808ns']) {
        expectRefused(types.duration, text);
      }
      for (const hex of ['', '0000', '00000000', '0000c0', '020100']) expectUndecodable(types.duration, hex);
    });
  });
});
