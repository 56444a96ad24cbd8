// Thrift knows only inclusive bounds, and does not always honour an open one. Both can be had from the comparator:
// an exclusive bound is its neighbour, inclusive, and an open one is the type's first or last value.

import { types } from '../../../types/index.js';
import { createRanks, FIXED_WIDTH, type Ranks } from '../../../types/ranks.js';
import type { AnyType } from '../../../types/type.js';

/** What is known of a type's values in ascending order. `undefined` means that bytes cannot say it. */
export interface Sequence {
  /** A bound that no name of at most `room` bytes is below. */
  first(room: number): Buffer | undefined;
  /** A bound that no such name is above. */
  last(room: number): Buffer | undefined;
  /** An inclusive bound that takes in every such name below this one and no other; `null` if there is none. */
  before(name: Buffer, room: number): Buffer | null | undefined;
  /** The same for the names above it. */
  after(name: Buffer, room: number): Buffer | null | undefined;
}

const ZERO = Buffer.of(0);
/** The greatest character of each length in UTF-8. */
const LAST_CHARACTERS = ['', '\x7f', '\u07ff', '\uffff', '\u{10ffff}'] as const;

const unknown = () => undefined;
const UNKNOWN: Sequence = { first: unknown, last: unknown, before: unknown, after: unknown };

function createFixedWidthSequence(ranks: Ranks): Sequence {
  const step = (name: Buffer, by: bigint) => {
    const rank = ranks.getRank(name) + by;
    return rank < ranks.least || rank > ranks.greatest ? null : ranks.valueAt(rank);
  };
  return {
    first: () => ranks.valueAt(ranks.least),
    last: () => ranks.valueAt(ranks.greatest),
    before: (name) => step(name, -1n),
    after: (name) => step(name, 1n),
  };
}

/** Strings in byte order. `lower` takes one from the last unit, and `last` is the greatest possible ending. */
function createStringSequence(lower: (name: Buffer) => Buffer, last: (room: number) => Buffer): Sequence {
  return {
    first: () => ZERO,
    last,
    before(name, room) {
      if (name.at(-1) === 0) return name.length === 1 ? null : name.subarray(0, -1);
      const stem = lower(name);
      return stem.length <= room ? Buffer.concat([stem, last(room - stem.length)]) : undefined;
    },
    after: (name, room) => (name.length < room ? Buffer.concat([name, ZERO]) : undefined),
  };
}

function decrementLastByte(name: Buffer): Buffer {
  return Buffer.concat([name.subarray(0, -1), Buffer.of(name.at(-1)! - 1)]);
}

function decrementLastCharacter(name: Buffer): Buffer {
  const start = name.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
  const code = name.toString('utf8', start).codePointAt(0)!;
  const belowSurrogates = 0xd7ff;
  const previous = String.fromCodePoint(code === 0xe000 ? belowSurrogates : code - 1);
  return Buffer.concat([name.subarray(0, start), Buffer.from(previous)]);
}

function createGreatestText(room: number): Buffer {
  return Buffer.from(LAST_CHARACTERS[4].repeat(room >> 2) + LAST_CHARACTERS[room & 3]!);
}

const VARINTS: Sequence = {
  first: (room) => Buffer.alloc(room).fill(0x80, 0, 1),
  last: (room) => Buffer.alloc(room, 0xff).fill(0x7f, 0, 1),
  before: (name) => types.varint.encode(types.varint.decode(name) - 1n),
  after: (name) => types.varint.encode(types.varint.decode(name) + 1n),
};

/** In byte order, each IPv4 address lies just before the IPv6 addresses that begin with its bytes. */
function createAddressSequence(): Sequence {
  const wide = createFixedWidthSequence(createRanks(16));
  const widen = (name: Buffer) => Buffer.concat([name], 16);
  const narrow = (name: Buffer | null | undefined) =>
    name?.subarray(4).every((byte) => byte === 0) ? name.subarray(0, 4) : name;
  return {
    first: () => Buffer.alloc(4),
    last: (room) => wide.last(room),
    before: (name, room) =>
      name.length === 16 && narrow(name) !== name ? narrow(name) : wide.before(widen(name), room),
    after: (name, room) => (name.length === 4 ? widen(name) : narrow(wide.after(name, room))),
  };
}

