import { expect } from 'chai';
import { InvalidArgumentError } from 'teledamus';
import { Clock } from '../../lib/calls/clock.js';

describe('the clock', () => {
  it("counts microseconds since 1970 by the system's time", () => {
    const before = Date.now();
    const millisecond = Number(Clock.of().now() / 1000n);
    expect(millisecond).to.be.within(before, Date.now());
  });

  it('is one for the process, and one for each source', () => {
    const source = () => 1;
    expect(Clock.of()).to.equal(Clock.of());
    expect(Clock.of(source)).to.equal(Clock.of(source)).and.not.equal(Clock.of());
  });

  it('increases strictly while its source stands still or steps back', () => {
    const times = [100, 100, 40, 200n];
    const clock = Clock.of(() => times.shift());
    expect([clock.take(1), clock.take(3), clock.take(1), clock.take(1)]).to.deep.equal([100n, 101n, 104n, 200n]);
  });

  it('can leave the millisecond in which a server may have stamped', () => {
    const clock = Clock.of(() => 7_250);
    clock.take(1);
    expect(clock.firstFreeMillisecond).to.equal(8);
    clock.skipMillisecond();
    expect(clock.take(1)).to.equal(8_000n);
  });

  for (const time of [1.5, Number.NaN, '1', 2n ** 63n, new Date(0)]) {
    it(`refuses a source that gives the ${typeof time} ${String(time?.valueOf())}`, () => {
      expect(() => Clock.of(() => time).take(1)).to.throw(InvalidArgumentError, 'whole microseconds');
    });
  }
});
