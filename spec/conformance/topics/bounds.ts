import { expect } from 'chai';
import { InvalidArgumentError, timeUuid } from '../../../lib/index.js';
import { Dynamic, Newest, Pairs, Prefixes, Text, Zigzag } from '../families.js';
import { LAYOUTS } from '../layouts.js';
import { rejection } from '../support.js';
import type { Workspace } from '../target.js';

export function bounds(work: Workspace) {
  /** Writes a row whose values are single letters, and gives a way to read a slice of them as one word. */
  async function rowOf(definition, columns = Object.values(LAYOUTS).find((it) => it.family === definition).columns) {
    const [family, key] = [work.family(definition), work.key()];
    await family.insert(key, columns);
    return { family, key, word: async (predicate = {}) => (await family.get(key, predicate)).values().join('') };
  }
  const fourLetters = () =>
    rowOf(
      Pairs,
      ['a', 'b', 'c', 'd'].map((letter) => [[letter, 123], letter]),
    );

  describe('a bound', () => {
    it('covers all names under it when it is a prefix of a composite', async () => {
      const { word } = await fourLetters();
      expect(await word({ start: ['a'], finish: ['c'] })).to.equal('abc');
      expect(await word({ startAfter: ['a'], finishBefore: ['c'] })).to.equal('b');
      expect(await word({ start: ['c'], finish: ['a'], reversed: true })).to.equal('cba');
      expect(await word({ startAfter: ['c'], finishBefore: ['a'], reversed: true })).to.equal('b');
      expect(await word({ start: ['b'], finish: ['b'] })).to.equal('b');
      expect(
        await word({
          names: [
            ['d', 123],
            ['a', 123],
            ['b', 124],
          ],
        }),
      ).to.equal('ad');
    });

    it('follows the direction of each part', async () => {
      const { word } = await rowOf(Zigzag);
      expect(await word({ start: ['a', 2], finish: ['a', 1] })).to.equal('uvw');
      expect(await word({ startAfter: ['a', 2], finish: ['b', 9] })).to.equal('wxy');
      expect(await word({ start: ['a', 2, 'y'], finishBefore: ['b', 0] })).to.equal('vwxy');
      expect(await word({ start: ['b', 5], finishBefore: ['a', 2], reversed: true })).to.equal('yxw');
    });

    it('covers a stored prefix together with the names under it', async () => {
      const { word } = await rowOf(Prefixes);
      expect(await word({ start: ['b'], finish: ['b'] })).to.equal('wxy');
      expect(await word({ startAfter: ['a'], finishBefore: ['c'] })).to.equal('wxy');
      expect(await word({ finishBefore: ['b', -1] })).to.equal('uvw');
      expect(await word({ start: ['b'], reversed: true, count: 3 })).to.equal('yxw');
      expect(await word({ names: [['b']] })).to.equal('w');
    });

    it('may be a prefix of a dynamic composite', async () => {
      const { word } = await rowOf(Dynamic);
      expect(await word({ start: [['i', 2]], finish: [['i', 2]] })).to.equal('vw');
      expect(await word({ startAfter: [['i', 2]], finish: [['s', 'a']] })).to.equal('xy');
    });

    it('deletes by prefix', async () => {
      const { family, key, word } = await rowOf(Zigzag);
      await family.removeSlice(key, { start: ['a', 2], finish: ['a', 2] });
      expect(await word()).to.equal('wxyz');
      await family.removeSlice(key, { startAfter: ['a', 1], finishBefore: ['b', 0] });
      expect(await word()).to.equal('wz');
    });

    it('covers a whole millisecond of time UUIDs when it is a Date', async () => {
      const [before, moment, later] = [999, 1_000, 1_001].map((time) => new Date(1_333_929_600_000 + time));
      const columns = [before, moment, moment, later].map((date, index) => [timeUuid.at(date), 'abcd'[index]]);
      const { word } = await rowOf(Newest, columns);
      expect(await word()).to.equal('dcba');
      expect(await word({ start: moment, finish: moment })).to.equal('cb');
      expect(await word({ startAfter: moment })).to.equal('a');
      expect(await word({ startAfter: moment, reversed: true })).to.equal('d');
    });

    it('need not be a stored name', async () => {
      const { word } = await rowOf(Text, Object.entries({ b: 'b', d: 'd', f: 'f' }));
      expect(await word({ startAfter: 'a', finishBefore: 'e', count: 2 })).to.equal('bd');
      expect(await word({ start: 'e', reversed: true })).to.equal('db');
    });

    it('is refused when it is empty, or on the wrong side of the other', async () => {
      const family = work.family(Text);
      await rejection(family.get('k', { start: '' }), InvalidArgumentError);
      await rejection(family.get('k', { start: 'b', finish: 'a' }), InvalidArgumentError);
      await rejection(family.get('k', { start: 'a', finish: 'b', reversed: true }), InvalidArgumentError);
    });
  });
}
