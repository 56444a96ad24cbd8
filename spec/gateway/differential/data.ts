import { expect } from 'chai';
import { bytes, microseconds, ONE, slice } from '../support.js';
import { CallMaker } from './calls.js';
import type { Pair } from './pair.js';

const SEED = Number(process.env.GATEWAY_SEED ?? 1);
const CALLS = Number(process.env.GATEWAY_CALLS ?? 500);

/** Sends random calls on each family to both sides. The families exist by then. */
export function comparesRandomCalls(getPair: () => Pair, families, dropped: (family) => string[] = () => []): void {
  for (const [index, family] of families.entries()) {
    it(`answers ${CALLS} random calls on ${family.name} alike`, async function () {
      this.timeout(CALLS * 200);
      const calls = new CallMaker(family, 100 * SEED + index, CALLS);
      for (let made = 0; made < CALLS; made++) await getPair().compare(...calls.next(), dropped(family));
    });
  }

  it('has met results and refusals of every method in those calls', () => {
    const { tally } = getPair();
    const reads = [
      'get',
      'get_slice',
      'get_count',
      'multiget_slice',
      'multiget_count',
      'get_multi_slice',
      'get_range_slices',
      'get_paged_slice',
      'get_indexed_slices',
    ];
    for (const method of [...reads, 'insert', 'add', 'remove', 'batch_mutate', 'atomic_batch_mutate']) {
      expect(tally.get(`${method} ok`), method).to.be.above(3);
      expect(tally.get(`${method} InvalidRequestException`), method).to.be.above(0);
    }
    expect([...tally.keys()]).to.include.members(['get NotFoundException', 'get_slice empty']);
    expect([...tally.keys()].filter((ending) => ending.endsWith('UnavailableException'))).to.not.be.empty;
  });
}

/** The same for `cas` and for the deletion of counters, which take each server's own clock. */
export function comparesServerStampedCalls(getPair: () => Pair, families): void {
  const plain = families.filter(({ name }) => ['Texts', 'Reversed', 'Composites', 'Events'].includes(name));
  for (const family of plain) {
    it(`answers random compare-and-sets on ${family.name} alike`, async () => {
      const pair = getPair();
      await pair.compare('truncate', { cfname: family.name });
      const calls = new CallMaker(family, SEED, 80);
      const endings = new Set();
      for (let made = 0; made < 80; made++) {
        const args = calls.cas();
        const { value } = await pair.compare('cas', args, ['timestamp']);
        endings.add(`${value?.success} ${args.expected.length}`);
        const read = {
          key: args.key,
          column_parent: { column_family: family.name },
          predicate: slice(),
          consistency_level: ONE,
        };
        await pair.compare('get_slice', read, ['timestamp']);
      }
      expect([...endings]).to.include.members(['true 0', 'false 0', 'true 1', 'false 1']);
    });
  }

  for (const family of families.filter(({ isCounter }) => isCounter)) {
    it(`deletes counters of ${family.name} alike`, async () => {
      const pair = getPair();
      const { name: column_family, names, subNames } = family;
      const [first, second] = names.good;
      const paths = [
        {},
        subNames ? { super_column: first } : { column: first },
        ...(subNames ? [{ super_column: first, column: subNames.good[0] }] : []),
      ];
      const predicate = { slice_range: { start: first, finish: first, reversed: false, count: 0 } };
      const deletions = [
        ...paths.map(
          (path) => (key) =>
            pair.compare('remove_counter', { key, path: { column_family, ...path }, consistency_level: ONE }),
        ),
        ...[{}, { predicate }, { predicate: { column_names: [second] }, timestamp: 1n }].map(
          (deletion) => (key) =>
            pair.compare('batch_mutate', {
              mutation_map: [[key, [[column_family, [{ deletion }]]]]],
              consistency_level: ONE,
            }),
        ),
      ];
      for (const remove of deletions) {
        const key = bytes(`deleted ${microseconds()}`);
        const cells = subNames
          ? [first, second].flatMap((outer) => subNames.good.slice(0, 2).map((name) => [outer, name]))
          : [
              [undefined, first],
              [undefined, second],
            ];
        for (const [super_column, name] of cells) {
          await pair.compare('add', {
            key,
            column_parent: { column_family, super_column },
            column: { name, value: 5n },
            consistency_level: ONE,
          });
        }
        expect((await remove(key)).exception).to.equal(undefined);
        await pair.compare('get_slice', {
          key,
          column_parent: { column_family },
          predicate: slice(),
          consistency_level: ONE,
        });
      }
    });
  }
}
