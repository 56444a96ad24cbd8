import { INSPECT } from './codec.js';

/** A value that JavaScript has no exact type for. It is immutable, and its text loses nothing. */
export abstract class ExactValue {
  abstract toString(): string;

  toJSON(): string {
    return this.toString();
  }

  [INSPECT](): string {
    return `${this.constructor.name}(${this.toString()})`;
  }
}

export function isInt32(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}
