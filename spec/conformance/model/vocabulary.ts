// Random arguments for one layout. They come from small sets, so that operations meet on the same columns.

import fc from 'fast-check';
import { types } from '../../../lib/index.js';
import type { Layout } from '../layouts.js';

const SUB_NAMES = ['o', 'p', 'q', 'r'];
/** Explicit timestamps lie below this, and those of a clock far above. */
export const CLOCK_FLOOR = 1_000n;

export const optional = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
export const some = <T>(arbitrary: fc.Arbitrary<T>, maxLength = 4) => fc.array(arbitrary, { minLength: 1, maxLength });
export const small = optional(fc.integer({ min: 1, max: 4 }));
/** One of a run's three rows, mostly the first. */
export const row = fc.constantFrom(0, 0, 0, 1, 2);
export const timestamp = fc.option(fc.integer({ min: 1, max: 12 }), { nil: undefined, freq: 6 });
/** The TTL follows from the timestamp, since versions of Cassandra differ on a tie between unlike TTLs. */
export const stamp = timestamp.map((time) => ({ timestamp: time, ttl: time % 4 === 0 ? 86_400 : undefined }));

/** The names of one level, ascending, with the predicates over them. */
class Names {
  readonly one: fc.Arbitrary<any>;
  readonly #ends: fc.Arbitrary<any[]>;

  constructor(names: any[]) {
    this.one = fc.constantFrom(...names);
    const end = fc.record({ place: fc.nat(names.length - 1), parts: fc.integer({ min: 1, max: 3 }) });
    const bound = ({ place, parts }) => (Array.isArray(names[place]) ? names[place].slice(0, parts) : names[place]);
    this.#ends = fc.tuple(end, end).map((ends) => ends.toSorted((a, b) => a.place - b.place).map(bound));
  }

  bounds(reversed = false): fc.Arbitrary<object> {
    const fields = [fc.constantFrom('start', 'startAfter', ''), fc.constantFrom('finish', 'finishBefore', '')];
    return fc.tuple(this.#ends, ...fields).map(([ends, ...chosen]) => {
      const travel = reversed ? ends.toReversed() : ends;
      return Object.fromEntries(chosen.flatMap((field, index) => (field ? [[field, travel[index]]] : [])));
    });
  }

  get slice(): fc.Arbitrary<object> {
    const going = (reversed: boolean) =>
      fc.tuple(this.bounds(reversed), small).map(([bounds, count]) => ({ ...bounds, reversed, count }));
    return fc.oneof(going(false), going(true));
  }

  get predicate(): fc.Arbitrary<object> {
    return fc.oneof(
      { arbitrary: this.slice, weight: 4 },
      { arbitrary: fc.record({ names: some(this.one) }), weight: 1 },
    );
  }
}

/** Two values of the sample's type. Their bytes are below 0x80 where they differ: versions break other ties unalike. */
function valuesLike(sample: unknown): unknown[] {
  if (sample instanceof Date) return [new Date(1), new Date(2)];
  if (typeof sample === 'string') return sample.length === 36 ? [sample, sample.replace(/0$/, '1')] : ['', 'x', 'y'];
  return { number: [1, 2], bigint: [1n, 2n], boolean: [false, true] }[typeof sample];
}

export function vocabularyOf({ family, columns }: Layout) {
  const isSuper = family.types.subName !== undefined;
  const cells = isSuper ? SUB_NAMES.map((name) => [name, 'text']) : columns;
  return {
    isSuper,
    isCounter: family.types.value === types.counter,
    indexes: family.indexes as unknown[],
    names: new Names(columns.map(([name]) => name)),
    subNames: new Names(SUB_NAMES),
    /** A column, or in a super family a sub-column, as a name and a value. */
    cell: fc.constantFrom(...cells.flatMap(([name, sample]) => valuesLike(sample).map((value) => [name, value]))),
  };
}

export type Vocabulary = ReturnType<typeof vocabularyOf>;
