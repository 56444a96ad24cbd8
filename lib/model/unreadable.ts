// Lets a plain object or array carry a value that did not decode, so that one bad value does not fail a whole result.

import { DecodeError } from '../errors/index.js';

function defineValue(target: object, name: PropertyKey, value: unknown): void {
  Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
}

/**
 * Makes a property that throws `error`, a `DecodeError`, whenever it is read. Any other error is thrown at once.
 * The property is enumerable, so that a copy or JSON fails and does not lose it. Assigning to it makes it ordinary.
 */
export function defineUnreadable(target: object, name: PropertyKey, error: unknown): void {
  if (!(error instanceof DecodeError)) throw error;
  const isDefined = Reflect.defineProperty(target, name, {
    enumerable: true,
    configurable: true,
    get() {
      throw new DecodeError(error.message, { cause: error.cause });
    },
    set(this: Record<PropertyKey, unknown>, value: unknown) {
      const isInherited = name !== '__proto__' && name in Object(Object.getPrototypeOf(this));
      if (isInherited) {
        // The object's class may have a setter of its own for this name.
        delete this[name];
        this[name] = value;
      } else defineValue(this, name, value);
    },
  });
  // An instance of a class that seals itself cannot hold the error for later.
  if (!isDefined) throw error;
}

/** Gives `target` a property with what `decode` returns, or one that throws its `DecodeError` when it is read. */
export function defineDecoded(target: object, name: PropertyKey, decode: () => unknown): void {
  try {
    defineValue(target, name, decode());
  } catch (error) {
    defineUnreadable(target, name, error);
  }
}

/** As `items.map(decode)`, but an item that does not decode throws only when its element is read. */
export function decodeEach<Item, Value>(items: readonly Item[], decode: (item: Item) => Value): Value[] {
  const values: Value[] = [];
  for (let index = 0; index < items.length; index++) {
    try {
      values.push(decode(items[index] as Item));
    } catch (error) {
      defineUnreadable(values, index, error);
    }
  }
  return values;
}
