// Looks again at columns that seem to differ, since a write may just have been on its way to one side. Only a difference
// that lasts is reported or repaired.

import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { toMapKey } from '../../bytes/bytes-map.js';
import { type Cell, groupAdjacent, measureCell } from '../common/cells.js';
import { checkSignal, type RequestOptions } from '../common/options.js';
import type { CounterpartFinder, CounterpartQuery } from './counterparts.js';
import { type CellComparer, type CellPair, type Difference, isSameWrite } from './differences.js';
import type { PageChecks } from './page-checks.js';
import type { Action, Repairer } from './repair.js';

/** A column that is not yet known to agree. */
export interface Suspect {
  readonly key: Buffer;
  /** As it was scanned. */
  readonly cell: Cell;
  pair: CellPair;
  /** Whether both sides held the same at the last two looks. */
  isSteady: boolean;
  /** How it differed when it was last repaired, and what was done. */
  kind?: Difference['kind'] | undefined;
  action: Action | undefined;
  repairs: number;
}

/** The columns of one page that are not yet known to agree. The others are let go, since a few may wait for long. */
export interface SuspectPage extends Pick<CounterpartQuery, 'partial' | 'range'> {
  /** How many rows the page had. */
  readonly rows: number;
  /** In the page's order. */
  suspects: readonly Suspect[];
}

export type Finding = Pick<Difference, 'kind' | 'action' | 'repaired'>;

export interface RecheckRules {
  readonly source: CounterpartFinder;
  readonly target: CounterpartFinder;
  readonly comparer: CellComparer;
  readonly repairer: Repairer | undefined;
  readonly holdsCounters: boolean;
  /** Milliseconds between two looks. */
  readonly delay: number;
  /** Milliseconds for which a counter that keeps changing is watched. */
  readonly counterWait: number;
  /** Pages that are looked at, or repaired, at once. */
  readonly concurrency: number;
  readonly report: (suspect: Suspect, finding: Finding) => unknown;
}

/** The looks after which a column that keeps changing, and differs every time, is reported. */
const MAX_LOOKS = 5;
/** A later addition undoes one that was made while an increment was held up between the sides. */
const MAX_ADDITIONS = 3;

/** What a suspect holds beside its bytes, with the cells of its later looks. */
const SUSPECT_SIZE = 1_500;

const measurePage = ({ suspects }: SuspectPage) =>
  suspects.reduce((sum, { cell }) => sum + SUSPECT_SIZE + measureCell(cell), 0);

function toQuery(suspects: readonly Suspect[], { partial, range, rows }: SuspectPage): CounterpartQuery {
  const pieces = groupAdjacent(suspects, ({ key }) => toMapKey(key)).map((run) => ({
    key: (run[0] as Suspect).key,
    cells: run.map(({ cell }) => cell),
    continued: false,
  }));
  // A few rows are cheaper to read again one by one than through the range of their page.
  return { pieces, partial, range: 2 * pieces.length > rows ? range : undefined, needsExpiry: true };
}

/** Whether a busy column's writes reach both sides: the target has caught up with what the source held before. */
function isFollowing(before: CellPair, now: CellPair): boolean {
  const [wanted, reached, latest] = [before.source?.timestamp, now.target?.timestamp, now.source?.timestamp];
  if (wanted === undefined || reached === undefined || latest === undefined) return false;
  return latest > wanted && reached >= wanted && !isSameWrite(before.target, now.target);
}

export class Rechecker {
  readonly #rules: RecheckRules;
  readonly #limit: ReturnType<typeof pLimit>;

  constructor(rules: RecheckRules) {
    this.#rules = rules;
    this.#limit = pLimit(rules.concurrency);
  }

  /** Resolves once there is room for the page's recheck, which then goes on among the `checks`. */
  start(page: SuspectPage, checks: PageChecks): Promise<void> {
    return checks.start(measurePage(page), (request, shrinkTo) => this.#run(page, request, shrinkTo));
  }

  /**
   * A counter has no timestamp that would tell a late increment from a lost one. So it is taken to agree, or to differ,
   * only while it rests. Equal ones need no wait for that, and get their second look at once.
   */
  async #run(page: SuspectPage, request: RequestOptions, shrinkTo: (bytes: number) => void): Promise<void> {
    const { holdsCounters, delay, counterWait } = this.#rules;
    const look = (suspects: readonly Suspect[]) => this.#lookAgain(suspects, page, request);
    if (holdsCounters) page.suspects = await this.#limit(() => look(page.suspects));
    for (let looks = 1; page.suspects.length > 0; looks++) {
      shrinkTo(measurePage(page));
      await sleep(delay, undefined, { signal: request.signal }).catch(() => checkSignal(request.signal));
      const isOverdue = holdsCounters ? looks * delay >= counterWait : looks >= MAX_LOOKS;
      page.suspects = await this.#limit(async () => {
        const remaining = await look(page.suspects);
        const due = new Set(remaining.filter(({ isSteady }) => isSteady || isOverdue));
        const open = new Set(await look(await this.#reportOrRepair([...due], request)));
        return remaining.filter((suspect) => !due.has(suspect) || open.has(suspect));
      });
    }
  }

  /** Reads both sides again, and resolves the suspects that are left. */
  async #lookAgain(suspects: readonly Suspect[], page: SuspectPage, request: RequestOptions): Promise<Suspect[]> {
    if (suspects.length === 0) return [];
    const { source, target, comparer, repairer, holdsCounters, report } = this.#rules;
    const query = toQuery(suspects, page);
    const sure = { ...request, consistency: repairer?.settings.level ?? request.consistency };
    const inSource = await source.find({ ...query, keepsValues: repairer !== undefined }, sure);
    const inTarget = await target.find({ ...query, keepsValues: holdsCounters }, holdsCounters ? sure : request);
    const left: Suspect[] = [];
    for (const suspect of suspects) {
      const { cell, pair: before, kind, action } = suspect;
      const now = { source: inSource.get(cell), target: inTarget.get(cell) };
      suspect.pair = now;
      suspect.isSteady = isSameWrite(before.source, now.source) && isSameWrite(before.target, now.target);
      const isEqual = comparer.classify(now) === undefined;
      if (!(holdsCounters ? isEqual && suspect.isSteady : isEqual || isFollowing(before, now))) left.push(suspect);
      else if (kind) await report(suspect, { kind, action, repaired: true });
    }
    return left;
  }

  /** Resolves those that it has repaired, which need another look. It reports the others. */
  async #reportOrRepair(due: readonly Suspect[], request: RequestOptions): Promise<Suspect[]> {
    const { comparer, repairer, holdsCounters, report } = this.#rules;
    const repairing: Suspect[] = [];
    for (const suspect of due) {
      const { pair, isSteady, repairs } = suspect;
      const kind = holdsCounters && !isSteady ? 'unproved' : comparer.classify(pair);
      if (kind === undefined) continue;
      const chosen = repairs < (holdsCounters ? MAX_ADDITIONS : 1) ? repairer?.choose(pair) : undefined;
      // Only a write is harmless whatever is on its way.
      const action = isSteady || chosen === 'write' ? chosen : undefined;
      if (repairer === undefined) await report(suspect, { kind });
      else if (repairer.settings.isDryRun) await report(suspect, { kind, action });
      else if (action === undefined) await report(suspect, { kind, action: suspect.action, repaired: false });
      else repairing.push(Object.assign(suspect, { kind, action, repairs: repairs + 1 }));
    }
    await repairer?.apply(repairing, request);
    return repairing;
  }
}