const SCALARS: ReadonlyMap<string, Sequence> = new Map([
  ...Array.from(FIXED_WIDTH, ([className, ranks]) => [className, createFixedWidthSequence(ranks)] as const),
  ['BytesType', createStringSequence(decrementLastByte, (room) => Buffer.alloc(room, 0xff))],
  ['AsciiType', createStringSequence(decrementLastByte, (room) => Buffer.alloc(room, 0x7f))],
  ['UTF8Type', createStringSequence(decrementLastCharacter, createGreatestText)],
  ['IntegerType', VARINTS],
  ['InetAddressType', createAddressSequence()],
]);

/** A composite that ends in -1 lies just before itself and all names under it, and one that ends in 1 after them. */
function createCompositeSequence(firstPart: Sequence, emptyIsLast = false): Sequence {
  const empty = Buffer.alloc(0);
  const prefix = (part: Buffer | undefined, end: number) =>
    part && Buffer.concat([Buffer.of(part.length >> 8, part.length), part, Buffer.of(end)]);
  return {
    ...UNKNOWN,
    first: (room) => prefix(emptyIsLast ? firstPart.first(room - 3) : empty, -1),
    last: (room) => prefix(emptyIsLast ? empty : firstPart.last(room - 3), 1),
    before: (name) => Buffer.concat([name.subarray(0, -1), Buffer.of(-1)]),
  };
}

/**
 * Parts of different types sort by class name, so the first and last built-in classes give the extremes. Only user
 * types, vectors and unknown classes can sort beyond them.
 */
function createDynamicCompositeSequence(aliases: readonly AnyType[]): Sequence {
  const anyParts = { ...createCompositeSequence(UNKNOWN), first: unknown };
  if (aliases.some(({ shape }) => ['udt', 'vector', 'unknown'].includes(shape.kind))) return anyParts;
  const prefix = (className: string, part: Buffer, end: number) =>
    Buffer.of(0, className.length, ...Buffer.from(className), 0, part.length, ...part, end);
  return {
    ...anyParts,
    first: () => prefix('AsciiType', Buffer.alloc(0), -1),
    last: () => prefix('UUIDType', Buffer.alloc(16, 0xff), 1),
  };
}

/** The last list is the last element, as many times as a name has room for. */
function createListSequence(elements: Sequence): Sequence {
  const last = (room: number) => {
    const element = elements.last(room - 8);
    if (element === undefined) return undefined;
    const length = Math.floor((room - 4) / (4 + element.length));
    return types.list(types.bytes).encode(Array.from({ length }, () => element));
  };
  return { ...UNKNOWN, first: () => Buffer.alloc(4), last };
}

function reverseSequence(of: Sequence): Sequence {
  return {
    first: (room) => of.last(room),
    last: (room) => of.first(room),
    before: (name, room) => of.after(name, room),
    after: (name, room) => of.before(name, room),
  };
}

export function getSequence({ shape }: AnyType): Sequence {
  switch (shape.kind) {
    case 'scalar':
      return SCALARS.get(shape.className) ?? UNKNOWN;
    case 'frozen':
      return getSequence(shape.of);
    case 'reversed':
      return reverseSequence(getSequence(shape.of));
    case 'list':
      return createListSequence(getSequence(shape.of));
    case 'composite':
      return createCompositeSequence(getSequence(shape.parts[0]!), shape.parts[0]!.shape.kind === 'reversed');
    case 'dynamicComposite':
      return createDynamicCompositeSequence([...shape.aliases.values()]);
    default:
      return UNKNOWN;
  }
}
