// A server merges a row's files with its newer changes on each read, and has faults there that fresh rows never show.

import { expect } from 'chai';
import { defineFamily } from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { LAYOUTS } from '../layouts.js';
import { Sample } from '../sample.js';
import { once, pairs } from '../support.js';
import type { Workspace } from '../target.js';

export function flushed(work: Workspace) {
  const samples = Object.entries(LAYOUTS).map(([title, layout]) => ({ title, sample: new Sample(work, layout) }));
  const stored = once(async () => {
    const writing = samples.map(({ sample }) => Promise.all([sample.write(), sample.write()]));
    await Promise.allSettled(writing);
    // Dropping a family makes the server flush all others, to be rid of its commit log.
    await work.db.schema.createFamily(defineFamily('Flush'));
    await work.db.schema.dropFamily('Flush');
    return writing;
  });

  describe('a row on disk', () => {
    for (const [index, { title, sample }] of samples.entries()) {
      const { name, at, read } = sample;

      async function expectLeft(key: unknown, places: number[]) {
        const backwards = at(...places.toReversed());
        expect(await read(key)).to.eql(at(...places));
        expect(await read(key, { reversed: true })).to.eql(backwards);
        expect(await read(key, { reversed: true, pageSize: 1 })).to.eql(backwards);
        const columns = { reversed: true, count: 2 };
        const [row] = await toArray(sample.family.getRange({ startKey: key, limit: 1, columns }));
        expect(pairs(row)).to.eql(backwards.slice(0, 2));
      }

      it(`hides a slice that is deleted later, in both directions, in the ${title} layout`, async () => {
        const [sliced] = await (await stored())[index];
        await sample.family.removeSlice(sliced, { start: name(4) });
        await expectLeft(sliced, [0, 1, 2, 3]);
      });

      it(`hides columns that are deleted later, in both directions, in the ${title} layout`, async () => {
        const [, picked] = await (await stored())[index];
        await sample.family.removeColumns(picked, [name(5), name(1), name(2)]);
        await expectLeft(picked, [0, 3, 4]);
      });
    }
  });
}
