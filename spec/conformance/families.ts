// The families of the conformance suite. Specs share them and keep apart by key, except where a comment says so.

import { defineFamily, types } from '../../lib/index.js';

const { ascii, bytes, composite, counter, int, long, reversed, timeuuid, utf8, uuid } = types;
const text = { key: utf8, name: utf8, value: utf8 };

export const Text = defineFamily('Text', text);
export const Numbered = defineFamily('Numbered', { ...text, name: long });
export const Newest = defineFamily('Newest', { ...text, name: reversed(timeuuid) });
export const Pairs = defineFamily('Pairs', { ...text, name: composite(utf8, int) });
export const Prefixes = defineFamily('Prefixes', { ...text, name: composite(utf8, int).partial() });
export const Zigzag = defineFamily('Zigzag', { ...text, name: composite(utf8, reversed(int), utf8) });
export const Dynamic = defineFamily('Dynamic', { ...text, name: types.dynamicComposite({ i: int, s: utf8 }) });
export const PairKeyed = defineFamily('PairKeyed', { ...text, key: composite(utf8, int) });
export const Static = defineFamily('Static', {
  ...text,
  columns: { active: types.boolean, age: int, born: types.timestamp, id: uuid, name: utf8, visits: long },
  declareColumns: true,
});
export const Mixed = defineFamily('Mixed', { ...text, columns: { b: int, d: long }, declareColumns: true });
export const Indexed = defineFamily('Indexed', { ...text, columns: { b: int }, indexes: ['b', 'e'] });
export const Counters = defineFamily('Counters', { ...text, value: counter });
export const Super = defineFamily('Super', { ...text, subName: utf8 });
export const SuperMixed = defineFamily('SuperMixed', {
  ...text,
  subName: utf8,
  columns: { q: utf8 },
  declareColumns: true,
});
export const SuperCounters = defineFamily('SuperCounters', { ...text, name: int, subName: utf8, value: counter });

/** One family of each layout. */
export const LAYOUT_FAMILIES = [
  Text,
  Numbered,
  Newest,
  Pairs,
  Prefixes,
  Zigzag,
  Dynamic,
  PairKeyed,
  Static,
  Mixed,
  Indexed,
  Counters,
  Super,
  SuperMixed,
  SuperCounters,
];

export const Raw = defineFamily('Raw', { key: bytes, name: bytes, value: bytes });
export const Longs = defineFamily('Longs', { key: long, name: long, value: long });
export const Expiring = defineFamily('Expiring', { ...text, settings: { defaultTtl: 3_600 } });

// Each of these belongs to the one topic that reads or truncates all of it.
export const Ring = defineFamily('Ring', { ...text, key: int });
export const SuperRing = defineFamily('SuperRing', { ...text, key: int, subName: utf8 });
export const Haunted = defineFamily('Haunted', { key: uuid, name: ascii, value: int });
export const People = defineFamily('People', {
  ...text,
  key: int,
  columns: { age: int },
  indexes: ['team'],
  declareColumns: true,
});

export const FAMILIES = [...LAYOUT_FAMILIES, Raw, Longs, Expiring, Ring, SuperRing, Haunted, People];

/** The int keys 1 to 10 in the order of Murmur3Partitioner, with the tokens that CQL's token() gives them. */
export const TOKENS = new Map([
  [5, '-7509452495886106294'],
  [10, '-6715243485458697746'],
  [1, '-4069959284402364209'],
  [8, '-3799847372828181882'],
  [2, '-3248873570005575792'],
  [4, '-2729420104000364805'],
  [7, '1634052884888577606'],
  [6, '2705480034054113608'],
  [9, '3728482343045213994'],
  [3, '9010454139840013625'],
]);
