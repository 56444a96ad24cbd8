import { expect } from 'chai';
import { InvalidArgumentError } from '../../lib/errors/index.js';
import { timeUuid, types } from '../../lib/types/index.js';
import { between } from './support.js';

function expectAscending(ids) {
  for (const type of [types.timeuuid, types.uuid]) {
    const encoded = ids.map((id) => type.encode(id));
    expect(encoded.findIndex((id, index) => index > 0 && type.compare(encoded[index - 1], id) >= 0)).to.equal(-1);
  }
}

const times = (count, make) => Array.from({ length: count }, () => make());

describe('timeUuid', () => {
  describe('now', () => {
    const realNow = Date.now;
    let clock;
    beforeEach(() => {
      clock = timeUuid.toDate(timeUuid.now()).getTime();
      Date.now = () => clock;
    });
    afterEach(() => {
      Date.now = realNow;
    });

    it('ascends across a tick of the clock, and on a frozen clock without running ahead of it', () => {
      const ids = times(9_999, timeUuid.now);
      clock++;
      ids.push(...times(20_003, timeUuid.now));
      expectAscending(ids);
      expect(timeUuid.toDate(ids.at(-1)).getTime()).to.equal(clock);
    });

    it('ascends when the clock steps back', () => {
      const first = timeUuid.now();
      clock -= 60_000;
      expectAscending([first, timeUuid.now(), timeUuid.now()]);
    });
  });

  it('makes 100,000 distinct, ascending ids for one date, all within its millisecond', () => {
    const date = new Date('2012-04-09T00:00:00.123Z');
    const ids = times(100_000, () => timeUuid.at(date));
    expectAscending(ids);
    expect(new Set(ids.map((id) => timeUuid.toDate(id).getTime()))).to.deep.equal(new Set([date.getTime()]));
    expect(ids[0]).to.match(/^[\da-f]{8}-[\da-f]{4}-1[\da-f]{3}-[89ab][\da-f]{3}-[\da-f][13579bdf][\da-f]{10}$/);
  });

  it("gives the server's least and greatest id of a millisecond", () => {
    expect(timeUuid.min(new Date(0))).to.equal('13814000-1dd2-11b2-8080-808080808080');
    expect(timeUuid.max(new Date(0))).to.equal('1381670f-1dd2-11b2-7f7f-7f7f7f7f7f7f');
  });

  it('reads the time of ids made elsewhere, and of those before 1970', () => {
    expect(timeUuid.toDate('C232AB00-9414-11EC-B3C8-9F6BDECED846')).to.deep.equal(new Date('2022-02-22T19:22:22Z'));
    expect(timeUuid.toDate(timeUuid.max(new Date(-1)))).to.deep.equal(new Date(-1));
  });

  it('refuses dates that 60 bits cannot hold, and ids of other versions', () => {
    expect(timeUuid.min(new Date('1582-10-15Z'))).to.match(/^00000000-0000-1000/);
    for (const date of [new Date('1582-10-14Z'), new Date('5236-04-01Z'), new Date(NaN), 0]) {
      expect(() => timeUuid.at(date)).to.throw(InvalidArgumentError);
    }
    expect(() => timeUuid.toDate(crypto.randomUUID())).to.throw(InvalidArgumentError, /version 1/);
  });
});

describe('a Date as a bound on time UUIDs', () => {
  const date = new Date(1_700_000_000_000);
  const idsAt = (offset) => {
    const at = new Date(date.getTime() + offset);
    const withTail = (id, tail) => `${id.slice(0, 19)}${tail.repeat(2)}-${tail.repeat(6)}`;
    const edges = [timeUuid.min(at), timeUuid.max(at)];
    return [timeUuid.at(at), ...edges.flatMap((id) => ['00', '7f', '80', 'ff'].map((tail) => withTail(id, tail)))];
  };
  const [earlier, within, later] = [-1, 0, 1].map(idsAt);
  const all = [...earlier, ...within, ...later];

  for (const [id, wrap] of [types.timeuuid, types.uuid].flatMap((each) => [
    [each, false],
    [each, true],
  ])) {
    for (const isReversed of [false, true]) {
      const ordered = isReversed ? types.reversed(id) : id;
      const type = wrap ? types.composite(types.utf8, ordered, types.int) : ordered;
      const named = (ids) => (wrap ? ids.map((each) => ['a', each, 7]) : ids);
      const bound = (side, inclusive) => type.bound(wrap ? ['a', date] : date, side, inclusive);

      it(`takes in or leaves out its whole millisecond under ${type.notation}`, () => {
        const [below, above] = isReversed ? [later, earlier] : [earlier, later];
        expect(between(type, named(all), bound('low', true), bound('high', true))).to.deep.equal(named(within));
        expect(between(type, named(all), bound('low', false), undefined)).to.deep.equal(named(above));
        expect(between(type, named(all), undefined, bound('high', false))).to.deep.equal(named(below));
        expect([bound('low', false).inclusive, bound('high', false).inclusive]).to.deep.equal([true, true]);
      });
    }
  }
});
