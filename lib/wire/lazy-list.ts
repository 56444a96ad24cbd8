import { copyBytes, viewBytes } from '../types/bytes.js';
import { Reader } from './reader.js';
import { STRUCT } from './runtime.js';

/** How to handle a list's elements in the form that nearly all of them have. */
export interface UsualForm<Element> {
  /** Steps over an element that has this form and is whole. Otherwise it stays where it is, and says so. */
  skip(reader: Reader): boolean;
  /** Makes an element that `skip` has stepped over. */
  readAt(reader: Reader, start: number): Element;
}

/**
 * A list whose usual elements stay in their frame, and are made anew each time they are asked for. Made in advance they
 * would outlive their use: the promises of a call that was long in flight are old to the garbage collector, which then
 * keeps and copies all that they hold.
 */
export class LazyList<Element extends object> implements Iterable<Element> {
  readonly #frame: Reader;
  readonly #form: UsualForm<Element>;
  readonly #readElement: (reader: Reader) => Element;
  /** Where the list lies in the frame. */
  readonly #start: number;
  readonly #end: number;
  /** An offset for each usual element, and any other itself. */
  readonly #items: readonly (number | Element)[];

  constructor(reader: Reader, form: UsualForm<Element>, readElement: (reader: Reader) => Element) {
    this.#start = reader.position;
    const items = new Array<number | Element>(reader.beginList(STRUCT));
    for (let index = 0; index < items.length; index++) {
      const start = reader.position;
      items[index] = form.skip(reader) ? start : readElement(reader);
    }
    this.#end = reader.position;
    this.#frame = reader;
    this.#form = form;
    this.#readElement = readElement;
    this.#items = items;
  }

  get length(): number {
    return this.#items.length;
  }

  get byteLength(): number {
    return this.#end - this.#start;
  }

  /** The same list in bytes of its own, so that keeping it does not keep the rest of the frame. */
  copy(): LazyList<Element> {
    const bytes = copyBytes(viewBytes(this.#frame.buffer, this.#start, this.#end));
    return new LazyList(new Reader(bytes), this.#form, this.#readElement);
  }

  at(index: number): Element | undefined {
    const item = this.#items.at(index);
    return typeof item === 'number' ? this.#form.readAt(this.#frame, item) : item;
  }

  [Symbol.iterator](): Iterator<Element> {
    return this.#items.map((_, index) => this.at(index)!).values();
  }
}
