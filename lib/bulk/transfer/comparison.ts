// Compares two families. Each side is scanned, and its columns are looked up in the other. That needs no common order,
// so the two may differ in partitioner and comparator.

import { toMapKey } from '../../bytes/bytes-map.js';
import { omitUndefined } from '../../calls/options.js';
import { type Cell, copyCell } from '../common/cells.js';
import { getCellNameType, isCounterFamily, type OpenFamily } from '../common/family.js';
import { bytesToJson } from '../common/json.js';
import type { RequestOptions } from '../common/options.js';
import type { Progress, Warnings } from '../common/report.js';
import type { Page } from '../scan/pages.js';
import { PieceReader } from '../scan/piece-reader.js';
import { type ScanPlan, type SplitCursor, Traversal } from '../scan/traversal.js';
import type { CheckpointFile } from './checkpoint-file.js';
import { CounterpartFinder, type CounterpartQuery } from './counterparts.js';
import { CellComparer, type Difference } from './differences.js';
import { PageChecks } from './page-checks.js';
import { type Finding, Rechecker, type Suspect } from './recheck.js';
import { Repairer, type RepairSettings } from './repair.js';
import { planSample } from './sample.js';

export interface ComparisonRules {
  readonly plan: ScanPlan;
  /** Milliseconds by which moments of expiry may differ. */
  readonly tolerance: number;
  /** Milliseconds for which a difference must last. */
  readonly recheckAfter: number;
  /** Milliseconds for which a counter that keeps changing is watched. */
  readonly counterWait: number;
  readonly hasSamePartitioner: boolean;
  /** The rows to read of each side, if not all. */
  readonly sample: number | undefined;
  readonly repair: RepairSettings | undefined;
  readonly file: CheckpointFile | undefined;
  readonly warnings: Warnings;
  readonly report: (difference: Difference) => unknown;
}

export const DEFAULT_RECHECK_AFTER = 500;

/** What a comparison has found, in earlier runs too. The last three count repairs, or in a dry run those it would make. */
export type Tally = Record<'differences' | 'unrepaired' | 'written' | 'deleted' | 'added', number>;

export const createTally = (): Tally => ({ differences: 0, unrepaired: 0, written: 0, deleted: 0, added: 0 });

const COUNTED_AS = { write: 'written', delete: 'deleted', add: 'added' } as const;

export class Comparison {
  readonly tally = createTally();
  readonly #source: OpenFamily;
  readonly #target: OpenFamily;
  readonly #rules: ComparisonRules;
  readonly #comparer: CellComparer;

  constructor(source: OpenFamily, target: OpenFamily, rules: ComparisonRules) {
    this.#source = source;
    this.#target = target;
    this.#rules = rules;
    this.#comparer = new CellComparer(source.name, rules.tolerance, rules.warnings);
  }

  /** Scans both sides, and resolves how much it has read of the source. */
  async run(): Promise<Pick<Progress, 'rows' | 'columns'>> {
    const { isOnTarget, ...earlier } = this.#rules.file?.getNotes(this.#source.name) ?? {};
    Object.assign(this.tally, earlier);
    const read = isOnTarget ? { rows: 0, columns: 0 } : await this.scanSource(0.5);
    await this.#scan(this.#target, Boolean(isOnTarget), (fraction) => 0.5 + fraction / 2);
    return read;
  }

  /** Finds all but what only the target has. `share` is this scan's part of the progress. */
  scanSource(share = 1): Promise<Progress> {
    return this.#scan(this.#source, true, (fraction) => fraction * share);
  }

