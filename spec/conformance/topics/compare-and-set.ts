import { expect } from 'chai';
import { ABSENT, InvalidArgumentError } from '../../../lib/index.js';
import { Counters, Mixed, Text } from '../families.js';
import { LAYOUTS } from '../layouts.js';
import { pairs, rejection, upTo } from '../support.js';
import type { Workspace } from '../target.js';

const outcome = ({ applied, current }) => [applied, pairs(current)];

function onEachLayout(work: Workspace) {
  for (const [title, layout] of Object.entries(LAYOUTS)) {
    if (/super|counter/.test(title)) continue;
    const [a, b, , d, e] = layout.columns;
    const fresh = () => [work.family(layout.family), layout.key?.(work.key()) ?? work.key()];

    it(`expects values in the ${title} layout`, async () => {
      const [family, key] = fresh();
      await family.insert(key, [a, b]);
      expect(outcome(await family.compareAndSet(key, [d, b], [e]))).to.eql([false, [b]]);
      expect(outcome(await family.compareAndSet(key, [b, a], [d, e]))).to.eql([true, []]);
      expect(pairs(await family.get(key))).to.eql([a, b, d, e]);
    });

    it(`expects ABSENT in the ${title} layout`, async () => {
      const [family, key] = fresh();
      expect(outcome(await family.compareAndSet(key, [[b[0], ABSENT]], [b]))).to.eql([true, []]);
      expect(outcome(await family.compareAndSet(key, [[b[0], ABSENT]], [b]))).to.eql([false, [b]]);
      expect(pairs(await family.get(key))).to.eql([b]);
    });

    it(`inserts if absent and deletes in the ${title} layout`, async () => {
      const [family, key] = fresh();
      expect(outcome(await family.insertIfAbsent(key, [b, d]))).to.eql([true, []]);
      expect(outcome(await family.insertIfAbsent(key, [a, d]))).to.eql([false, [d]]);
      expect(outcome(await family.compareAndSet(key, [b], [[b[0], ABSENT]]))).to.eql([true, []]);
      expect(outcome(await family.compareAndSet(key, [b], [[b[0], ABSENT]]))).to.eql([false, []]);
      expect(pairs(await family.get(key))).to.eql([d]);
    });
  }
}

