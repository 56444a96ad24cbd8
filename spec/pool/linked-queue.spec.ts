import { expect } from 'chai';
import fc from 'fast-check';
import { LinkedQueue } from '../../lib/pool/linked-queue.js';

describe('A line', () => {
  it('behaves as an array does under any mix of joining and leaving', () => {
    const steps = fc.array(fc.tuple(fc.constantFrom('push', 'unshift', 'shift', 'remove'), fc.nat()), {
      size: 'medium',
    });
    const property = fc.property(steps, (script) => {
      const line = new LinkedQueue();
      const places = [];
      for (const [step, number] of script) {
        if (step === 'push' || step === 'unshift') places[step](line[step](number));
        else if (step === 'shift') expect(line.shift()).to.equal(places.shift()?.item);
        else if (places.length > 0) line.remove(places.splice(number % places.length, 1)[0]);
        expect([line.size, line.toArray()]).to.deep.equal([places.length, places.map((handle) => handle.item)]);
      }
    });
    fc.assert(property, { seed: 1 });
  });

  it('leaves a handle that has gone no hold on its neighbours, and lets it go only once', () => {
    const line = new LinkedQueue();
    const [, middle] = ['a', 'b', 'c'].map((item) => line.push(item));
    line.remove(middle);
    expect(middle).to.deep.equal({ item: 'b', previous: undefined, next: undefined });
    line.remove(middle);
    expect([line.size, line.toArray()]).to.deep.equal([2, ['a', 'c']]);
  });
});