  async #scan(scanned: OpenFamily, mayResume: boolean, scale: (fraction: number) => number): Promise<Progress> {
    const { plan, hasSamePartitioner, sample, file, warnings } = this.#rules;
    const isForward = scanned === this.#source;
    const reader = new PieceReader(scanned, { unit: plan.unit, strict: false });
    const { rechecker, otherSide } = this.#createRechecker(scanned);
    const checks = new PageChecks(plan.request);
    const onPage = async (page: Page, request: RequestOptions, cursor: SplitCursor) => {
      const pieces = await reader.read(page, request);
      const edges = [page.continues && pieces[0], page.breaksAfter && pieces.at(-1)];
      const partial = new Set(edges.flatMap((piece) => (piece ? [toMapKey(piece.key)] : [])));
      // The cursor has not moved past this page yet.
      const { afterName: _, ...rest } = cursor.getRest();
      const query = { pieces, partial, range: hasSamePartitioner ? rest : undefined, needsExpiry: isForward };
      const suspects = await this.#findSuspects(query, otherSide, isForward, request);
      if (suspects.length > 0)
        await rechecker.start({ suspects, partial, range: query.range, rows: pieces.length }, checks);
    };
    const onProgress = ({ fraction = 0, ...progress }: Progress) =>
      plan.onProgress?.({ ...progress, family: this.#source.name, fraction: scale(fraction) });
    const traversal = await Traversal.open(scanned, scanned.raw, {
      ...(sample === undefined ? plan : await planSample(scanned.db, plan, sample)),
      resume: mayResume ? file?.get(scanned.name) : undefined,
      onProgress,
    });
    // A place is saved only once the pages before it have had their rechecks.
    const save = async (place = traversal.checkpoint()) =>
      file?.save(place, { [this.#source.name]: { ...this.tally, isOnTarget: Number(!isForward) } });
    const onAdvance = () => {
      const place = file?.claimSave() && traversal.checkpoint();
      if (place) checks.afterChecks(() => save(place));
    };
    await checks.finish(traversal.run({ onPage, onAdvance }, checks.signal));
    await save();
    warnings.add(...reader.warnings);
    return traversal.progress;
  }

  #createRechecker(scanned: OpenFamily) {
    const { plan, repair, recheckAfter, counterWait } = this.#rules;
    // A column must not be written with a guess at its expiry.
    const source = new CounterpartFinder(this.#source, scanned, plan, repair?.isDryRun === false);
    const target = new CounterpartFinder(this.#target, scanned, plan, false);
    const rechecker = new Rechecker({
      source,
      target,
      comparer: this.#comparer,
      repairer: repair && new Repairer(this.#target, repair),
      holdsCounters: isCounterFamily(scanned.live),
      delay: recheckAfter,
      counterWait,
      concurrency: plan.concurrency,
      report: (suspect, finding) => this.#report(suspect, finding),
    });
    return { rechecker, otherSide: scanned === this.#source ? target : source };
  }

  /**
   * The columns of a page that seem to differ, and all the source's counters, which may only seem to be equal. They are
   * copies, so that the page is not kept while they wait.
   */
  async #findSuspects(query: CounterpartQuery, other: CounterpartFinder, isForward: boolean, request: RequestOptions) {
    const found = await other.find(query, request);
    const takesAll = isForward && isCounterFamily(this.#source.live);
    const toPair = (cell: Cell, counterpart: Cell | undefined) =>
      isForward ? { source: cell, target: counterpart } : { source: counterpart, target: cell };
    const isSuspect = (cell: Cell) =>
      takesAll || ((isForward || !found.has(cell)) && this.#comparer.classify(toPair(cell, found.get(cell))));
    const suspects: Suspect[] = [];
    for (const { key: sharedKey, cells } of query.pieces) {
      let key: Buffer | undefined;
      for (const original of cells.filter(isSuspect)) {
        const [cell, counterpart] = [copyCell(original), found.get(original)];
        const pair = toPair(cell, counterpart && copyCell(counterpart));
        key ??= Buffer.from(sharedKey);
        suspects.push({ key, cell, pair, isSteady: false, action: undefined, repairs: 0 });
      }
    }
    return suspects;
  }

  #report({ key, cell: { superName, name } }: Suspect, finding: Finding): unknown {
    const { live } = this.#source;
    const { kind, action, repaired } = finding;
    this.tally.differences++;
    if (!repaired) this.tally.unrepaired++;
    if (action && repaired !== false) this.tally[COUNTED_AS[action]]++;
    return this.#rules.report({
      family: live.name,
      kind,
      key: bytesToJson(live.types.key, key),
      ...(superName && { superColumn: bytesToJson(live.types.name, superName) }),
      column: bytesToJson(getCellNameType(live), name),
      ...omitUndefined({ action, repaired }),
    });
  }
}
