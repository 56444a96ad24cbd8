import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { DecodeError, InvalidArgumentError } from '../../lib/errors/index.js';

export const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
export const hexOf = (type, value) => type.encode(value).toString('hex');

export const vectors = (name) => JSON.parse(readFileSync(new URL(`../vectors/${name}.json`, import.meta.url), 'utf8'));

export function expectRefused(type, value, message = /expected .+, got .+/) {
  expect(() => type.encode(value)).to.throw(InvalidArgumentError, message);
}

export function expectUndecodable(type, hex, message = /expected .+, got .+/) {
  expect(() => type.decode(bytesOf(hex))).to.throw(DecodeError, message);
}

/** The names that a slice between two bounds takes in, judged by `comparator`. */
export function between(type, names, low, high, comparator = type) {
  const isInside = (bytes, bound, direction) => {
    const order = bound === undefined ? 1 : direction * comparator.compare(bytes, bound.bytes);
    return order > 0 || (order === 0 && bound.inclusive);
  };
  return names.filter((name) => isInside(type.encode(name), low, 1) && isInside(type.encode(name), high, -1));
}
