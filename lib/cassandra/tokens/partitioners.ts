import { InvalidArgumentError, UnsupportedError } from '../../errors/index.js';
import { describeKind, quote } from '../../errors/wording.js';
import { murmur3 } from './murmur3.js';

/** A bigint, or under an ordered partitioner lower-case hex. `<` orders tokens, and `String()` gives their text. */
export type Token = bigint | string;

export interface Partitioner {
  /** The class name without its package. */
  readonly name: string;
  /** Whether rows lie in the order of their keys' bytes. */
  readonly ordered: boolean;
  /** Below every key's token. As the end of a range it means the end of the ring. */
  readonly minToken: Token;
  getToken(key: Uint8Array): Token;
  /** Throws `InvalidArgumentError` for text that is no token of this partitioner. */
  parseToken(text: string): Token;
}

/** A partitioner whose tokens are integers. */
export interface HashPartitioner extends Partitioner {
  readonly minToken: bigint;
  readonly maxToken: bigint;
}

export const isHashPartitioner = (partitioner: Partitioner): partitioner is HashPartitioner =>
  'maxToken' in partitioner;

function createTokenError(partitioner: string, expected: string, text: unknown): InvalidArgumentError {
  const given = typeof text === 'string' ? quote(text) : describeKind(text);
  return new InvalidArgumentError(`Bad token for ${partitioner}: expected ${expected}, got ${given}`);
}

function createHashPartitioner(
  name: string,
  minToken: bigint,
  maxToken: bigint,
  hash: (key: Uint8Array) => bigint,
): HashPartitioner {
  return {
    name,
    ordered: false,
    minToken,
    maxToken,
    getToken: (key) => (key.length === 0 ? minToken : hash(key)),
    parseToken(text) {
      const token = typeof text === 'string' && /^-?\d{1,40}$/.test(text) ? BigInt(text) : undefined;
      if (token !== undefined && token >= minToken && token <= maxToken) return token;
      throw createTokenError(name, `decimal text from ${minToken} to ${maxToken}`, text);
    },
  };
}

const MIN_INT64 = -(2n ** 63n);
const MAX_INT64 = 2n ** 63n - 1n;

const MURMUR3 = createHashPartitioner('Murmur3Partitioner', MIN_INT64, MAX_INT64, (key) => {
  const hash = murmur3(key);
  // The minimum token belongs to no key.
  return hash === MIN_INT64 ? MAX_INT64 : hash;
});

const RANDOM = createHashPartitioner('RandomPartitioner', -1n, 2n ** 127n, (key) => {
  // Loaded on first use, so that importing the package does not pay for it.
  const { createHash } = process.getBuiltinModule('node:crypto');
  const hash = BigInt.asIntN(128, BigInt(`0x${createHash('md5').update(key).digest('hex')}`));
  return hash < 0n ? -hash : hash;
});

const BYTE_ORDERED: Partitioner = {
  name: 'ByteOrderedPartitioner',
  ordered: true,
  minToken: '',
  getToken: (key) => Buffer.from(key.buffer, key.byteOffset, key.length).toString('hex'),
  parseToken(text) {
    if (typeof text === 'string' && text.length % 2 === 0 && /^[\da-f]*$/i.test(text)) return text.toLowerCase();
    throw createTokenError('ByteOrderedPartitioner', 'pairs of hex digits', text);
  },
};

export function createPartitionerError(name: string): UnsupportedError {
  return new UnsupportedError(
    `Tokens of ${quote(name)} cannot be worked out; only those of Murmur3Partitioner, RandomPartitioner and ` +
      'ByteOrderedPartitioner can. Read its rows by key',
  );
}

/** Calls by key need no token, so a client can still work with a cluster that has this partitioner. */
function createUnknownPartitioner(name: string): Partitioner {
  const refuse = () => {
    throw createPartitionerError(name);
  };
  return { name, ordered: false, minToken: '', getToken: refuse, parseToken: refuse };
}

/** Takes the class name with or without its package. */
export function getPartitioner(className: string): Partitioner {
  const name = className.slice(className.lastIndexOf('.') + 1);
  return [MURMUR3, RANDOM, BYTE_ORDERED].find((known) => known.name === name) ?? createUnknownPartitioner(name);
}

/** Whether the client can work out the tokens of keys. */
export function hasKnownTokens(partitioner: Partitioner): boolean {
  return partitioner.ordered || isHashPartitioner(partitioner);
}
