// The server's notation, such as `CompositeType(UTF8Type,ReversedType(LongType))`. The types that come out read
// whatever a live family may hold: an empty value is null, and a composite may be a prefix.

import { isUtf8 } from 'node:buffer';
import { BoundedMap } from '../calls/bounded-map.js';
import type { Codec } from './codec.js';
import { ListCodec, MapCodec, SetCodec } from './collections.js';
import { Composite } from './composite.js';
import { DynamicComposite, isAlias } from './dynamic-composite.js';
import { MARSHAL_PACKAGE } from './notation.js';
import { counter, decimal, double, float, int, long, smallint, tinyint, varint } from './numbers.js';
import { Scanner } from './scanner.js';
import { date, duration, legacyTimestamp, time, timestamp } from './temporal.js';
import { ascii, boolean, bytes, empty, inet, unknownType, utf8 } from './text.js';
import { Tuple, UserType } from './tuples.js';
import { lexicalUuid, timeuuid, uuid } from './uuid.js';
import { createLiveVector, isVectorLength, VECTOR_LENGTHS } from './vector.js';
import { Frozen, Nullable, Reversed } from './wrappers.js';

const WORD = /[\w.$+&-]+/y;
const CLASS_NAME = /[A-Za-z_$][\w.$]*/y;
const HEX = /(?:[\da-f]{2})+/iy;
const OPENING = /(?=\()/y;
const CLOSING = /(?=\))/y;
const MAX_CACHED = 1_000;

export function readEmptyAsNull(type: Codec): Codec {
  return type.readsEmpty ? type : new Nullable(type);
}

const NUMBERS = [tinyint, smallint, int, long, varint, float, double, decimal];
const TIMES = [timestamp, legacyTimestamp, date, time, duration];
const OTHERS = [bytes, ascii, utf8, boolean, inet, empty, uuid, timeuuid, lexicalUuid];
const SCALARS = new Map<string, Codec>([
  ...[...NUMBERS, ...TIMES, ...OTHERS].map((type) => [type.notation, readEmptyAsNull(type)] as const),
  [counter.notation, counter],
]);

function readHexName(scanner: Scanner): string {
  const name = Buffer.from(scanner.expectMatch(HEX, 'a name in hex'), 'hex');
  if (!isUtf8(name)) throw scanner.syntaxError('a name in UTF-8');
  return name.toString();
}

/** Reads `name`, `separator`, type, as often as it comes. */
function readNamedTypes(scanner: Scanner, readName: () => string, separator: string): Map<string, Codec> {
  const named = new Map<string, Codec>();
  scanner.readList(() => {
    const name = readName();
    if (named.has(name)) throw scanner.syntaxError('a name that has not been used');
    scanner.expect(separator);
    named.set(name, readType(scanner));
  });
  return named;
}

function readUserType(scanner: Scanner): Codec {
  const keyspace = scanner.match(WORD);
  scanner.expect(',');
  const name = readHexName(scanner);
  scanner.expect(',');
  const fields = readNamedTypes(scanner, () => readHexName(scanner), ':');
  return new UserType(keyspace, name, fields);
}

function readDynamicComposite(scanner: Scanner): Codec {
  const readAlias = () => {
    const alias = scanner.expectMatch(WORD, 'an alias');
    if (!isAlias(alias)) throw scanner.syntaxError('an alias of one character');
    return alias;
  };
  const aliases = scanner.match(CLOSING) === undefined ? readNamedTypes(scanner, readAlias, '=>') : new Map();
  return new DynamicComposite(aliases, parseCodec);
}

function readMap(scanner: Scanner): Codec {
  const key = readType(scanner);
  scanner.expect(',');
  return new MapCodec(key, readType(scanner));
}

/** Reads what follows a vector's element type, in either notation. */
export function readVectorOf(element: Codec, scanner: Scanner): Codec {
  scanner.expect(',');
  const length = Number(scanner.expectMatch(/\d+/y, 'a length'));
  if (!isVectorLength(length)) throw scanner.syntaxError(VECTOR_LENGTHS);
  return createLiveVector(element, length);
}

const readTypes = (scanner: Scanner) => scanner.readList(() => readType(scanner));

/** Each reads what stands between its class's parentheses. */
const CONTAINERS = new Map<string, (scanner: Scanner) => Codec>([
  ['ReversedType', (scanner) => new Reversed(readType(scanner))],
  ['FrozenType', (scanner) => new Frozen(readType(scanner))],
  ['ListType', (scanner) => new ListCodec(readType(scanner))],
  ['SetType', (scanner) => new SetCodec(readType(scanner))],
  ['MapType', readMap],
  ['VectorType', (scanner) => readVectorOf(readType(scanner), scanner)],
  ['TupleType', (scanner) => new Tuple(readTypes(scanner))],
  ['CompositeType', (scanner) => new Composite(readTypes(scanner), 'always')],
  ['DynamicCompositeType', readDynamicComposite],
  ['UserType', readUserType],
]);

/** Old schemas and Hector write `LongType(reversed=true)`. */
function readScalarOptions(scanner: Scanner, type: Codec): Codec {
  if (!scanner.take('reversed')) return type;
  const isReversed = !scanner.take('=') || scanner.expectMatch(/true|false/y, 'true or false') === 'true';
  return isReversed ? new Reversed(type) : type;
}

/** Skips an unknown class's parameters, checking only that their parentheses match. */
function readUnknownParameters(scanner: Scanner): string {
  return scanner.readEnclosed('(', ')', () => {
    let text = '';
    while (scanner.match(CLOSING) === undefined) {
      text +=
        scanner.match(OPENING) === undefined
          ? scanner.expectMatch(/[ -'*-~]+/y, '")"')
          : readUnknownParameters(scanner);
    }
    return `(${text})`;
  });
}

function readType(scanner: Scanner): Codec {
  const written = scanner.expectMatch(CLASS_NAME, 'a class name');
  const className = written.startsWith(MARSHAL_PACKAGE) ? written.slice(MARSHAL_PACKAGE.length) : written;
  const hasParameters = scanner.match(OPENING) !== undefined;
  if (className === 'DynamicCompositeType' && !hasParameters)
    return readEmptyAsNull(new DynamicComposite(new Map(), parseCodec));

  const readContainer = CONTAINERS.get(className);
  if (readContainer) return readEmptyAsNull(scanner.readEnclosed('(', ')', () => readContainer(scanner)));
  const scalar = SCALARS.get(className);
  if (scalar) return hasParameters ? scanner.readEnclosed('(', ')', () => readScalarOptions(scanner, scalar)) : scalar;
  return unknownType(hasParameters ? written + readUnknownParameters(scanner) : written);
}

/** Dynamic composites bring type names in their data, so it needs a limit. */
const cache = new BoundedMap<string, Codec>(MAX_CACHED);

export function parseCodec(text: string): Codec {
  let type = cache.get(text);
  if (type === undefined) {
    const scanner = new Scanner(text);
    type = scanner.readToEnd(() => readType(scanner));
    cache.set(text, type);
  }
  return type;
}
