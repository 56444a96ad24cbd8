import fc from 'fast-check';
import { expect } from 'chai';
import { LAYOUT_FAMILIES } from '../../../conformance/families.js';
import { LAYOUTS } from '../../../conformance/layouts.js';
import { histories } from '../../../conformance/model/operations.js';
import { Player } from '../../../conformance/model/player.js';
import { vocabularyOf } from '../../../conformance/model/vocabulary.js';
import { MEMORY, type Target, Workspace } from '../../../conformance/target.js';

const WRITES = /^(insert|add|remove)/;
const READS = /^(get|getColumn|getSuperColumn|getPage|iterate)$/;

export function describeMergedLayouts(target: Target) {
  describe('random calls that are made all at once, and so merged, answer as on memory://', function () {
    this.timeout(120_000);
    compareLayouts(target);
  });
}

function compareLayouts(target: Target) {
  const work = new Workspace(target, LAYOUT_FAMILIES);
  const model = new Workspace(MEMORY, LAYOUT_FAMILIES);

  for (const [title, layout] of Object.entries(LAYOUTS)) {
    const vocabulary = vocabularyOf(layout);
    // Counters are never merged, and one that is deleted depends on the order of arrival.
    if (vocabulary.isCounter) continue;

    it(`in the ${title} layout`, async () => {
      for (const history of fc.sample(histories(vocabulary), { seed: 1, numRuns: target.replication ? 8 : 20 })) {
        const keys = [work.key(), work.key(), work.key()].map((key) => layout.key?.(key) ?? key);
        const reads = history.filter(([method]) => READS.test(method));
        const ofEachRow = [0, 1, 2, 0].flatMap((row) =>
          [...reads, ['get']].map(([it, , ...args]) => [it, row, ...args]),
        );
        const answersOf = async (place) => {
          const family = place[vocabulary.isSuper ? 'superFamily' : 'family'](layout.family);
          const player = new Player(family, keys, !vocabulary.isSuper);
          await Promise.all(history.filter(([method]) => WRITES.test(method)).map((write) => player.play(write)));
          return Promise.all(ofEachRow.map((read) => player.play(read)));
        };
        expect(await answersOf(work)).to.deep.equal(await answersOf(model));
      }
    });
  }
}
