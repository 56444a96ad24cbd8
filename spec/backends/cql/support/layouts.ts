// One family of each layout that Thrift can make, with a few keys and names that cover its corners.

import { defineFamily, timeUuid, types } from 'teledamus';

const { utf8, int, long, bytes, counter } = types;
const WORDS = ['a', 'age', 'm', 'team', 'z'];
const TEXT = { key: utf8, name: utf8, value: utf8 };
const COUNTERS = { ...TEXT, value: counter };
const DECLARED = { columns: { age: utf8, team: utf8 }, declareColumns: true };
const TIMES = [1, 2, 3, 4].map((day) => timeUuid.min(new Date(Date.UTC(2020, 0, day))));
const PAIRS = [
  ['a', 1],
  ['a', 2],
  ['b', -1],
  ['b', 2],
  ['c', 0],
];
const TRIPLES = [
  ['a', 1, 'x'],
  ['a', 1, 'y'],
  ['a', 2, 'x'],
  ['b', 1, ''],
  ['b', 1, 'x'],
  ['b', 3, 'y'],
];
const pair = types.composite(utf8, int);

/** `bounds` are used besides the names. `writable` are the names that a table takes once compact storage is dropped. */
function layout(name, spec, names, more = {}) {
  return { name, spec, names, keys: ['k1', 'k2', 'k3'], bounds: [], subNames: undefined, writable: names, ...more };
}

export const LAYOUTS = [
  layout('Dynamic', TEXT, WORDS),
  layout('Reversed', { ...TEXT, name: types.reversed(long) }, [-5n, 0n, 7n, 2n ** 40n]),
  layout('Times', { ...TEXT, name: types.timeuuid }, TIMES, { bounds: [new Date(Date.UTC(2020, 0, 2))] }),
  layout('Valueless', { ...TEXT, value: types.empty }, WORDS),
  layout('Composite', { ...TEXT, name: pair }, PAIRS, { bounds: [['a'], ['b'], ['bb']] }),
  layout('OnePart', { ...TEXT, name: types.composite(utf8) }, [['a'], ['b'], ['c']]),
  layout(
    'Prefixes',
    { ...TEXT, name: types.composite(utf8, types.reversed(int), utf8).partial() },
    [...TRIPLES, ['a'], ['a', 1], ['b', 3]],
    { bounds: [['b'], ['b', 2]], writable: TRIPLES },
  ),
  layout('ReversedComposite', { ...TEXT, name: types.reversed(pair) }, PAIRS, { bounds: [['a'], ['b']] }),
  layout(
    'DynamicComposite',
    { ...TEXT, name: types.dynamicComposite({ s: utf8, i: int }) },
    [
      [['s', 'a']],
      [['i', 5]],
      ...PAIRS.slice(0, 3).map(([text, number]) => [
        ['s', text],
        ['i', number],
      ]),
    ],
    { bounds: [[['s', 'b']]] },
  ),
  layout('CompositeKey', { ...TEXT, key: pair }, WORDS, { keys: PAIRS.slice(0, 3) }),
  layout('Static', { ...TEXT, ...DECLARED, indexes: ['team'] }, ['age', 'team']),
  layout('Mixed', { ...TEXT, ...DECLARED, indexes: ['team'] }, WORDS),
  layout('MixedBytes', { ...TEXT, name: bytes, ...DECLARED }, WORDS),
  layout('Counter', COUNTERS, WORDS),
  layout('CompositeCounter', { ...COUNTERS, name: pair }, PAIRS, { bounds: [['a']] }),
  layout('MixedCounter', { ...COUNTERS, columns: { age: counter }, declareColumns: true }, WORDS),
  layout('Super', { ...TEXT, subName: int }, ['a', 'b', 'c'], { subNames: [-1, 0, 5] }),
  layout('SuperDeclared', { ...TEXT, subName: utf8, ...DECLARED }, ['a', 'b', 'c'], { subNames: ['a', 'age', 'z'] }),
  layout('SuperCounter', { ...COUNTERS, subName: utf8 }, ['a', 'b', 'c'], { subNames: ['x', 'y', 'z'] }),
].map((each) => ({ ...each, family: defineFamily(each.name, each.spec), isCounter: each.spec.value === counter }));

export function layoutsNamed(...names) {
  return names.map((name) => LAYOUTS.find((each) => each.name === name));
}
