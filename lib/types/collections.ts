import { isMap, isSet } from 'node:util/types';
import { addErrorContext } from '../errors/wording.js';
import { type Codec, invalidBytes, invalidValue, isPlainObject } from './codec.js';
import { ElementsCodec } from './elements.js';
import { int32At } from './scalar.js';
import type { Shape } from './type.js';

/** A count, then that many entries. An entry is one element, or in a map two. */
abstract class CollectionCodec extends ElementsCodec {
  protected readonly headerSize = 4;
  readonly #entryTypes: readonly Codec[];

  constructor(shape: Shape, ...entryTypes: Codec[]) {
    super(shape);
    this.#entryTypes = entryTypes;
  }

  protected typeAt(index: number): Codec {
    return this.#entryTypes[index % this.#entryTypes.length]!;
  }

  protected describePosition(index: number): string {
    return `element ${index + 1}`;
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    this.#checkCount(this.validateElements(buffer, start, end, false), buffer, start, end);
  }

  protected readAll(buffer: Buffer, start: number, end: number): unknown[] {
    const values = this.readElements(buffer, start, end, false);
    this.#checkCount(values.length, buffer, start, end);
    return values;
  }

  #checkCount(elements: number, buffer: Buffer, start: number, end: number): void {
    if (elements === int32At(buffer, start) * this.#entryTypes.length) return;
    throw invalidBytes('a count and that many elements', end - start, 'with another number of them');
  }

  /** Sets and maps lie in the order of their keys, each of which the server must see once. */
  protected joinSorted(entries: Buffer[][], given: unknown): Buffer {
    const keyType = this.typeAt(0);
    const byKey = (a: Buffer[], b: Buffer[]) => keyType.compare(a[0]!, b[0]!);
    entries.sort(byKey);
    if (entries.some((entry, index) => index > 0 && byKey(entries[index - 1]!, entry) === 0)) {
      const what = this.shape.kind === 'map' ? 'keys' : 'elements';
      throw invalidValue(`distinct ${what}`, given, 'with two that are equal');
    }
    return this.join(entries.flat(), entries.length);
  }

  /** JavaScript takes 0 and -0 for one key, and stored bytes may repeat one. */
  protected checkNoDuplicates<Keyed extends { size: number }>(keyed: Keyed, count: number, length: number): Keyed {
    if (keyed.size === count) return keyed;
    throw invalidBytes(`a ${this.shape.kind} without repeats`, length, 'with one');
  }
}

export class ListCodec extends CollectionCodec {
  constructor(of: Codec) {
    super({ kind: 'list', of }, of);
  }

  encode(value: unknown): Buffer {
    if (!Array.isArray(value)) throw invalidValue('an array', value);
    const elements = Array.from(value, (element, index) => this.encodeElement(index, element));
    return this.join(elements, elements.length);
  }

  read(buffer: Buffer, start: number, end: number): unknown[] {
    return this.readAll(buffer, start, end);
  }
}

export class SetCodec extends CollectionCodec {
  constructor(of: Codec) {
    super({ kind: 'set', of }, of);
  }

  encode(value: unknown): Buffer {
    if (!isSet(value) && !Array.isArray(value)) throw invalidValue('a Set or an array', value);
    const entries = Array.from(value, (element, index) => [this.encodeElement(index, element)]);
    return this.joinSorted(entries, value);
  }

  read(buffer: Buffer, start: number, end: number): Set<unknown> {
    const values = this.readAll(buffer, start, end);
    return this.checkNoDuplicates(new Set(values), values.length, end - start);
  }
}

function toPairs(value: unknown): Iterable<unknown> {
  if (isMap(value) || Array.isArray(value)) return value;
  if (isPlainObject(value)) return Object.entries(value);
  throw invalidValue('a Map, an array of pairs or an object', value);
}

export class MapCodec extends CollectionCodec {
  constructor(key: Codec, value: Codec) {
    super({ kind: 'map', key, value }, key, value);
  }

  protected override describePosition(index: number): string {
    return `${index % 2 === 0 ? 'key' : 'value'} ${(index >> 1) + 1}`;
  }

  encode(value: unknown): Buffer {
    const entries = Array.from(toPairs(value), (pair, index) => {
      if (!Array.isArray(pair) || pair.length !== 2) {
        throw addErrorContext(invalidValue('a [key, value] pair', pair), `entry ${index + 1}`);
      }
      return [this.encodeElement(2 * index, pair[0]), this.encodeElement(2 * index + 1, pair[1])];
    });
    return this.joinSorted(entries, value);
  }

  read(buffer: Buffer, start: number, end: number): Map<unknown, unknown> {
    const values = this.readAll(buffer, start, end);
    const map = new Map<unknown, unknown>();
    for (let index = 0; index < values.length; index += 2) map.set(values[index], values[index + 1]);
    return this.checkNoDuplicates(map, values.length / 2, end - start);
  }
}
