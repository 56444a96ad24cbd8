// The part of `verify` that compares CQL tables.

import { setTimeout as sleep } from 'node:timers/promises';
import { quote } from '../../errors/wording.js';
import type { Client } from '../../index.js';
import { checkSignal, type RequestOptions } from '../common/options.js';
import type { Progress } from '../common/report.js';
import type { SplitCursor } from '../scan/traversal.js';
import { type ComparisonRules, createTally } from '../transfer/comparison.js';
import type { Difference } from '../transfer/differences.js';
import { planSample } from '../transfer/sample.js';
import { findObstacle, findTable, type OpenTable } from './catalogue.js';
import { listContents } from './choice.js';
import { compareRows, type RowPair } from './differences.js';
import { RowFinder } from './finder.js';
import type { TablePage } from './reader.js';
import { findCell, findNewest, type TableCell, type TableRow, warnOfHiddenTimes } from './rows.js';
import { type Mismatch, TableRepairer } from './repair.js';
import { traverseTable } from './source.js';
import { compareTables, findMismatch } from './target.js';

const TALLIED = { write: 'written', delete: 'deleted', add: 'added' } as const;

/** How often a row that keeps changing is looked at again. */
const MAX_RECHECKS = 4;

function haveSameWrites(a: TableRow | undefined, b: TableRow | undefined): boolean {
  const isInB = (cell: TableCell) => {
    const other = findCell(b, cell.column.name);
    return other?.value.equals(cell.value) && findNewest([other]) === findNewest([cell]);
  };
  return a?.cells.length === b?.cells.length && (a?.cells.every(isInB) ?? true);
}

/** Scans each side, and looks its rows up in the other. */
class TableComparison {
  readonly tally = createTally();
  readonly #source: OpenTable;
  readonly #target: OpenTable;
  readonly #rules: ComparisonRules;
  readonly #finders: { readonly source: RowFinder; readonly target: RowFinder };
  readonly #hasSameOrder: boolean;
  readonly #repairer: TableRepairer | undefined;

  constructor(source: OpenTable, target: OpenTable, rules: ComparisonRules) {
    const { concurrency } = rules.plan;
    this.#source = source;
    this.#target = target;
    this.#rules = rules;
    this.#finders = { source: new RowFinder(source, concurrency), target: new RowFinder(target, concurrency) };
    this.#repairer =
      rules.repair &&
      new TableRepairer(source.layout, target, { ...rules.repair.sink, concurrency, counterLevel: rules.repair.level });
    this.#hasSameOrder =
      rules.hasSamePartitioner &&
      source.layout.key.every(({ descending }, at) => descending === target.layout.key[at]?.descending);
  }

  /** Resolves how much it has read of the source. */
  async run(): Promise<Pick<Progress, 'rows' | 'columns'>> {
    const { isOnTarget, ...earlier } = this.#rules.file?.getNotes(this.#source.name) ?? {};
    Object.assign(this.tally, earlier);
    const { rows, columns } = isOnTarget ? { rows: 0, columns: 0 } : await this.#scan(this.#source, true);
    await this.#scan(this.#target, Boolean(isOnTarget));
    this.#rules.warnings.add(...(this.#repairer?.sink.warnings ?? []));
    return { rows, columns };
  }

