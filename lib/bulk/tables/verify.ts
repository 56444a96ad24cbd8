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
import { type TableRow, warnOfHiddenTimes } from './rows.js';
import { traverseTable } from './source.js';
import { compareTables, findMismatch } from './target.js';

/** Scans each side, and looks its rows up in the other. */
class TableComparison {
  differences = 0;
  readonly #source: OpenTable;
  readonly #target: OpenTable;
  readonly #rules: ComparisonRules;
  readonly #finders: { readonly source: RowFinder; readonly target: RowFinder };
  readonly #hasSameOrder: boolean;

  constructor(source: OpenTable, target: OpenTable, rules: ComparisonRules) {
    const { concurrency } = rules.plan;
    this.#source = source;
    this.#target = target;
    this.#rules = rules;
    this.#finders = { source: new RowFinder(source, concurrency), target: new RowFinder(target, concurrency) };
    this.#hasSameOrder =
      rules.hasSamePartitioner &&
      source.layout.key.every(({ descending }, at) => descending === target.layout.key[at]?.descending);
  }

  /** Resolves how much it has read of the source. */
  async run(): Promise<Pick<Progress, 'rows' | 'columns'>> {
    const { isOnTarget, differences = 0 } = this.#rules.file?.getNotes(this.#source.name) ?? {};
    this.differences = differences;
    const { rows, columns } = isOnTarget ? { rows: 0, columns: 0 } : await this.#scan(this.#source, true);
    await this.#scan(this.#target, Boolean(isOnTarget));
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
      file?.save(traversal.checkpoint(), { [name]: { differences: this.differences, isOnTarget: Number(!isForward) } });
    await traversal.run({
      onPage: (page, request, cursor) => this.#checkPage(page, isForward, request, cursor),
      onAdvance: () => file?.claimSave() && save(),
    });
    await save();
    return traversal.progress;
  }

  async #checkPage({ rows }: TablePage, isForward: boolean, request: RequestOptions, cursor: SplitCursor<TablePage>) {
    const { recheckAfter, repair, warnings, report } = this.#rules;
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

    await sleep(recheckAfter, undefined, { signal: request.signal }).catch(() => {});
    checkSignal(request.signal);
    const [inSource, inTarget] = [await source.find(suspects, request), await target.find(suspects, request)];
    for (const row of suspects) {
      const pair = { key: row.key, source: inSource.get(row), target: inTarget.get(row) };
      // Each scan reports only its own kind, so that no row is counted twice.
      if (isForward !== (pair.source !== undefined)) continue;
      for (const difference of this.#compare(pair)) {
        this.differences++;
        await report(repair ? { ...difference, repaired: false } : difference);
      }
    }
  }

  #compare(pair: RowPair): Difference[] {
    return compareRows(this.#source.layout, pair, this.#rules.tolerance);
  }
}

/** Compares a table with the target's of this name. Resolves a kind of difference if it cannot be compared at all. */
export async function verifyTable(source: OpenTable, to: Client, name: string, rules: ComparisonRules) {
  const { plan, repair, file, warnings } = rules;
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
  const { differences } = comparison;
  if (repair && differences > 0) {
    warnings.add(
      `${quote(source.name)} is a CQL table, which \`repair\` (--repair) does not change. A copy writes what is missing ` +
        'or older, and what is extra has to be deleted with CQL',
    );
  }
  return { read: { family: source.name, ...read }, tally: { ...createTally(), differences, unrepaired: differences } };
}
