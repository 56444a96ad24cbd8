// The values of a fixed-width type can be numbered in the server's order. Neighbours then differ in rank by one.

/** The numbering of one type's values. */
export interface Ranks {
  readonly least: bigint;
  readonly greatest: bigint;
  getRank(value: Buffer): bigint;
  valueAt(rank: bigint): Buffer;
}

interface Ranking {
  toRank(bits: bigint): bigint;
  fromRank(rank: bigint): bigint;
  readonly least?: bigint;
  readonly greatest?: bigint;
}

const ones = (count: number) => (1n << BigInt(count)) - 1n;
const topBit = (size: number) => 1n << BigInt(8 * size - 1);
const toHex = (bits: bigint, size: number) => bits.toString(16).padStart(2 * size, '0');

export function createRanks(size: number, ranking: Ranking = flipBits(0n)): Ranks {
  const { least = 0n, greatest = ones(8 * size) } = ranking;
  return {
    least,
    greatest,
    getRank: (value) => ranking.toRank(BigInt(`0x${value.toString('hex')}`)),
    valueAt: (rank) => Buffer.from(toHex(ranking.fromRank(rank), size), 'hex'),
  };
}

/** Signed parts sort as unsigned ones do once their sign bits are flipped. */
function flipBits(mask: bigint): Ranking {
  return { toRank: (bits) => bits ^ mask, fromRank: (rank) => rank ^ mask };
}

const rankSigned = (size: number) => createRanks(size, flipBits(topBit(size)));

/** All NaNs are one name, just above infinity. */
function rankFloats(size: number, infinity: bigint): Ranks {
  const sign = topBit(size);
  const all = ones(8 * size);
  const greatest = (infinity + 1n) ^ sign;
  return createRanks(size, {
    toRank: (bits) => ((bits & ~sign) > infinity ? greatest : bits ^ (bits & sign ? all : sign)),
    fromRank: (rank) => rank ^ (rank & sign ? sign : all),
    least: (infinity | sign) ^ all,
    greatest,
  });
}

/** Puts the hex digits of a UUID in another order. */
function reorderDigits(pattern: RegExp, order: string): (bits: bigint) => bigint {
  return (bits) => BigInt(`0x${toHex(bits, 16).replace(pattern, order)}`);
}

const timeToFront = reorderDigits(/^(.{8})(.{4})(.{4})/, '$3$2$1');
const timeFromFront = reorderDigits(/^(.{4})(.{4})(.{8})/, '$3$2$1');
const versionToFront = reorderDigits(/^(.{12})(.)/, '$2$1');
const versionFromFront = reorderDigits(/^(.)(.{12})/, '$2$1');
const SIGNED_TAIL = 0x8080_8080_8080_8080n;

const timeUuids = createRanks(16, {
  toRank: (bits) => timeToFront(bits) ^ SIGNED_TAIL,
  fromRank: (rank) => timeFromFront(rank ^ SIGNED_TAIL),
  least: 1n << 124n,
  greatest: ones(125),
});

const uuids = createRanks(16, {
  toRank: (bits) => (((bits >> 76n) & 15n) === 1n ? timeToFront(bits) : versionToFront(bits)),
  fromRank: (rank) => (rank >> 124n === 1n ? timeFromFront(rank) : versionFromFront(rank)),
});

/** By the type's class name. */
export const FIXED_WIDTH: ReadonlyMap<string, Ranks> = new Map([
  [
    'BooleanType',
    createRanks(1, { toRank: (bits) => (bits === 0n ? 0n : 1n), fromRank: (rank) => rank, greatest: 1n }),
  ],
  ['ByteType', rankSigned(1)],
  ['ShortType', rankSigned(2)],
  ['Int32Type', rankSigned(4)],
  ['LongType', rankSigned(8)],
  ['TimestampType', rankSigned(8)],
  ['DateType', createRanks(8)],
  ['SimpleDateType', createRanks(4)],
  ['TimeType', createRanks(8)],
  ['FloatType', rankFloats(4, 0x7f80_0000n)],
  ['DoubleType', rankFloats(8, 0x7ff0_0000_0000_0000n)],
  ['TimeUUIDType', timeUuids],
  ['UUIDType', uuids],
  ['LexicalUUIDType', createRanks(16, flipBits(topBit(16) | topBit(8)))],
]);
