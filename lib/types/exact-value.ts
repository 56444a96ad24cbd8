import { INSPECT } from './codec.js';

/** A value that JavaScript has no exact type for. It is immutable, and its text loses nothing. */
export abstract class ExactValue {
  /** The text from which the constructor makes an equal value. */
  abstract toString(): string;

  /** Has `JSON.stringify` write the value's text. */
  toJSON(): string {
    return this.toString();
  }

  /** Has `console.log` show the class and the text, as in `Decimal(12.50)`. */
  [INSPECT](): string {
    return `${this.constructor.name}(${this.toString()})`;
  }
}

export function isInt32(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}
