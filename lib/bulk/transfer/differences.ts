// What it means for a column to differ between two families.

import { quote } from '../../errors/wording.js';
import type { Cell } from '../common/cells.js';
import type { Json } from '../common/json.js';
import type { Warnings } from '../common/report.js';
import type { Counterpart } from './counterparts.js';

/** One column that differs, or a table's row, or a whole family or table. Keys and names are written as in an export. */
export interface Difference {
  /** The name of the family or CQL table in the source. */
  readonly family: string;
  /**
   * `missing` is only in the source, and `extra` only in the target; `missing-family` is a whole family or table that
   * the target lacks. `value`, `timestamp` and `expiry` name what differs in a column that both have. `unproved` is a
   * counter, or a table's row, that kept changing. `not-compared` is a view or a CQL table that both sides have, and
   * whose rows `verify` cannot compare.
   */
  readonly kind:
    | 'missing-family'
    | 'not-compared'
    | 'missing'
    | 'extra'
    | 'value'
    | 'timestamp'
    | 'expiry'
    | 'unproved';
  /** The row's key. It is missing if the difference concerns a whole family or table. */
  readonly key?: Json;
  /** In a super family, the name of the super column that holds the column. */
  readonly superColumn?: Json;
  /** The column's name. It is missing if the difference concerns a whole family, table or table's row. */
  readonly column?: Json;
  /** What a repair did in the target, or in a dry run would do. It is missing where nothing can be done safely. */
  readonly action?: 'write' | 'delete' | 'add';
  /** Present in a repair: whether the two sides agreed afterwards. */
  readonly repaired?: boolean;
}

/** What the two sides held under one name when they were last read. */
export interface CellPair {
  readonly source: Counterpart | undefined;
  readonly target: Counterpart | undefined;
}

/** Milliseconds before its expiry in which a column may be gone from the other side. `tolerance` does not widen it. */
const EXPIRY_MARGIN = 5_000;

const expires = ({ expiresAt, ttl }: Cell) => expiresAt !== undefined || ttl !== undefined;
export const isExpiring = ({ expiresAt }: Pick<Cell, 'expiresAt'>) =>
  expiresAt !== undefined && expiresAt <= Date.now() + EXPIRY_MARGIN;

export function isSameWrite(a: Cell | undefined, b: Cell | undefined): boolean {
  return a === undefined || b === undefined ? a === b : a.timestamp === b.timestamp && a.value.equals(b.value);
}

/** Compares the cells of one family. */
export class CellComparer {
  readonly #family: string;
  readonly #tolerance: number;
  readonly #warnings: Warnings;

  /** `tolerance` is the milliseconds by which moments of expiry may differ. */
  constructor(family: string, tolerance: number, warnings: Warnings) {
    this.#family = family;
    this.#tolerance = tolerance;
    this.#warnings = warnings;
  }

  /** Gives `undefined` if the two agree. */
  classify({ source, target }: CellPair): Difference['kind'] | undefined {
    if (source && target) return this.#compare(source, target);
    const only = source ?? target;
    if (only === undefined || isExpiring(only)) return undefined;
    return source ? 'missing' : 'extra';
  }

  #compare(source: Cell, target: Cell): Difference['kind'] | undefined {
    if (!source.value.equals(target.value)) return 'value';
    if (source.timestamp === undefined || target.timestamp === undefined) return undefined;
    if (source.timestamp !== target.timestamp) return 'timestamp';
    if (expires(source) !== expires(target)) return 'expiry';
    if (!expires(source)) return undefined;
    if (Math.abs((source.expiresAt ?? NaN) - (target.expiresAt ?? NaN)) <= this.#tolerance) return undefined;
    // A copy has the old timestamp and a shorter TTL, so the sum of the two says nothing of it.
    if (source.expiresAt !== undefined && target.ttl === undefined) return 'expiry';
    this.#warnings.add(`${quote(this.#family)}: some columns expire on both sides, but Thrift hides when`);
    return undefined;
  }
}