  async #scan(scanned: OpenTable, mayResume: boolean): Promise<Progress> {
    const { plan, sample, file } = this.#rules;
    const { name } = this.#source;
    const isForward = scanned === this.#source;
    const traversal = await traverseTable(scanned, {
      ...(sample === undefined ? plan : await planSample(scanned.db, plan, sample)),
      resume: mayResume ? file?.get(scanned.name) : undefined,
      onProgress: ({ fraction = 0, ...progress }) =>
        plan.onProgress?.({ ...progress, family: name, fraction: (fraction + Number(!isForward)) / 2 }),
    });
    const save = async () =>
      file?.save(traversal.checkpoint(), { [name]: { ...this.tally, isOnTarget: Number(!isForward) } });
    await traversal.run({
      onPage: (page, request, cursor) => this.#checkPage(page, isForward, request, cursor),
      onAdvance: () => file?.claimSave() && save(),
    });
    await save();
    return traversal.progress;
  }

  async #checkPage({ rows }: TablePage, isForward: boolean, request: RequestOptions, cursor: SplitCursor<TablePage>) {
    const { repair, warnings } = this.#rules;
    const { source, target } = this.#finders;
    warnOfHiddenTimes(this.#source.layout, rows, warnings);
    // The cursor has not moved past this page yet.
    const found = await (isForward ? target : source).find(
      rows,
      request,
      this.#hasSameOrder ? cursor.getRest() : undefined,
    );
    const isSuspect = (row: TableRow) =>
      isForward ? this.#compare({ key: row.key, source: row, target: found.get(row) }).length > 0 : !found.has(row);
    const suspects = rows.filter(isSuspect);
    if (suspects.length === 0) return;

    const reading = repair ? { ...request, consistency: repair.level } : request;
    // Each scan takes only its own kind of row, so that none is counted twice.
    const mismatches = (await this.#recheck(suspects, reading)).filter(
      ({ pair }) => isForward === Boolean(pair.source),
    );
    const isRepairing = repair?.isDryRun === false;
    if (isRepairing) await this.#repairer?.repair(mismatches, request);
    const after = isRepairing
      ? await this.#readPairs(
          mismatches.map(({ pair }) => pair),
          reading,
        )
      : [];
    for (const [at, mismatch] of mismatches.entries())
      await this.#report(mismatch, after[at] && this.#compare(after[at]));
  }

  async #readPairs(rows: readonly Pick<TableRow, 'key'>[], request: RequestOptions): Promise<RowPair[]> {
    const inSource = await this.#finders.source.find(rows, request);
    const inTarget = await this.#finders.target.find(rows, request);
    return rows.map((row) => ({ key: row.key, source: inSource.get(row), target: inTarget.get(row) }));
  }

  /**
   * Keeps the differences that last. The sides are read one after the other, so a row that has changed between two looks
   * proves nothing: a write that is on its way to both would seem to be extra, or missing.
   */
  async #recheck(suspects: readonly TableRow[], request: RequestOptions): Promise<Mismatch[]> {
    const differs = (pair: RowPair) => this.#compare(pair).length > 0;
    const resting: RowPair[] = [];
    let moving = (await this.#readPairs(suspects, request)).filter(differs);
    for (let look = 0; look < MAX_RECHECKS && moving.length > 0; look++) {
      await sleep(this.#rules.recheckAfter, undefined, { signal: request.signal }).catch(() => {});
      checkSignal(request.signal);
      const before = moving;
      moving = [];
      for (const [at, pair] of (await this.#readPairs(before, request)).entries()) {
        const { source, target } = before[at] as RowPair;
        const rests = haveSameWrites(source, pair.source) && haveSameWrites(target, pair.target);
        if (differs(pair)) (rests ? resting : moving).push(pair);
      }
    }
    const toUnproved = (difference: Difference): Difference => ({ ...difference, kind: 'unproved' });
    return [
      ...resting.map((pair) => ({ pair, differences: this.#compare(pair) })),
      ...moving.map((pair) => ({ pair, differences: this.#compare(pair).map(toUnproved) })),
    ];
  }

  /** `left` is what differs after a repair, if one was made. */
  async #report({ pair, differences }: Mismatch, left: readonly Difference[] | undefined): Promise<void> {
    for (const difference of differences) {
      const action = this.#repairer?.chooseAction(pair, difference);
      const isAbout = ({ column }: Difference) => column === undefined || (difference.column ?? column) === column;
      const repaired = left && !left.some(isAbout);
      this.tally.differences++;
      if (!repaired) this.tally.unrepaired++;
      if (action && repaired !== false) this.tally[TALLIED[action]]++;
      await this.#rules.report({ ...difference, ...(action && { action }), ...(left && { repaired }) });
    }
  }

  #compare(pair: RowPair): Difference[] {
    return compareRows(this.#source.layout, pair, this.#rules.tolerance);
  }
}

/** Compares a table with the target's of this name. Resolves a kind of difference if it cannot be compared at all. */
export async function verifyTable(source: OpenTable, to: Client, name: string, rules: ComparisonRules) {
  const { plan, file, warnings } = rules;
  if (await findObstacle(to, plan.request))
    return (await listContents(to, plan.request)).tables.includes(name) ? 'not-compared' : 'missing-family';
  const target = await findTable(to, name, plan.request);
  if (target === undefined) return 'missing-family';
  const mismatch = findMismatch(source.layout, target.layout);
  if (mismatch) {
    warnings.add(`The target's table ${quote(name)} was not compared: ${mismatch}`);
    return 'not-compared';
  }
  warnings.add(...compareTables(source.layout, target.layout));
  if (file?.getNotes(source.name))
    warnings.add(`${quote(source.name)} was resumed: only its differences are counted over all runs`);
  const comparison = new TableComparison(source, target, rules);
  const read = await comparison.run();
  return { read: { family: source.name, ...read }, tally: comparison.tally };
}
