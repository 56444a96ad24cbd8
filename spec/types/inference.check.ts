import type Long from 'long';
import {
  type AnyType,
  type BoundOf,
  type CounterType,
  type Decimal,
  type ReadOf,
  types,
  type WriteOf,
} from '../../lib/types/index.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** Compiles only if the type reads as exactly `Expected`. */
declare function reads<Expected>(): <T>(
  type: T,
  ...proof: Same<ReadOf<T>, Expected> extends true ? [] : [never]
) => void;

reads<bigint>()(types.long);
reads<Long>()(types.longObject);
reads<Decimal>()(types.decimal);
reads<number | null>()(types.nullable(types.int));
reads<Set<Date>>()(types.frozen(types.set(types.timestamp)));
reads<Map<string, bigint[]>>()(types.map(types.utf8, types.list(types.varint)));
reads<[number | null, string | null]>()(types.tuple(types.int, types.utf8));
reads<{ zip: number | null }>()(types.udt('address', { zip: types.int }));
reads<{ a: number }>()(types.json<{ a: number }>());
reads<unknown>()(types.parse('LongType'));
// @ts-expect-error A long is not read as a number.
reads<number>()(types.long);

const event = types.composite(types.utf8, types.reversed(types.timeuuid), types.long);
reads<[string, string, bigint]>()(event);
reads<[string] | [string, string] | [string, string, bigint]>()(event.partial());
event.encode(['a', 'id', 1]);
event.partial().encode(['a']);
export const bounds: BoundOf<typeof event>[] = [['a'], ['a', new Date()], ['a', 'id', 1n]];
// @ts-expect-error A name needs every part.
event.encode(['a']);
// @ts-expect-error A Date is a bound, not a value.
event.partial().encode(['a', new Date()]);
// @ts-expect-error A bound has at least one part.
event.bound([], 'low', true);
// @ts-expect-error Only the last part may be a bound.
event.bound(['a', new Date(), 1n], 'low', true);

const dynamic = types.dynamicComposite({ s: types.utf8, l: types.long });
export const parts: WriteOf<typeof dynamic> = [
  ['s', 'a'],
  ['l', 1],
  ['Int32Type', 1],
];
export const texts: string[] = dynamic.decode(Buffer.of()).flatMap((part) => (part[0] === 's' ? [part[1]] : []));
// @ts-expect-error The alias decides the value's type.
dynamic.encode([['s', 1]]);
// @ts-expect-error The alias is not declared.
dynamic.encode([['x', 'a']]);

const url = types.custom({ base: types.utf8, encode: (value: URL) => value.href, decode: (text) => new URL(text) });
reads<URL>()(url);
const flag = types.custom({ base: types.int, decode: (stored) => stored > 0, encode: (value: boolean) => +value });
reads<boolean>()(flag);
// @ts-expect-error The encoder must give what the base takes.
types.custom({ base: types.int, encode: (value: URL) => value.href, decode: () => new URL('a:b') });

// @ts-expect-error An object has only text keys.
types.map(types.int, types.int).encode({ a: 1 });
// @ts-expect-error There is no such field.
types.udt('address', { zip: types.int }).encode({ zap: 1 });

export const counter: CounterType = types.counter;
// @ts-expect-error A long is not a counter.
export const notCounter: CounterType = types.long;
export const everyKind: AnyType[] = [types.counter, types.empty, event, event.partial(), dynamic, url];
