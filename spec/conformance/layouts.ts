// A row of six columns for each layout, in the order of its comparator.

import * as families from './families.js';

const lettered = (names: unknown[]) => names.map((name, index) => [name, 'uvwxyz'[index]]);
const six = (text: string) => text.split(' ');
const mixedColumns = (d: unknown) => Object.entries({ a: 'u', b: -2, c: 'w', d, e: 'y', f: 'z' });
const superColumns = (names: unknown[], value: (index: number) => unknown) =>
  names.map((name, index) => [name, Object.entries({ p: value(index), q: value(index + 6) })]);

export interface Layout {
  readonly family: any;
  readonly columns: any[];
  /** Makes a key of the family's type from a text. */
  readonly key?: (text: string) => unknown;
}

export const LAYOUTS: Record<string, Layout> = {
  // JavaScript would put the emoji before U+FF5E.
  'dynamic text': { family: families.Text, columns: lettered(six('B a ab é \uff5e 😀')) },
  'dynamic long': { family: families.Numbered, columns: lettered([-(2n ** 40n), -1n, 0n, 2n, 10n, 2n ** 53n + 1n]) },
  reversed: {
    family: families.Newest,
    columns: lettered([
      '00000000-0000-11e2-8080-808080808080',
      '00000000-0001-11e1-8080-808080808080',
      'ffffffff-0000-11e1-8080-808080808080',
      '00000001-0000-11e1-8000-000000000000',
      '00000001-0000-11e1-80ff-000000000000',
      'ffffffff-ffff-11e0-8080-808080808080',
    ]),
  },
  composite: {
    family: families.Pairs,
    columns: lettered([
      ['', 7],
      ['a', -1],
      ['a', 2],
      ['a', 10],
      ['ab', 0],
      ['b', 0],
    ]),
  },
  'composite with prefix names': {
    family: families.Prefixes,
    columns: lettered([['a'], ['a', 1], ['b'], ['b', -1], ['b', 1], ['c']]),
  },
  'composite of mixed directions': {
    family: families.Zigzag,
    columns: lettered([
      ['a', 2, 'x'],
      ['a', 2, 'y'],
      ['a', 1, 'x'],
      ['a', -1, 'a'],
      ['b', 9, 'z'],
      ['b', 0, 'a'],
    ]),
  },
  // Parts of different types sort by the names of their classes.
  'dynamic composite': {
    family: families.Dynamic,
    columns: lettered([
      [['i', -1]],
      [
        ['i', 2],
        ['i', 5],
      ],
      [
        ['i', 2],
        ['s', 'a'],
      ],
      [['i', 10]],
      [
        ['s', 'a'],
        ['i', 1],
      ],
      [['s', 'b']],
    ]),
  },
  'composite key': { family: families.PairKeyed, columns: lettered(six('a b c d e f')), key: (text) => [text, -7] },
  static: {
    family: families.Static,
    columns: Object.entries({
      active: false,
      age: 41,
      born: new Date('1969-07-20T20:17:40Z'),
      id: '550e8400-e29b-41d4-a716-446655440000',
      name: 'Ann',
      visits: 10_999_888_777n,
    }),
  },
  mixed: { family: families.Mixed, columns: mixedColumns(4n) },
  indexed: { family: families.Indexed, columns: mixedColumns('x') },
  counter: { family: families.Counters, columns: Object.entries({ a: 1n, b: -2n, c: 0n, d: 4n, e: 2n ** 62n, f: 6n }) },
  super: { family: families.Super, columns: superColumns(six('a b c d e f'), String) },
  'super mixed': { family: families.SuperMixed, columns: superColumns(six('a b c d e f'), String) },
  'super counter': { family: families.SuperCounters, columns: superColumns([-5, -1, 0, 2, 10, 300], BigInt) },
};
