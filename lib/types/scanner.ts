import { InvalidArgumentError } from '../errors/index.js';
import { quote, wrongArgument } from '../errors/wording.js';

const MAX_LENGTH = 65_535;
const MAX_DEPTH = 64;
const SPACE = /\s*/y;

/** Reads a type's text from left to right, skipping white space. */
export class Scanner {
  readonly #text: string;
  #at = 0;
  #depth = 0;

  constructor(text: unknown) {
    if (typeof text !== 'string') throw wrongArgument('Cannot parse a type', 'a string', text);
    this.#text = text;
    if (text.length > MAX_LENGTH) throw this.syntaxError(`at most ${MAX_LENGTH} characters`);
  }

  syntaxError(expected: string): InvalidArgumentError {
    const place = `character ${this.#at + 1}`;
    return new InvalidArgumentError(`Cannot parse the type ${quote(this.#text)}: expected ${expected} at ${place}`);
  }

  /** Takes what a sticky pattern matches here, if anything. */
  match(pattern: RegExp): string | undefined {
    this.#skipSpace();
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  expectMatch(pattern: RegExp, expected: string): string {
    const found = this.match(pattern);
    if (found === undefined) throw this.syntaxError(expected);
    return found;
  }

  take(symbol: string): boolean {
    this.#skipSpace();
    const isThere = this.#text.startsWith(symbol, this.#at);
    if (isThere) this.#at += symbol.length;
    return isThere;
  }

  expect(symbol: string): void {
    if (!this.take(symbol)) throw this.syntaxError(`"${symbol}"`);
  }

  /** Reads what stands between two brackets. */
  readEnclosed<Inside>(open: string, close: string, read: () => Inside): Inside {
    this.expect(open);
    if (++this.#depth > MAX_DEPTH) throw this.syntaxError(`at most ${MAX_DEPTH} levels of nesting`);
    const inside = read();
    this.#depth--;
    this.expect(close);
    return inside;
  }

  /** Reads one or more items with commas between them. */
  readList<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.take(',')) items.push(read());
    return items;
  }

  /** Reads the whole text as one thing. */
  readToEnd<Whole>(read: () => Whole): Whole {
    const whole = read();
    this.expectMatch(/$/y, 'the end');
    return whole;
  }

  #skipSpace(): void {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.#text);
    this.#at = SPACE.lastIndex;
  }
}
