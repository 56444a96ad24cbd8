import { checkOptions, joinOptionNames, optionalBoolean, optionalString } from '../../calls/options.js';
import type { CopiesAt } from '../../calls/refusals.js';
import { quote } from '../../errors/wording.js';
import { type Client, type ConsistencyLevel, InvalidArgumentError } from '../../index.js';
import type { Piece } from '../common/cells.js';
import { isCounterFamily, type OpenFamily, redefine } from '../common/family.js';
import { checkClient } from '../common/options.js';
import { type FamilyReport, type Report, type WarningOptions, Warnings } from '../common/report.js';
import type { SplitBounds } from '../scan/checkpoint.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { PieceReader } from '../scan/piece-reader.js';
import { parsePlan, type ScanPlan, Traversal, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { CheckpointFile, identifyTransfer } from './checkpoint-file.js';
import {
  CHOICE_OPTIONS,
  compareClusters,
  createMirroringTargetError,
  type FamilyChoice,
  findTarget,
  hasRows,
  openSources,
  openTarget,
  parseChoice,
  SAME_FAMILY,
} from './families.js';
import { checkTimestamps, copyLiveCounters, warnOfLateCopy } from './live-copy.js';
import { parseSinkOptions, Sink, SINK_OPTIONS, type SinkOptions } from './sink.js';
import { copyTable, pairTables } from '../tables/copy.js';

/** Options of `copy`. */
export interface CopyOptions extends TraversalOptions, FamilyChoice, SinkOptions, ExpiryOptions, WarningOptions {
  /** A file in which progress is kept. If it exists, the copy goes on from it; it is deleted once all is copied. */
  checkpoint?: string | undefined;
  /** Copies no rows. With `create`, that prepares the target for a mirror. */
  schemaOnly?: boolean | undefined;
  /** Set it while a mirror writes to the target. Nothing newer is overwritten, and no deletion but a truncation is undone. */
  live?: boolean | undefined;
  /** The parts of the source's ring to copy, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
}

const OPTIONS = joinOptionNames(
  new Set([...TRAVERSAL_OPTIONS, ...SINK_OPTIONS, ...CHOICE_OPTIONS]),
  new Set(['as', 'checkpoint', 'onWarning', 'schemaOnly', 'live', 'splits']),
);

/** Copies one family. The checkpoint only moves past written pages, and writing a page again is harmless. */
async function copyFamily(
  source: OpenFamily,
  reader: PieceReader,
  sink: Sink,
  plan: ScanPlan,
  file: CheckpointFile | undefined,
  check: (pieces: readonly Piece[]) => void,
): Promise<FamilyReport> {
  const traversal = await Traversal.open(source, source.raw, { ...plan, resume: file?.get(source.name) });
  try {
    await traversal.run({
      async onPage(page, request) {
        const pieces = await reader.read(page, request);
        check(pieces);
        await sink.write(pieces, request);
      },
      onAdvance: () => file?.claimSave() && file.save(traversal.checkpoint()),
    });
  } catch (error) {
    // Report the first failure. If this save fails too, the file keeps an earlier place, which is safe.
    await file?.save(traversal.checkpoint()).catch(() => {});
    throw error;
  }
  await file?.save(traversal.checkpoint());
  return { family: source.name, rows: traversal.progress.rows, columns: sink.columns };
}

/**
 * Copies families and CQL tables from one keyspace to another, with their bytes, timestamps and moments of expiry.
 * Running it again changes nothing.
 *
 * @example
 * ```ts
 * import { connect } from 'teledamus';
 * import { copy } from 'teledamus/bulk';
 *
 * await using target = await connect('cql://new1/Shop', { createKeyspace: { replication: 3 } });
 * const { families, warnings } = await copy(db, target, { consistency: 'QUORUM', create: true });
 * console.log(families, warnings);
 * ```
 */
export async function copy<Level extends ConsistencyLevel, SchemaOnly extends boolean = false>(
  from: Client,
  to: Client,
  options: CopyOptions & CopiesAt<Level, SchemaOnly>,
): Promise<Report> {
  checkClient(from, 'from');
  checkClient(to, 'to');
  const given = checkOptions(options, OPTIONS);
  const plan = parsePlan(given);
  const { request } = plan;
  const settings = parseSinkOptions(given);

  const choice = parseChoice(given);
  const path = optionalString(given.checkpoint, 'checkpoint');
  const isLive = optionalBoolean(given.live, 'live') ?? false;
  const isSchemaOnly = optionalBoolean(given.schemaOnly, 'schemaOnly') ?? false;
  if (isSchemaOnly && (isLive || (path ?? plan.splits) !== undefined))
    throw new InvalidArgumentError('`schemaOnly` copies no rows, so it takes no `live`, `checkpoint` or `splits`');
  const warnings = new Warnings(given);
  if (plan.splits?.length === 0) warnings.add('Nothing was copied: no splits were given');

  const { sources, tables, unread } = await openSources(from, choice, request, warnings);
  if (sources.length + tables.length + unread.length === 0)
    warnings.add('Nothing was copied: there are no column families, or none was chosen');
  const { sides, hasSamePartitioner, isSameKeyspace, mayMirror } = await compareClusters(from, to, request);
  const file =
    path === undefined
      ? undefined
      : await CheckpointFile.open(path, 'copy', identifyTransfer(sides, choice, plan), warnings);
  const startedAt = file?.startedAt ?? Date.now();
  if (isLive ? mayMirror : to.stats().mirror) throw createMirroringTargetError();

  // Every target is checked before the first row is copied, since that may be hours before the last.
  const pairs: { source: OpenFamily; target: OpenFamily }[] = [];
  for (const source of sources) {
    const definition = redefine(source.live, { name: choice.as ?? source.name });
    if (file?.get(source.name)) {
      // If the target was dropped or truncated, what the checkpoint counts as copied is gone.
      const earlier = await findTarget(to, definition, request);
      if (earlier && (await hasRows(earlier, request))) {
        warnings.add(`${quote(source.name)} was resumed: its counts are of this run alone`);
      } else await file.forget(source.name);
    }
    const target = await openTarget(to, definition, settings.create, request, warnings);
    if (isSameKeyspace && source.name === target.name) warnings.add(SAME_FAMILY);
    pairs.push({ source, target });
  }
  const tableRules = { plan, settings, choice, isLive, file, warnings };
  const tablePairs = await pairTables(tables, to, tableRules);
  if (isSameKeyspace && tablePairs.some(({ source, target }) => source.name === target.name)) warnings.add(SAME_FAMILY);
  if (pairs.length + tablePairs.length === 0 && tables.length + unread.length > 0)
    throw new InvalidArgumentError(`The source has only CQL tables, which cannot be copied. ${warnings.list.at(-1)}`);

  const copyPair = async (source: OpenFamily, target: OpenFamily): Promise<FamilyReport> => {
    if (isSchemaOnly) return { family: source.name, rows: 0, columns: 0 };
    if (isLive && isCounterFamily(source.live))
      return copyLiveCounters(source, target, settings, { plan, hasSamePartitioner, file, warnings });
    const reader = new PieceReader(source, { unit: plan.unit, strict: true });
    const sink = new Sink(target, settings);
    const check = (pieces: readonly Piece[]) => {
      if (!isLive) return;
      checkTimestamps(source, pieces);
      warnOfLateCopy(target, startedAt, warnings);
    };
    try {
      return await copyFamily(source, reader, sink, plan, file, check);
    } finally {
      warnings.add(...reader.warnings, ...sink.warnings);
    }
  };
  const families: FamilyReport[] = [];
  for (const { source, target } of pairs) {
    families.push(await copyPair(source, target));
    if (isLive) warnOfLateCopy(target, startedAt, warnings);
  }
  for (const pair of tablePairs)
    families.push(isSchemaOnly ? { family: pair.source.name, rows: 0, columns: 0 } : await copyTable(pair, tableRules));
  await file?.remove();
  return { families, warnings: warnings.list };
}
