// Tells whether the columns of an import show in the target. A server accepts a write that loses to newer data, and
// no read shows a deletion: it is known only by the absence of a column that was just written.

import { checkOneOf } from '../../calls/options.js';
import { takesMajority } from '../../cassandra/quorum.js';
import { quote } from '../../errors/wording.js';
import { AbortedError, CassandraError, type FamilyDefinition } from '../../index.js';
import { type Cell, countCells, type Piece } from '../common/cells.js';
import { type CellOwner, toCellOwner } from '../common/failures.js';
import { isCounterFamily, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import { getSecondsLeft } from '../scan/expiry.js';
import { parsePlan } from '../scan/traversal.js';
import { CounterpartFinder } from '../transfer/counterparts.js';
import { isExpiring } from '../transfer/differences.js';
import type { RestampedCell } from './restamp.js';

/** How much of what an import wrote is read again, to find what newer data hides. */
export const READ_BACK = ['none', 'sample', 'all'] as const;

/** How much of an import is read again. A sample is the start of each family, and one row in 200 after it. */
export type ReadBack = (typeof READ_BACK)[number];

export const parseReadBack = (option: unknown): ReadBack => checkOneOf(option ?? 'none', 'readBack', READ_BACK);

/** How the columns of an import compare with one family of the target: after the write, or in a dry run before it. */
export interface ImportFindings {
  /** Its name in the target. */
  readonly family: string;
  /** The columns that were looked up: the sum of the next four. */
  readonly checked: number;
  /** The target shows the input's value. */
  readonly same: number;
  /** The target shows another value, which wins by its timestamp or, if the two are equal, may win by its bytes. */
  readonly hidden: number;
  /** The target shows nothing. After a write, a deletion hides the column; in a dry run, one may. */
  readonly absent: number;
  /** The target shows another value, which the input's replaces. */
  readonly replaced: number;
}

export interface CheckRules {
  readonly request: RequestOptions;
  readonly isDryRun: boolean;
  readonly readBack: ReadBack;
  readonly restamps: boolean;
}

/** The family or CQL table that is checked. */
export interface CheckedSubject extends CellOwner {
  readonly holdsCounters: boolean;
  /** Looks cells up in the target. It is missing in a dry run that would create that. */
  readonly find: ((batch: readonly Piece[], request: RequestOptions) => Promise<FoundCells>) | undefined;
}

interface FoundCells {
  readonly pieces: readonly Piece[];
  readonly found: ReadonlyMap<Cell, Cell | undefined>;
}

type Outcome = 'same' | 'hidden' | 'absent' | 'replaced';

const SAMPLE = { firstRows: 1_000, firstColumns: 20_000, thenEvery: 200 };
/** The nearest level for reads, for those that only writes take. */
const READ_LEVELS: Partial<Record<string, RequestOptions['consistency']>> = { ANY: 'ONE', EACH_QUORUM: 'LOCAL_QUORUM' };

const keepCells = (pieces: readonly Piece[], keeps: (cell: Cell) => boolean) =>
  pieces.map((piece) => ({ ...piece, cells: piece.cells.filter(keeps) }));

export function toFamilySubject(
  definition: FamilyDefinition,
  target: OpenFamily | undefined,
  request: RequestOptions,
): CheckedSubject {
  const finder = target && new CounterpartFinder(target, undefined, parsePlan({ ...request }), false);
  const find: CheckedSubject['find'] = finder && ((batch, own) => finder.findLoose(batch, false, own));
  return { ...toCellOwner(definition), holdsCounters: isCounterFamily(definition), find };
}

/** Checks the batches of one family or table. */
export class ImportCheck {
  readonly #subject: CheckedSubject;
  readonly #rules: CheckRules;
  readonly #request: RequestOptions;
  readonly #counts = { same: 0, hidden: 0, absent: 0, replaced: 0 };
  /** Where each outcome was first met. */
  readonly #examples = new Map<Outcome, string>();
  readonly #seen = { rows: 0, columns: 0 };
  #newerReplaced = 0;
  #expired = 0;
  #failure: string | undefined;

  constructor(subject: CheckedSubject, rules: CheckRules) {
    const { consistency } = rules.request;
    this.#subject = subject;
    this.#rules = rules;
    this.#request = { ...rules.request, consistency: READ_LEVELS[consistency] ?? consistency };
  }

  get findings(): ImportFindings {
    const { same, hidden, absent, replaced } = this.#counts;
    return { family: this.#subject.name, checked: same + hidden + absent + replaced, ...this.#counts };
  }

  get warnings(): string[] {
    const sentences = this.#rules.isDryRun ? this.#describePreview() : this.#describeReadBack();
    return sentences.filter((each) => each !== false).map((each) => `${quote(this.#subject.name)}: ${each}`);
  }

  /** Compares a batch that is not written, and resolves how many columns a real import would send. */
  async preview(batch: readonly Piece[]): Promise<number> {
    const alive = keepCells(batch, ({ expiresAt }) => expiresAt === undefined || getSecondsLeft(expiresAt) > 0);
    this.#expired += countCells(batch) - countCells(alive);
    await this.#compare(alive);
    return countCells(alive);
  }

  /** Looks for a batch that has been written. A failure to read is only a warning, since the writes have succeeded. */
  async readBack(batch: readonly Piece[]): Promise<void> {
    // Counters are read back as they are set.
    if (this.#rules.readBack === 'none' || this.#failure !== undefined || this.#subject.holdsCounters) return;
    try {
      const chosen = batch.filter((piece) => this.#choose(piece));
      await this.#compare(keepCells(chosen, (cell) => !isExpiring(cell)));
    } catch (error) {
      if (!(error instanceof CassandraError) || error instanceof AbortedError) throw error;
      this.#failure = error.message;
    }
  }

  #choose({ cells }: Piece): boolean {
    const seen = this.#seen;
    const isEarly = seen.rows < SAMPLE.firstRows && seen.columns < SAMPLE.firstColumns;
    seen.rows++;
    seen.columns += cells.length;
    return this.#rules.readBack === 'all' || isEarly || seen.rows % SAMPLE.thenEvery === 0;
  }

  async #compare(batch: readonly Piece[]): Promise<void> {
    const { pieces = batch, found } = (await this.#subject.find?.(batch, this.#request)) ?? {};
    for (const { key, cells } of pieces) {
      for (const cell of cells as readonly RestampedCell[]) {
        const held = found?.get(cell);
        const outcome = this.#classify(cell, held);
        if (this.#counts[outcome]++ === 0) this.#examples.set(outcome, this.#subject.describeCell(key, cell));
        const { earlierTimestamp: earlier } = cell;
        if (outcome === 'replaced' && earlier !== undefined && (held?.timestamp ?? earlier) > earlier)
          this.#newerReplaced++;
      }
    }
  }

  #classify(cell: Cell, held: Cell | undefined): Outcome {
    if (held === undefined) return 'absent';
    if (held.value.equals(cell.value)) return 'same';
    // A column without a timestamp is written with the present time, and a side without one cannot be judged before.
    if (cell.timestamp === undefined || held.timestamp === undefined)
      return this.#rules.isDryRun && cell.timestamp === undefined ? 'replaced' : this.#judgeBlindly();
    return held.timestamp >= cell.timestamp ? 'hidden' : 'replaced';
  }

  /** For a target that hides its timestamps. Only a restamped column can be expected to win there. */
  #judgeBlindly(): Outcome {
    return this.#rules.isDryRun && this.#rules.restamps ? 'replaced' : 'hidden';
  }

  #count(outcome: Outcome, what: string): string | false {
    const [count, example] = [this.#counts[outcome], this.#examples.get(outcome)];
    return count > 0 && `${what}: ${count} of ${this.findings.checked} checked, such as ${example}`;
  }

  #advise(finding: string | false, effect: string): string | false {
    const advice = this.#rules.restamps
      ? 'That is stamped later than the restored columns: it is in another unit, from a clock that is ahead, or new'
      : `\`restamp\` (--restamp) ${effect}`;
    return finding && `${finding}. ${advice}`;
  }

  #describeReadBack(): (string | false)[] {
    const { consistency } = this.#rules.request;
    const doubt = takesMajority(consistency) ? '' : ` (or, at ${consistency}, yet to reach the replica that was read)`;
    const deleted = this.#count('absent', `columns that were written but are hidden by a newer deletion${doubt}`);
    const overwritten = this.#count('hidden', 'columns that were written but are hidden by a newer value');
    return [
      this.#advise(deleted, 'restores them'),
      this.#advise(overwritten, 'overwrites such values'),
      this.#failure !== undefined && `what was written could not be read back: ${this.#failure}`,
    ];
  }

  #describePreview(): (string | false)[] {
    const expired = this.#expired > 0 && `columns that have expired, and would be left out: ${this.#expired}`;
    if (this.#subject.find === undefined) return ['the family would be created', expired];
    if (this.#subject.holdsCounters) {
      const absent = this.#count('absent', 'counters that the target lacks');
      return [
        this.#count('replaced', "counters that would be set to the input's total, losing what they have counted since"),
        absent && `${absent}. A counter that was deleted cannot be restored, even by restamping`,
      ];
    }
    const absent = !this.#rules.restamps && this.#count('absent', 'columns that the target lacks');
    return [
      this.#advise(this.#count('hidden', 'columns that would be hidden by a newer value'), 'overwrites such values'),
      this.#advise(
        absent && `${absent}. If they were deleted, which no read can tell, they stay hidden`,
        'restores them',
      ),
      this.#newerReplaced > 0 && `values that are newer than the input's, and would be lost: ${this.#newerReplaced}`,
      expired,
    ];
  }
}
