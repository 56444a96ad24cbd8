// Cassandra's variant of MurmurHash3 x64 128. It runs for every routed call, so each 64-bit word is a pair of
// 32-bit integers, and the only bigint is the result.

/** A 64-bit word that changes in place, modulo 2^64. */
class Word {
  high = 0;
  low = 0;

  set(high: number, low: number): this {
    this.high = high;
    this.low = low;
    return this;
  }

  xor(high: number, low: number): this {
    return this.set(this.high ^ high, this.low ^ low);
  }

  add(high: number, low: number): this {
    const sum = (this.low + low) | 0;
    const carry = ((this.low & low) | ((this.low | low) & ~sum)) >>> 31;
    return this.set((this.high + high + carry) | 0, sum);
  }

  multiply(high: number, low: number): this {
    const crossed = (Math.imul(this.high, low) + Math.imul(this.low, high)) | 0;
    return this.set((multiplyHigh(this.low, low) + crossed) | 0, Math.imul(this.low, low));
  }

  /** By 1 to 31 bits. */
  rotateLeft(bits: number): this {
    const { high, low } = this;
    return this.set((high << bits) | (low >>> (32 - bits)), (low << bits) | (high >>> (32 - bits)));
  }

  swapHalves(): this {
    return this.set(this.low, this.high);
  }

  /** Xors the word with itself shifted right by 33. */
  fold(): this {
    return this.xor(0, this.high >>> 1);
  }
}

/** The upper 32 bits of an unsigned product, from 16-bit pieces so that none is lost. */
function multiplyHigh(a: number, b: number): number {
  const middle = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const otherMiddle = (Math.imul(a & 0xffff, b >>> 16) + (middle & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (middle >>> 16) + (otherMiddle >>> 16)) | 0;
}

const P_HIGH = 0x87c37b91 | 0;
const P_LOW = 0x114253d5;
const Q_HIGH = 0x4cf5ad43;
const Q_LOW = 0x2745937f;

const first = new Word();
const second = new Word();
const input = new Word();
const result = new DataView(new ArrayBuffer(8));

function readInt32LE(key: Uint8Array, at: number): number {
  return key[at]! | (key[at + 1]! << 8) | (key[at + 2]! << 16) | (key[at + 3]! << 24);
}

function loadWord(key: Uint8Array, at: number): void {
  input.set(readInt32LE(key, at + 4), readInt32LE(key, at));
}

/** Up to eight bytes of the tail. Cassandra extends the sign of each, which the published algorithm does not. */
function loadTail(key: Uint8Array, start: number): void {
  input.set(0, 0);
  for (let index = 0; index < 8 && start + index < key.length; index++) {
    const signed = (key[start + index]! << 24) >> 24;
    if (index < 4) input.xor(signed >> 31, signed << (8 * index));
    else input.xor(signed << (8 * (index - 4)), 0);
  }
}

function mixIntoFirst(): void {
  input.multiply(P_HIGH, P_LOW).rotateLeft(31).multiply(Q_HIGH, Q_LOW);
  first.xor(input.high, input.low);
}

function mixIntoSecond(): void {
  input.multiply(Q_HIGH, Q_LOW).swapHalves().rotateLeft(1).multiply(P_HIGH, P_LOW);
  second.xor(input.high, input.low);
}

function mixBlock(key: Uint8Array, at: number): void {
  loadWord(key, at);
  mixIntoFirst();
  first.rotateLeft(27).add(second.high, second.low).multiply(0, 5).add(0, 0x52dce729);
  loadWord(key, at + 8);
  mixIntoSecond();
  second.rotateLeft(31).add(first.high, first.low).multiply(0, 5).add(0, 0x38495ab5);
}

function avalanche(word: Word): void {
  word.fold().multiply(0xff51afd7 | 0, 0xed558ccd | 0);
  word.fold().multiply(0xc4ceb9fe | 0, 0x1a85ec53);
  word.fold();
}

/** The first half of the hash, with seed 0, as a signed integer. */
export function murmur3(key: Uint8Array): bigint {
  first.set(0, 0);
  second.set(0, 0);
  const tail = key.length & ~15;
  for (let at = 0; at < tail; at += 16) mixBlock(key, at);
  loadTail(key, tail);
  mixIntoFirst();
  loadTail(key, tail + 8);
  mixIntoSecond();

  first.xor(0, key.length);
  second.xor(0, key.length);
  first.add(second.high, second.low);
  second.add(first.high, first.low);
  avalanche(first);
  avalanche(second);
  first.add(second.high, second.low);
  result.setInt32(0, first.high);
  result.setInt32(4, first.low);
  return result.getBigInt64(0);
}