export function compareAndSet(work: Workspace) {
  describe('compare-and-set', () => {
    onEachLayout(work);

    it('changes nothing unless every expectation holds, and tells what is there', async () => {
      const [family, key] = [work.family(Text), work.key()];
      expect(outcome(await family.compareAndSet(key, { a: '1' }, { a: '2' }))).to.eql([false, []]);
      await family.insert(key, { a: '1', b: '2', c: '3' }, { timestamp: 5 });
      const result = await family.compareAndSet(key, { b: 'other', a: '1' }, { a: '9' });
      expect(outcome(result)).to.eql([
        false,
        [
          ['a', '1'],
          ['b', '2'],
        ],
      ]);
      expect(outcome(await family.compareAndSet(key, { a: '0', z: ABSENT }, { a: '9' }))).to.eql([false, [['a', '1']]]);
      expect((await family.get(key)).toObject()).to.eql({ a: '1', b: '2', c: '3' });
    });

    it('tells an empty value from an absent column, and takes a deleted one for absent', async () => {
      const [family, key] = [work.family(Text), work.key()];
      const applies = async (value) => (await family.compareAndSet(key, { a: value }, { b: 'set' })).applied;
      expect(await applies('')).to.equal(false);
      await family.insert(key, { a: '' });
      expect([await applies(ABSENT), await applies('')]).to.eql([false, true]);
      await family.removeColumns(key, ['a']);
      expect([await applies(''), await applies(ABSENT)]).to.eql([false, true]);
    });

    it('mixes values with ABSENT, and keeps the value and expiry of what it only expects', async () => {
      const [family, key] = [work.family(Text), work.key()];
      await family.insert(key, { a: '1' }, { ttl: 7_200 });
      const options = { ttl: 3_600, serialConsistency: 'LOCAL_SERIAL' };
      expect((await family.compareAndSet(key, { a: '1', b: ABSENT }, { c: '3' }, options)).applied).to.equal(true);
      const hours = ({ name, value, expiresAt }) => [name, value, Math.round((expiresAt - Date.now()) / 3_600_000)];
      expect(Array.from(await family.get(key), hours)).to.eql([
        ['a', '1', 2],
        ['c', '3', 1],
      ]);
    });

    it('leaves the timestamp of what it only expects beside ABSENT', async () => {
      const [family, key] = [work.family(Text), work.key()];
      await family.insert(key, { a: '1' }, { timestamp: 5 });
      await family.compareAndSet(key, { a: '1', b: ABSENT }, { b: '2' });
      expect((await family.getColumn(key, 'a')).timestamp).to.equal(5n);
    });

    it('expects an undeclared column to be ABSENT beside declared ones', async () => {
      const [family, key] = [work.family(Mixed), work.key()];
      expect((await family.compareAndSet(key, { a: ABSENT }, { a: '1', b: 2 })).applied).to.equal(true);
      expect(outcome(await family.compareAndSet(key, { a: ABSENT }, { a: '2' }))).to.eql([false, [['a', '1']]]);
    });

    it('sets an undeclared column to ABSENT beside declared ones', async () => {
      const [family, key] = [work.family(Mixed), work.key()];
      await family.insert(key, { a: '1', b: 2 });
      expect((await family.compareAndSet(key, { b: 2 }, { a: ABSENT })).applied).to.equal(true);
      expect((await family.get(key)).toObject()).to.eql({ b: 2 });
    });

    it('deletes and writes in one step, and lets a later write bring a column back', async () => {
      const [family, key] = [work.family(Text), work.key()];
      await family.insert(key, { a: '1', b: '2', c: '3' });
      const updates = { a: ABSENT, b: ABSENT, d: '4', never: ABSENT };
      expect(outcome(await family.compareAndSet(key, { a: '0' }, updates))).to.eql([false, [['a', '1']]]);
      expect((await family.compareAndSet(key, { a: '1', c: '3' }, updates, { ttl: 3_600 })).applied).to.equal(true);
      await family.insert(key, { b: 'back' });
      const row = await family.get(key);
      expect(row.toObject()).to.eql({ b: 'back', c: '3', d: '4' });
      expect(Array.from(row, ({ expiresAt }) => expiresAt !== undefined)).to.eql([false, false, true]);
    });

    it('inserts only into a row without any column, which a row is again once they are deleted', async () => {
      const [family, key] = [work.family(Text), work.key()];
      await family.insert(key, { other: '' });
      expect(outcome(await family.insertIfAbsent(key, { a: '1' }))).to.eql([false, []]);
      expect((await family.get(key)).toObject()).to.eql({ other: '' });
      await family.compareAndSet(key, { other: '' }, { other: ABSENT });
      expect((await family.insertIfAbsent(key, { a: '1' }, { ttl: 3_600 })).applied).to.equal(true);
      expect((await family.getColumn(key, 'a')).expiresAt - Date.now()).to.be.closeTo(3_600_000, 60_000);
    });

    it('keeps the TTL of an update where only values are expected', async () => {
      const [family, key] = [work.family(Text), work.key()];
      await family.insert(key, { a: '1' });
      expect((await family.compareAndSet(key, { a: '1' }, { a: '2' }, { ttl: 3_600 })).applied).to.equal(true);
      expect((await family.getColumn(key, 'a')).expiresAt - Date.now()).to.be.closeTo(3_600_000, 60_000);
    });

    it('lets one of several rivals win', async () => {
      const [family, key] = [work.family(Text), work.key()];
      const tryClaim = (rival) => family.compareAndSet(key, { owner: ABSENT }, { owner: rival });
      // Paxos reports a timeout for a proposal that only some replicas took. Another try shows whether it was applied.
      const claim = (rival, isRepeat = false) =>
        tryClaim(rival).then(
          ({ applied, current }) => applied || (isRepeat && current.get('owner') === rival),
          (error) => {
            if (error.code !== 'WRITE_TIMEOUT') throw error;
            expect(error.outcome).to.equal('unknown');
            return claim(rival, true);
          },
        );
      const rivals = ['a', 'b', 'c'];
      const results = await Promise.all(rivals.map((rival) => claim(rival)));
      const winners = rivals.filter((_, index) => results[index]);
      expect(winners)
        .to.eql((await family.get(key)).values())
        .and.have.length(1);
    });

    it('loses nothing in 600 rounds of insert, compare-and-set, insert', async function () {
      this.timeout(300_000);
      const [family, key] = [work.family(Text), work.key()];
      for (const round of upTo(600)) {
        const [before, set, after] = ['before', 'set', 'after'].map((step) => `${step} ${round}`);
        await family.insert(key, { a: before, b: before });
        const { applied } = await family.compareAndSet(key, { a: before }, { a: set, b: set });
        await family.insert(key, { b: after });
        expect([applied, ...(await family.get(key)).values()]).to.eql([true, set, after]);
      }
    });

    it('is refused without an expectation or an update, with a timestamp, and on counters', async () => {
      const family = work.family(Text);
      await rejection(family.compareAndSet('k', {}, { a: '1' }), InvalidArgumentError);
      await rejection(family.compareAndSet('k', { a: '1' }, {}), InvalidArgumentError);
      await rejection(family.compareAndSet('k', { a: undefined }, { a: '1' }), InvalidArgumentError);
      await rejection(family.compareAndSet('k', { a: '1' }, [['a', '2', { timestamp: 1 }]]), InvalidArgumentError);
      const torn = [
        ['a', '2'],
        ['a', ABSENT],
      ];
      await rejection(family.compareAndSet('k', { a: '1' }, torn), InvalidArgumentError);
      await rejection(family.insertIfAbsent('k', {}), InvalidArgumentError);
      await rejection(family.insertIfAbsent('k', { a: ABSENT }), InvalidArgumentError);
      await rejection(work.family(Counters).insertIfAbsent('k', { a: 1n }), InvalidArgumentError);
      await rejection(work.family(Counters).compareAndSet('k', { a: 1n }, { a: 2n }), InvalidArgumentError);
    });
  });
}
