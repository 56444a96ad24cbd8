import { expect } from 'chai';
import fc from 'fast-check';
import { types } from 'teledamus';
import { bytesFromJson, toJsonLine, bytesToJson } from '../../../lib/bulk/common/json.js';
import { hex } from '../support.js';

const FORMS: [notation: string, bytes: string, json: unknown][] = [
  ['UTF8Type', 'c3a9', 'é'],
  ['UTF8Type', 'ff', { hex: 'ff' }],
  ['BytesType', '6869', 'hi'],
  ['BytesType', '0001', { hex: '0001' }],
  ['BytesType', '', ''],
  ['LongType', '7fffffffffffffff', '9223372036854775807'],
  ['LongType', '', null],
  ['LongType', '01', { hex: '01' }],
  ['Int32Type', 'ffffffff', -1],
  ['IntegerType', '0080', '128'],
  ['IntegerType', '0001', { hex: '0001' }],
  ['BooleanType', '01', true],
  ['BooleanType', '02', { hex: '02' }],
  ['DoubleType', '8000000000000000', '-0'],
  ['DoubleType', '7ff8000000000000', 'NaN'],
  ['DoubleType', '7ff8000000000001', { hex: '7ff8000000000001' }],
  ['FloatType', '3fc00000', 1.5],
  ['DecimalType', '000000020096', '1.50'],
  ['TimestampType', '0000013694666400', '2012-04-09T00:00:00.000Z'],
  ['TimestampType', '7fffffffffffffff', { hex: '7fffffffffffffff' }],
  ['InetAddressType', '7f000001', '127.0.0.1'],
  ['CompositeType(UTF8Type,BytesType)', '000161000001ff00', ['a', { hex: 'ff' }]],
  ['DynamicCompositeType(i=>Int32Type)', '806900040000000700', [['i', 7]]],
  ['MapType(UTF8Type,Int32Type)', '0000000100000001610000000400000002', [['a', 2]]],
  ['SetType(UTF8Type)', '0000000200000001610000000162', ['a', 'b']],
  ['SetType(UTF8Type)', '0000000200000001620000000161', { hex: '0000000200000001620000000161' }],
  ['VectorType(FloatType,2)', '3fc000007f800000', { hex: '3fc000007f800000' }],
  ['VectorType(FloatType,2)', '3fc00000', { hex: '3fc00000' }],
  ['UserType(ks,74,686578:UTF8Type,62:Int32Type)', '0000000161ffffffff', ['a', null]],
];

describe('the JSON form of stored bytes', () => {
  it('takes a vector as bytes or as its elements', () => {
    const vectors = types.parse('ListType(VectorType(FloatType , 1))');
    const bytes = hex('000000020000000441414141000000043fc00000');
    expect(bytesFromJson(vectors, ['AAAA', [1.5]])).to.eql(bytes);
    expect(bytesFromJson(types.parse('VectorType(FloatType , 1)'), 'AAAA')).to.eql(hex('41414141'));
  });

  for (const [notation, bytes, json] of FORMS) {
    it(`of ${notation} 0x${bytes} is ${JSON.stringify(json)}`, () => {
      expect(bytesToJson(types.parse(notation), hex(bytes))).to.eql(json);
      expect(bytesFromJson(types.parse(notation), json).toString('hex')).to.equal(bytes);
    });
  }

  it('gives any bytes back, under any type, through a printable line', () => {
    const others = [
      'AsciiType',
      'UUIDType',
      'TimeType',
      'SimpleDateType',
      'DurationType',
      'ShortType',
      'EmptyType',
      'a.B',
    ];
    const notations = fc.constantFrom(...FORMS.map(([notation]) => notation), ...others);
    const bytes = fc
      .constantFrom(1, 2, 3, 4, 8, 16)
      .chain((length) => fc.uint8Array({ minLength: length, maxLength: length }));
    const property = fc.property(notations, bytes, (notation, stored) => {
      const line = toJsonLine(bytesToJson(types.parse(notation), Buffer.from(stored)));
      expect(line.slice(0, -1)).not.to.match(/\p{Cc}/u);
      expect(bytesFromJson(types.parse(notation), JSON.parse(line))).to.eql(Buffer.from(stored));
    });
    fc.assert(property, { seed: 8, numRuns: 3_000 });
  });

  const MISFITS: [string, unknown][] = [
    ['LongType', 2 ** 53],
    ['LongType', '1,000'],
    ['LongType', ''],
    ['Int32Type', '1'],
    ['UTF8Type', 5],
    ['UTF8Type', { hex: 'abc' }],
    ['BytesType', { hex: 'zz' }],
    ['TimestampType', '2024-01-02T00:00:00'],
    ['TimestampType', '2024-02-30T00:00:00Z'],
    ['TimestampType', '01/02/2024'],
    ['TimestampType', '2024-01-02T00:00:00.000500Z'],
    ['CompositeType(UTF8Type)', ['a', 'b']],
  ];
  for (const [notation, json] of MISFITS) {
    it(`does not guess what ${JSON.stringify(json)} means under ${notation}`, () => {
      expect(() => bytesFromJson(types.parse(notation), json))
        .to.throw()
        .with.property('code', 'INVALID_ARGUMENT');
    });
  }
});
