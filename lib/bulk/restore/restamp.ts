// New timestamps for the columns of a backup, so that they win over what has happened to them since.

import { checkOneOf, optionalBoolean, type Unchecked } from '../../calls/options.js';
import { stampAfter } from '../../cassandra/limits.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import type { Cell, Piece } from '../common/cells.js';
import type { CellOwner } from '../common/failures.js';
import type { Warnings } from '../common/report.js';
import { PER_SECOND, TIMESTAMP_UNITS, type TimestampUnit } from '../scan/expiry.js';

export interface RestampSettings {
  /** The unit for columns that were not stamped in microseconds. Without it, such a column is refused. */
  readonly unit: TimestampUnit | undefined;
}

/** A cell with a new timestamp, and the one that it had in the backup. */
export type RestampedCell = Cell & { readonly earlierTimestamp?: bigint | undefined };

/** The years 2001 to 2096, in seconds. The units are a thousand times apart, so at most one puts a timestamp there. */
const PLAUSIBLE = { from: 10n ** 9n, to: 4n * 10n ** 9n };

export function parseRestamp({ restamp, timestampUnit }: Unchecked): RestampSettings | undefined {
  const unit = timestampUnit === undefined ? undefined : checkOneOf(timestampUnit, 'timestampUnit', TIMESTAMP_UNITS);
  if (optionalBoolean(restamp, 'restamp')) return { unit };
  if (unit) throw new InvalidArgumentError('`timestampUnit` (--timestamp-unit) needs `restamp` (--restamp)');
  return undefined;
}

function recogniseUnit(timestamp: bigint): TimestampUnit | undefined {
  return TIMESTAMP_UNITS.find((unit) => {
    const seconds = timestamp / PER_SECOND[unit];
    return seconds >= PLAUSIBLE.from && seconds < PLAUSIBLE.to;
  });
}

/** Gives the columns of one family the same moment, so that whatever applications write during the import still wins. */
export class Restamper {
  readonly #owner: CellOwner;
  readonly #now: bigint;
  readonly #unit: TimestampUnit | undefined;
  readonly #warnings: Warnings;

  /** `now` is in microseconds. */
  constructor(owner: CellOwner, now: bigint, { unit }: RestampSettings, warnings: Warnings) {
    this.#owner = owner;
    this.#now = now;
    this.#unit = unit;
    this.#warnings = warnings;
  }

  restamp(piece: Piece, line: number): Piece {
    const restampCell = (cell: Cell): RestampedCell => {
      const timestamp = this.chooseTimestamp(piece.key, cell, line);
      return { ...cell, timestamp, earlierTimestamp: cell.timestamp };
    };
    return { ...piece, cells: piece.cells.map(restampCell) };
  }

  chooseTimestamp(key: Buffer, cell: Cell, line: number): bigint {
    return this.#renew(cell.timestamp, this.#chooseUnit(key, cell, line));
  }

  /** An application that stamps in milliseconds could never again change a column that was stamped in microseconds. */
  #chooseUnit(key: Buffer, cell: Cell, line: number): TimestampUnit {
    const found = cell.timestamp === undefined ? undefined : recogniseUnit(cell.timestamp);
    if (found === undefined) return this.#unit ?? 'microseconds';
    if (found === 'microseconds' || this.#unit === 'microseconds') return 'microseconds';
    if (found === this.#unit) return found;
    throw new InvalidArgumentError(
      `Line ${line}: ${this.#owner.describeCell(key, cell)} of ${quote(this.#owner.name)} seems to be stamped ` +
        `in ${found} (${cell.timestamp}), and its application could not work with a timestamp in another unit. ` +
        `\`timestampUnit\` settles it: --timestamp-unit ${found} keeps the unit, and microseconds changes it`,
    );
  }

  #renew(stored: bigint | undefined, unit: TimestampUnit): bigint {
    const now = (this.#now * PER_SECOND[unit]) / PER_SECOND.microseconds;
    if (stored === undefined || stored <= now) return now;
    this.#warnings.add(
      `${quote(this.#owner.name)}: some timestamps lie in the future, and were raised by one in place of being set ` +
        'to the present. A deletion that is stamped later still hides those columns',
    );
    return stampAfter(stored);
  }
}
