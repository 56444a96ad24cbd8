import { checkOptions } from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { type Client, type ConsistencyLevel, InvalidArgumentError } from '../../index.js';
import { countCells, type Piece } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import { toJsonLine } from '../common/json.js';
import { checkClient } from '../common/options.js';
import { type WarningOptions, Warnings } from '../common/report.js';
import type { SplitBounds } from '../scan/checkpoint.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { iterateConcurrently } from '../scan/page-channel.js';
import { PieceReader } from '../scan/piece-reader.js';
import { parsePlan, type ScanPlan, Traversal, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { CHOICE_OPTIONS, type FamilyChoice, openSources, parseChoice } from '../transfer/families.js';
import { BatchLimits, cutIntoBatches } from '../write/batches.js';
import { toHeader } from './header.js';
import { RowFormat } from './rows.js';

/** Options of `exportRows`. */
export interface ExportOptions
  extends TraversalOptions,
    Pick<FamilyChoice, 'family' | 'exclude'>,
    ExpiryOptions,
    WarningOptions {
  /** The parts of the ring to export, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, ...CHOICE_OPTIONS, 'splits', 'onWarning']);
/** A row with more data than this goes on in another line. */
const LINE_LIMITS = new BatchLimits({ batchBytes: 1 << 20 });

async function* exportFamily(family: OpenFamily, plan: ScanPlan, more: boolean) {
  const format = new RowFormat(family.live);
  const reader = new PieceReader(family, { unit: plan.unit, strict: true });
  const traversal = await Traversal.open(family, family.raw, plan);
  yield toJsonLine(toHeader(family.live));
  const pages = iterateConcurrently<readonly Piece[]>(plan.request.signal, (send, signal) =>
    traversal.run({ onPage: async (page, request) => send(await reader.read(page, request)) }, signal),
  );
  // The traversal also counts columns that were deleted before their expiry could be looked up.
  let columns = 0;
  for await (const pieces of pages) {
    columns += countCells(pieces);
    // Text takes several times the memory of its bytes, so only one chunk is formatted at a time.
    for (const chunk of cutIntoBatches(pieces, LINE_LIMITS)) {
      yield chunk.map((piece) => toJsonLine(format.toRecord(piece))).join('');
    }
  }
  yield toJsonLine({ end: family.name, rows: traversal.progress.rows, columns, more: more || undefined });
  return reader.warnings;
}

/** A lossless export, as text in chunks of whole lines. Pipe it into a stream, or give it to `importRows`. */
export async function* exportRows<Level extends ConsistencyLevel>(
  db: Client,
  options: ExportOptions & ReadsAt<Level>,
): AsyncGenerator<string, void> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const plan = parsePlan(given);

  const warnings = new Warnings(given);
  const { sources: families } = await openSources(db, parseChoice(given), plan.request, warnings);
  // Not an error, since a Spark partition may be empty; but so is the output of a command that failed.
  if (plan.splits?.length === 0) warnings.add('No splits were given, so the export holds no rows');
  if (plan.splits && plan.rowsPerSplit) warnings.add('`rowsPerSplit` (--rows-per-split) has no effect beside `splits`');
  // An empty export could not be told from one that was cut off.
  if (families.length === 0) throw new InvalidArgumentError('There are no column families to export');
  for (const family of families) {
    warnings.add(...(yield* exportFamily(family, plan, family !== families.at(-1))));
  }
}
