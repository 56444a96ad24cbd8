import { type Client, InvalidArgumentError } from '../../index.js';
import { checkOptions, optionalFunction } from '../../model/options.js';
import type { Piece } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import { checkClient } from '../common/options.js';
import type { SplitBounds } from '../scan/checkpoint.js';
import { offeredBy } from '../scan/handover.js';
import { type Plan, planIn, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/plan.js';
import { Traversal } from '../scan/traversal.js';
import { type ExpiryOptions, type TimestampUnit, unitIn } from '../transfer/expiry.js';
import { type FamilyChoice, openSources } from '../transfer/families.js';
import { PieceReader } from '../transfer/source.js';
import { Batcher, Limits } from '../write/batches.js';
import { headerOf } from './header.js';
import { RowFormat } from './rows.js';
import { jsonLine } from './values.js';

/** Options of `exportRows`. */
export interface ExportOptions extends TraversalOptions, Pick<FamilyChoice, 'family'>, ExpiryOptions {
  /** The parts of the ring to export, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
  /** Hears of what the export could not take in. */
  onWarning?: ((warning: string) => void) | undefined;
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, 'family', 'splits', 'timestampUnit', 'onWarning']);
/** A row with more data than this goes on in another line. */
const LINE_LIMITS = new Limits({ batchBytes: 1 << 20 });

function linesOf(pieces: readonly Piece[], format: RowFormat): string {
  let text = '';
  const cutter = new Batcher(LINE_LIMITS, (batch) => {
    for (const piece of batch) text += jsonLine(format.recordOf(piece));
  });
  for (const piece of pieces) cutter.add(piece);
  cutter.flush();
  return text;
}

async function* exportFamily(family: OpenFamily, plan: Plan, unit: TimestampUnit, more: boolean) {
  const format = new RowFormat(family.live);
  const reader = new PieceReader(family, { unit, strict: true });
  const traversal = await Traversal.of(family, family.raw, plan);
  yield jsonLine(headerOf(family.live));
  yield* offeredBy<string>(plan.request.signal, (offer, signal) =>
    traversal.run({ take: async (page, request) => offer(linesOf(await reader.read(page, request), format)) }, signal),
  );
  const { rows, columns } = traversal.progress;
  yield jsonLine({ end: family.name, rows, columns, more: more || undefined });
  return reader.warnings;
}

/** A lossless export, as text in chunks of whole lines. Pipe it into a stream, or give it to `importRows`. */
export async function* exportRows(db: Client, options: ExportOptions): AsyncGenerator<string, void> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const plan = planIn(given);
  const unit = unitIn(given);
  const onWarning = optionalFunction(given.onWarning, 'onWarning');
  const warnings: string[] = [];
  const families = await openSources(db, given.family, plan.request, warnings);
  for (const warning of warnings) onWarning?.(warning);
  // An empty export could not be told from one that was cut off.
  if (families.length === 0) throw new InvalidArgumentError('The keyspace has no column families to export');
  for (const family of families) {
    for (const warning of yield* exportFamily(family, plan, unit, family !== families.at(-1))) onWarning?.(warning);
  }
}
