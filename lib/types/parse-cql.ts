// CQL's notation, as `system_schema` has it: `frozen<map<text, int>>`, a quoted class, or a user type's name.

import { quote } from '../errors/wording.js';
import { type Codec, toCodec } from './codec.js';
import { ListCodec, MapCodec, SetCodec } from './collections.js';
import { CQL_NAMES } from './notation.js';
import { parseCodec, readEmptyAsNull, readVectorOf } from './parse.js';
import { Scanner } from './scanner.js';
import { Tuple } from './tuples.js';
import type { AnyType } from './type.js';
import { Frozen } from './wrappers.js';

/** Gives the user type of that name, if the keyspace has one. */
export type UdtLookup = (name: string) => AnyType | undefined;

const WORD = /[a-z]\w*/iy;
const QUOTED_NAME = /"(?:[^"]|"")+"/y;
const QUOTED_CLASS = /'(?:[^']|'')+'/y;

const CLASS_NAMES = new Map([
  ...[...CQL_NAMES].map(([className, word]) => [word, className] as const),
  ['varchar', 'UTF8Type'],
  ['empty', 'EmptyType'],
]);

function unquote(quoted: string): string {
  const mark = quoted.charAt(0);
  return quoted.slice(1, -1).replaceAll(mark + mark, mark);
}

class CqlTypeReader {
  readonly #scanner: Scanner;
  readonly #lookUpUdt: UdtLookup | undefined;

  constructor(scanner: Scanner, lookUpUdt: UdtLookup | undefined) {
    this.#scanner = scanner;
    this.#lookUpUdt = lookUpUdt;
  }

  type(): Codec {
    const quotedClass = this.#scanner.match(QUOTED_CLASS);
    if (quotedClass !== undefined) return parseCodec(unquote(quotedClass));
    const quotedName = this.#scanner.match(QUOTED_NAME);
    if (quotedName !== undefined) return this.#userType(unquote(quotedName));

    const word = this.#scanner.expectMatch(WORD, 'a type').toLowerCase();
    if (this.#scanner.match(/(?=<)/y) !== undefined) {
      return readEmptyAsNull(this.#scanner.readEnclosed('<', '>', () => this.#container(word)));
    }
    const className = CLASS_NAMES.get(word);
    return className === undefined ? this.#userType(word) : parseCodec(className);
  }

  #container(word: string): Codec {
    switch (word) {
      case 'frozen':
        return new Frozen(this.type());
      case 'list':
        return new ListCodec(this.type());
      case 'set':
        return new SetCodec(this.type());
      case 'tuple':
        return new Tuple(this.#scanner.readList(() => this.type()));
      case 'map':
        return new MapCodec(this.#typeBeforeComma(), this.type());
      case 'vector':
        return readVectorOf(this.type(), this.#scanner);
      default:
        throw this.#scanner.syntaxError('frozen, list, set, map, tuple or vector before "<"');
    }
  }

  #typeBeforeComma(): Codec {
    const type = this.type();
    this.#scanner.expect(',');
    return type;
  }

  #userType(name: string): Codec {
    const type = this.#lookUpUdt?.(name);
    if (type === undefined) throw this.#scanner.syntaxError(`a known type in place of ${quote(name)}`);
    return readEmptyAsNull(toCodec(type, `User type ${quote(name)}`));
  }
}

/** Reads a type in CQL's notation. As with `parseType`, an empty value is null. */
export function parseCqlType(text: string, lookUpUdt?: UdtLookup): AnyType {
  const scanner = new Scanner(text);
  return scanner.readToEnd(() => new CqlTypeReader(scanner, lookUpUdt).type());
}
