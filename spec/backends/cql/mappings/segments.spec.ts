import { expect } from 'chai';
import fc from 'fast-check';
import { toCut, findSegments } from '../../../../lib/backends/cql/mappings/segments.js';
import { isEmptyRange, isInRange } from '../../../../lib/backends/name-range.js';
import { types } from '../../../../lib/index.js';

const PARTS = [types.int, types.reversed(types.int), types.int];
const NAME = types.composite(...PARTS).partial();
const encodeParts = (values) => values.map((value) => types.int.encode(value));

const below = (prefix) => [prefix, ...(prefix.length < 3 ? [0, 1, 2].flatMap((part) => below([...prefix, part])) : [])];
const NAMES = below([])
  .slice(1)
  .sort((a, b) => NAME.compare(NAME.encode(a), NAME.encode(b)));

/** As the server slices: a missing part sorts first, so only a low bound leaves out the prefix's own cell. */
function takes({ prefix, low, high, prefixCell }, name) {
  const parts = encodeParts(name);
  if (!prefix.every((part, at) => parts[at]?.equals(part))) return false;
  const next = parts[prefix.length];
  if (next === undefined) return low === undefined && prefixCell !== 'excluded';
  return prefixCell !== 'only' && isInRange(next, { low, high }, PARTS[prefix.length]);
}

const bounds = fc.option(
  fc.record({ values: fc.constantFrom(...NAMES), end: fc.constantFrom(-1, 0, 1), inclusive: fc.boolean() }),
  { nil: undefined },
);

function nameBound({ values, end, inclusive }) {
  const bytes = NAME.encode(values);
  bytes.writeInt8(end, bytes.length - 1);
  return { bytes, inclusive };
}

describe('the segments of a range of composite names', () => {
  it('take the names that the comparator puts in it, once and in order, in at most 2n - 1 slices', () => {
    const property = fc.property(bounds, bounds, (low, high) => {
      const range = { low: low && nameBound(low), high: high && nameBound(high) };
      fc.pre(!isEmptyRange(range, NAME));
      const cut = (bound, side) =>
        bound && toCut({ ...bound, parts: encodeParts(bound.values) }, bound.inclusive, side, 3);
      const segments = findSegments(cut(low, 'low'), cut(high, 'high'), PARTS);
      const taken = segments.flatMap((segment) => NAMES.filter((name) => takes(segment, name)));
      expect(taken).to.deep.equal(NAMES.filter((name) => isInRange(NAME.encode(name), range, NAME)));
      expect(segments.length).to.be.at.most(5);
    });
    fc.assert(property, { seed: 1, numRuns: 1_500 });
  });
});
