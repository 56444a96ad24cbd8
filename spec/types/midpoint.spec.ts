import { expect } from 'chai';
import fc from 'fast-check';
import { types } from 'teledamus';
import { isInRange, splitNameRange } from '../../lib/backends/name-range.js';

const uuid = (version) => fc.uuid({ version });
const text = fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: 'binary', minLength: 1 }));
const long = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-3n, 3n));
const pair = fc.tuple(fc.constantFrom('a', 'a\0', 'b', 'é'), long);

const NAMES = [
  [types.bytes, fc.uint8Array({ minLength: 1, maxLength: 4 }).map((bytes) => Buffer.from(bytes))],
  [types.ascii, fc.string({ minLength: 1 })],
  [types.utf8, text],
  [types.int, fc.integer()],
  [types.long, long],
  [types.varint, long],
  [types.double, fc.double()],
  [types.timeuuid, uuid(1)],
  [types.uuid, fc.oneof(uuid(1), uuid(4))],
  [types.reversed(types.long), long],
  [types.reversed(types.utf8), text],
  [types.composite(types.utf8, types.long), pair],
  [types.composite(types.reversed(types.utf8), types.reversed(types.long)), pair],
  [types.composite(types.int, types.utf8), fc.tuple(fc.integer({ min: 0, max: 2 }), text)],
];

const OPEN = { low: undefined, high: undefined };

describe('cutting a range of names into parts', () => {
  for (const [type, name] of NAMES) {
    it(`sets any two names of ${type.notation} apart, and loses neither on the way`, () => {
      const setsApart = (one, other) => {
        const [a, b] = [type.encode(one), type.encode(other)];
        fc.pre(type.compare(a, b) !== 0);
        let range = OPEN;
        for (let cuts = 0; isInRange(b, range, type); cuts++) {
          const parts = splitNameRange(range, type, 3);
          const holding = (bytes) => parts.filter((part) => isInRange(bytes, part, type));
          expect([holding(a).length, holding(b).length]).to.eql([1, 1]);
          for (const { low } of parts.slice(1)) type.validate(low.bytes, 0, low.bytes.length);
          expect(cuts).to.be.below(100);
          [range] = holding(a);
        }
      };
      fc.assert(fc.property(name, name, setsApart), { seed: 14, numRuns: 40 });
    });
  }

  it('leaves a range whole if it holds one name, or if its type has no known values', () => {
    const only = { bytes: types.int.encode(5), inclusive: true };
    expect(splitNameRange({ low: only, high: only }, types.int)).to.eql([{ low: only, high: only }]);
    expect(splitNameRange(OPEN, types.decimal)).to.eql([OPEN]);
  });
});
