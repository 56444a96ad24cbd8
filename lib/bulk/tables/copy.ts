// The part of `copy` that moves CQL tables.

import { quote } from '../../errors/wording.js';
import { type Client, UnsupportedError } from '../../index.js';
import type { RequestOptions } from '../common/options.js';
import type { FamilyReport, Warnings } from '../common/report.js';
import type { ScanPlan } from '../scan/traversal.js';
import type { CheckpointFile } from '../transfer/checkpoint-file.js';
import type { CheckedChoice } from '../transfer/families.js';
import type { SinkSettings } from '../transfer/sink.js';
import { findObstacle, findTable, type OpenTable } from './catalogue.js';
import { warnOfLeftOut } from './choice.js';
import { TableReader } from './reader.js';
import { warnOfHiddenTimes } from './rows.js';
import { TableSink } from './sink.js';
import { traverseTable } from './source.js';
import { createMissingTableError, openTargetTable } from './target.js';

export interface TableCopyRules {
  readonly plan: ScanPlan;
  readonly settings: SinkSettings;
  readonly choice: CheckedChoice;
  readonly isLive: boolean;
  readonly file: CheckpointFile | undefined;
  readonly warnings: Warnings;
}

export interface TablePair {
  readonly source: OpenTable;
  readonly target: OpenTable;
}

export async function hasTableRows(table: OpenTable | undefined, request: RequestOptions): Promise<boolean> {
  if (table === undefined) return false;
  for await (const _ of new TableReader(table, { timed: [], pageSize: 1 }).readSplit({}, request)) return true;
  return false;
}

/** Beside live writes, only what keeps its own timestamp is safe to write. */
function isSafeLive({ layout, release }: OpenTable): boolean {
  const isUnsafe = (kind: string) => kind === 'list' || !release.has('elementTimes');
  return (
    !layout.hasCounters && !layout.values.some(({ hasElements, type }) => hasElements && isUnsafe(type.shape.kind))
  );
}

/** Opens each table's target. A table that cannot go there is an error if it was named, and otherwise left out with a warning. */
export async function pairTables(
  tables: readonly OpenTable[],
  to: Client,
  rules: TableCopyRules,
): Promise<TablePair[]> {
  const { plan, settings, choice, isLive, file, warnings } = rules;
  const { request } = plan;
  const obstacle = tables.length > 0 ? await findObstacle(to, request) : undefined;
  const leaveOut = ({ name }: OpenTable, reason: string, error?: Error) => {
    if (choice.families)
      throw error ?? new UnsupportedError(`The CQL table ${quote(name)} cannot be copied, since ${reason}`);
    warnOfLeftOut([name], `as a CQL table, since ${reason}`, warnings);
  };
  const pairs: TablePair[] = [];
  for (const source of tables) {
    const name = choice.as ?? source.name;
    if (obstacle) leaveOut(source, obstacle);
    else if (isLive && !isSafeLive(source))
      leaveOut(source, 'counters, lists and collections with hidden timestamps cannot be set beside live writes');
    else {
      if (file?.get(source.name)) {
        // If the target was dropped or truncated, what the checkpoint counts as copied is gone.
        const isKept = await hasTableRows(await findTable(to, name, request), request);
        if (isKept) warnings.add(`${quote(source.name)} was resumed: its counts are of this run alone`);
        else await file.forget(source.name);
      }
      const target = await openTargetTable(to, source.layout, { name, create: settings.create }, request, warnings);
      if (target) pairs.push({ source, target });
      else
        leaveOut(source, 'the target lacks it, and only `create` (--create) makes it', createMissingTableError(name));
    }
  }
  return pairs;
}

/** The checkpoint only moves past written pages, and writing a page again is harmless. */
export async function copyTable({ source, target }: TablePair, rules: TableCopyRules): Promise<FamilyReport> {
  const { plan, settings, file, warnings } = rules;
  const sink = new TableSink(source.layout, target, { ...settings, concurrency: plan.concurrency });
  const traversal = await traverseTable(source, { ...plan, resume: file?.get(source.name) });
  try {
    await traversal.run({
      async onPage({ rows }, request) {
        warnOfHiddenTimes(source.layout, rows, warnings);
        await sink.write(rows, request);
      },
      onAdvance: () => file?.claimSave() && file.save(traversal.checkpoint()),
    });
  } catch (error) {
    // Report the first failure. If this save fails too, the file keeps an earlier place, which is safe.
    await file?.save(traversal.checkpoint()).catch(() => {});
    throw error;
  } finally {
    warnings.add(...sink.warnings);
  }
  await file?.save(traversal.checkpoint());
  return { family: source.name, rows: traversal.progress.rows, columns: sink.columns };
}
