import { checkOptions, optionalString } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import { type OpenFamily, redefine } from '../common/family.js';
import { checkClient, type RequestOptions } from '../common/options.js';
import { type FamilyReport, type Report, type WarningOptions, Warnings } from '../common/report.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { Pager } from '../scan/pages.js';
import { PieceReader } from '../scan/piece-reader.js';
import { parsePlan, type ScanPlan, Traversal, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { CheckpointFile, identifyCopy } from './checkpoint-file.js';
import {
  checkDistinct,
  CHOICE_OPTIONS,
  type FamilyChoice,
  findTarget,
  openSources,
  openTarget,
  parseChoice,
} from './families.js';
import { parseSinkOptions, Sink, SINK_OPTIONS, type SinkOptions } from './sink.js';

/** Options of `copy`. */
export interface CopyOptions extends TraversalOptions, FamilyChoice, SinkOptions, ExpiryOptions, WarningOptions {
  /** A file in which progress is kept. If it exists, the copy goes on from it; it is deleted once all is copied. */
  checkpoint?: string | undefined;
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, ...SINK_OPTIONS, ...CHOICE_OPTIONS, 'as', 'checkpoint', 'onWarning']);

async function hasRows({ db, raw }: OpenFamily, request: RequestOptions): Promise<boolean> {
  const pager = new Pager(db, raw, { columns: { count: 1 } });
  for await (const _ of pager.readSplit({}, request)) return true;
  return false;
}

/** Copies one family. The checkpoint only moves past written pages, and writing a page again is harmless. */
async function copyFamily(
  source: OpenFamily,
  reader: PieceReader,
  sink: Sink,
  plan: ScanPlan,
  file: CheckpointFile | undefined,
): Promise<FamilyReport> {
  const traversal = await Traversal.open(source, source.raw, { ...plan, resume: file?.get(source.name) });
  try {
    await traversal.run({
      onPage: async (page, request) => sink.write(await reader.read(page, request), request),
      onAdvance: () => file?.saveIfDue(() => traversal.checkpoint()),
    });
  } catch (error) {
    // Report the first failure. If this save fails too, the file keeps an earlier place, which is safe.
    await file?.save(traversal.checkpoint()).catch(() => {});
    throw error;
  }
  await file?.save(traversal.checkpoint());
  return { family: source.name, rows: traversal.progress.rows, columns: sink.columns };
}

/** Copies families with their bytes, timestamps and moments of expiry. Running it again changes nothing. */
export async function copy(from: Client, to: Client, options: CopyOptions): Promise<Report> {
  checkClient(from, 'from');
  checkClient(to, 'to');
  const given = checkOptions(options, OPTIONS);
  const plan = parsePlan(given);
  const { request } = plan;
  const settings = parseSinkOptions(given);

  const choice = parseChoice(given);
  const path = optionalString(given.checkpoint, 'checkpoint');
  const warnings = new Warnings(given);

  const { sources, tables } = await openSources(from, choice, request, warnings);
  if (sources.length === 0) {
    if (tables.length > 0) throw new InvalidArgumentError('The source has only CQL tables, which cannot be copied');
    warnings.add('Nothing was copied: there are no column families, or none was chosen');
  }
  const file =
    path === undefined
      ? undefined
      : await CheckpointFile.open(path, await identifyCopy(from, to, choice, request), warnings);

  // Every target is checked before the first row is copied, since that may be hours before the last.
  const pairs: { source: OpenFamily; sink: Sink }[] = [];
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
    warnings.add(...(await checkDistinct(source, target, request)));
    pairs.push({ source, sink: new Sink(target, settings) });
  }

  const families: FamilyReport[] = [];
  for (const { source, sink } of pairs) {
    const reader = new PieceReader(source, { unit: plan.unit, strict: true });
    try {
      families.push(await copyFamily(source, reader, sink, plan, file));
    } finally {
      warnings.add(...reader.warnings, ...sink.warnings);
    }
  }
  await file?.remove();
  return { families, warnings: warnings.list };
}
