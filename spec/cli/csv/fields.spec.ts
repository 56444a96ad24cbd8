import { expect } from 'chai';
import fc from 'fast-check';
import { types } from 'teledamus';
import { FieldParsers, formatField } from '../../../lib/cli/csv/fields.js';

describe('a field of CSV', () => {
  const parse = (type, text, spelling = {}, delimiter = ',') => new FieldParsers(spelling, delimiter).get(type)(text);
  const read = (type, ...rest: [string, object?, string?]) => {
    const value = type.decode(parse(type, ...rest));
    return value instanceof Date ? value.toISOString() : String(value);
  };
  const { boolean, date, decimal, double, int, long, time, timestamp, utf8 } = types;
  const BERLIN = { timeZone: 'Europe/Berlin' };

  const READINGS = [
    [int, '12', [' 12 ', '+12', '012', '12.0', '12,00', '\u00a012', '1.2E1']],
    [long, '-1234567', ['-1,234,567', '−1.234.567', '-1 234 567', "-1'234'567", '-12,34,567', "'-1234567"]],
    [long, '9223372036854775807', ['9223372036854775807']],
    [long, '1234', ['1,234'], { decimal: 'point' }],
    [long, '1234', ['1.234'], { decimal: 'comma' }],
    [long, '1230000000000000000', ['1.23E+18', '1,23E+18'], { allowRounded: true }],
    [double, '1234.5', ['1234,5', '1,234.5', '1.234,5', '1\u202f234,50', '1.2345e3', '1,2345E+03']],
    [double, '1.234', ['1.234', '1,234E0']],
    [double, '1.234', ['1,234'], { decimal: 'comma' }],
    [double, '0.125', ['0,125', '.125']],
    [double, '-Infinity', ['-inf', "'-Infinity"]],
    [double, '-20.25', ['(20.25)', '20.25-', '－２０．２５']],
    [decimal, '1234.50', ['1.234,50']],
    [boolean, 'true', ['TRUE', ' Yes ', 'y', '1', 'WAHR']],
    [boolean, 'false', ['False', 'no', 'N', '0']],
    [date, '2026-04-13', ['13/04/2026', '4/13/2026', '13.4.2026', '2026/4/13', '20260413', '2026-04-13 00:00:00']],
    [date, '2026-04-03', ['3 Apr 2026', '03-APR-2026', 'April 3rd, 2026', 'Friday, April 3, 2026', '3. April 2026']],
    [date, '2026-04-04', ['04/04/2026']],
    [date, '2026-04-03', ['03/04/2026', '2026-04-03', 'Apr 3, 2026', '3/4/26'], { dateOrder: 'dmy', firstYear: 1950 }],
    [date, '1968-03-04', ['03/04/1968', '3/4/68'], { dateOrder: 'mdy', firstYear: 1950 }],
    [time, '00:05:00.000000000', ['0:05', '12:05 AM', '00:05:00,0']],
    [time, '13:00:00.000000000', ['1 pm', '1:00 p.m.']],
    [timestamp, '2026-07-01T10:00:00.000Z', ['2026-07-01 12:00:00+02', '2026-07-01 10:00:00.000000+0000']],
    [timestamp, '2026-07-01T10:00:00.000Z', ['Wed, 01 Jul 2026 10:00:00 GMT', '2026-07-01T04:30-05:30']],
    [timestamp, '2026-07-01T10:00:00.000Z', ['2026-07-01 12:00', 'Jul 1, 2026 12:00 PM', '2026-07-01T10:00Z'], BERLIN],
    [timestamp, '2026-03-29T01:00:00.000Z', ['2026-03-29 03:00'], BERLIN],
    [timestamp, '2025-12-31T23:00:00.000Z', ['2026-01-01'], BERLIN],
    [timestamp, '2001-09-09T01:46:40.000Z', ['1000000000'], { epoch: 'seconds' }],
    [utf8, "'s-Hertogenbosch", ["'s-Hertogenbosch"]],
    [utf8, ' 007 ', [' 007 ']],
    [utf8, '=1+1', ['=1+1', "'=1+1"]],
  ] as const;
  it('is read in its usual spellings', () => {
    for (const [type, expected, texts, spelling] of READINGS)
      for (const text of texts) expect(read(type, text, spelling), text).to.equal(expected);
  });

  const REFUSALS = [
    [double, '1,234', '1234 with --decimal point, and 1.234 with --decimal comma'],
    [double, '1.234', '--decimal', {}, ';'],
    [int, '-1.000', '-1000 with --decimal comma'],
    [int, '10²', 'no number'],
    [date, '34447', 'count of days'],
    [double, '1,5', 'no number with a decimal point', { decimal: 'point' }],
    [double, '1,23,4', 'no number'],
    [double, '1.234,567,890', 'no number'],
    [double, '12%', 'no number'],
    [double, '1e999', 'too large'],
    [int, '1.5', 'no whole number'],
    [int, '2147483648', 'outside that range'],
    [long, '1.23E+18', '--allow-rounded'],
    [types.varint, '1e999999999', 'out of range', { allowRounded: true }],
    [boolean, 'maybe', 'neither'],
    [date, '03/04/2026', '2026-04-03 with --date-order dmy, and 2026-03-04 with --date-order mdy'],
    [date, '13/04/2026', 'no date in the order mdy', { dateOrder: 'mdy' }],
    [date, '3/4/26', '--first-year', { dateOrder: 'mdy' }],
    [date, '30.02.2026', 'no date'],
    [date, '2026-04-03 10:00', 'only a date'],
    [time, '24:00', 'no time of day'],
    [timestamp, '2026-02-30T00:00:00Z', 'no day'],
    [timestamp, '2026-07-01 12:00', '--time-zone'],
    [timestamp, '2026-07-01 12:00 CST', 'no offset', BERLIN],
    [timestamp, '2026-03-29 02:30', 'is skipped', BERLIN],
    [timestamp, '2026-10-25 02:30', 'comes twice', BERLIN],
    [timestamp, '2026-07-01T12:00:00.0001Z', 'finer'],
    [timestamp, '1000000000', '--epoch'],
  ] as const;
  it('is refused where it is wrong or ambiguous, with the flag that settles it', () => {
    for (const [type, text, message, ...rest] of REFUSALS)
      expect(() => parse(type, text, ...rest), text).to.throw(message);
  });

  it('is written so that a spreadsheet runs nothing', () => {
    const texts = ['=1+1', '+x', '-x', '@x', ' =1', '\tx', "'=1", "'", "'tis", '', '\x1b[2J', "'0x41"];
    const fields = ["'=1+1", "'+x", "'-x", "'@x", "' =1", "'\tx", "''=1", "''", "'tis", "'", "'0x1b5b324a", "''0x41"];
    expect(texts.map((text) => formatField(utf8, Buffer.from(text)))).to.eql(fields);
    expect(formatField(int, Buffer.from('fffffffb', 'hex'))).to.equal('-5');
    expect(formatField(double, Buffer.from('fff0000000000000', 'hex'))).to.equal("'-Infinity");
    expect(formatField(types.bytes, Buffer.from('00ff', 'hex'))).to.equal('0x00ff');
  });

  it('gives back any bytes under any type', () => {
    const scalars = 'bytes ascii utf8 boolean tinyint smallint int long varint float double decimal counter';
    const others = 'timestamp date time duration uuid timeuuid inet';
    const all = [
      ...`${scalars} ${others}`.split(' ').map((name) => types[name]),
      types.reversed(long),
      types.composite(utf8, int),
      types.list(utf8),
      types.map(utf8, double),
    ];
    const pieces = fc.constantFrom("'", '=', '-', ' ', '\t', '\r', '\n', '0x', '41', 'é', '"', '\0', '\ufeff');
    const anyBytes = fc.oneof(
      fc.array(pieces, { maxLength: 5 }).map((parts) => Buffer.from(parts.join(''))),
      fc.constantFrom(1, 2, 4, 5, 8, 16).chain((size) => fc.uint8Array({ minLength: size, maxLength: size })),
      fc.date({ noInvalidDate: true }).map((value) => timestamp.encode(value)),
      fc.double().map((value) => double.encode(value)),
      fc.tuple(fc.string(), fc.integer()).map((value) => types.composite(utf8, int).encode(value)),
    );
    const check = (given) => {
      const bytes = Buffer.from(given);
      for (const type of all) {
        const field = formatField(type, bytes);
        expect(field, type.notation).not.to.match(/^\s*(?:[=+@]|-(?![\d.e+-]+$))/i);
        expect(parse(type, field), `${type.notation}: ${field}`).to.eql(bytes);
      }
    };
    fc.assert(fc.property(anyBytes, check), { seed: 1, numRuns: 500 });
  });
});
