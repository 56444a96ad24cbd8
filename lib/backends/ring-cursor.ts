import { hasKnownTokens, type Partitioner, type Token } from '../cassandra/tokens/partitioners.js';
import { splitRange } from '../cassandra/tokens/split-range.js';
import { ProtocolError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import type { FamilyLayout } from '../model/layout.js';
import type { KeyedEntries, RowRange } from './requests.js';

/** How many parts a range is cut into when the server cannot read past its tombstones. */
const PARTS = 16;

/** A part of the ring that does not wrap. */
export type RingRange = Pick<RowRange, 'from' | 'to'>;

export function createStuckError(family: FamilyLayout): ProtocolError {
  return new ProtocolError(`Paging through ${quote(family.name)} does not advance: the server sent a page again`);
}

/** What is left of a range of rows: parts of the ring that do not wrap, in the order in which they are read. */
export class RingCursor {
  readonly #family: FamilyLayout;
  readonly #partitioner: Partitioner;
  readonly #ahead: RingRange[];
  /** The last key of a range that was cut into parts. A part that begins at a token has to end at one too. */
  #endKey: Buffer | undefined;

  constructor(family: FamilyLayout, partitioner: Partitioner, ranges: readonly RingRange[]) {
    this.#family = family;
    this.#partitioner = partitioner;
    this.#ahead = [...ranges];
  }

  get isDone(): boolean {
    return this.#ahead.length === 0;
  }

  get current(): RingRange {
    return this.#ahead[0]!;
  }

  /** Moves past a page of the current part, and gives those of its rows that lie in the range. */
  advance(rows: readonly KeyedEntries[], resumeAfter: Buffer | undefined): readonly KeyedEntries[] {
    const { from, to } = this.current;
    if ('key' in from && !from.inclusive && resumeAfter?.equals(from.key)) throw createStuckError(this.#family);
    if (resumeAfter) this.#ahead[0] = { from: { key: resumeAfter, inclusive: false }, to };
    else this.#ahead.shift();
    const endKey = this.#endKey;
    if (endKey === undefined) return rows;
    const endToken = this.#partitioner.getToken(endKey);
    return rows.filter(({ key }) => this.#partitioner.getToken(key) !== endToken || key.compare(endKey) <= 0);
  }

  /**
   * Cuts the current part into smaller ones, so that each has fewer tombstones than the server refuses to read past.
   * False if it is a single token. `probe` gets a range of one token first, which cannot be too heavy: if that fails
   * too, the cluster is at fault, and no cut would help.
   */
  async split(probe: (range: RingRange) => Promise<unknown>): Promise<boolean> {
    const partitioner = this.#partitioner;
    if (!hasKnownTokens(partitioner)) return false;
    const { from, to } = this.current;
    const toToken = (end: RingRange['from'] | NonNullable<RingRange['to']>) =>
      'key' in end ? partitioner.getToken(end.key) : end.token;
    const start = toToken(from);
    const end = to ? toToken(to) : partitioner.minToken;
    if (to !== undefined && start >= end) return false;
    // The row at which the last page ended is read again with the next, and may be the heavy one, so it is set apart.
    const cuts = splitRange(partitioner, start, end, PARTS).slice('key' in from ? 0 : 1, -1);
    const isLastToken = 'maxToken' in partitioner && start === partitioner.maxToken;
    if (cuts.length === 0 || isLastToken) return false;

    await probe({ from: { token: start }, to: { token: getNextToken(start) } });
    if (to && 'key' in to) this.#endKey = to.key;
    const starts = [from, ...cuts.map((token) => ({ token }))];
    const ends = [...cuts.map((token) => ({ token })), to && { token: end }];
    this.#ahead.splice(0, 1, ...starts.map((each, index) => ({ from: each, to: ends[index] })));
    return true;
  }
}

const getNextToken = (token: Token): Token => (typeof token === 'string' ? `${token}00` : token + 1n);
