import { checkOptions, type Unchecked } from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import { countCells, countRows, type Piece } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import { toJsonLine } from '../common/json.js';
import { checkClient } from '../common/options.js';
import { type WarningOptions, Warnings } from '../common/report.js';
import { hashJson, type SplitBounds } from '../scan/checkpoint.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { iterateConcurrently } from '../scan/page-channel.js';
import { PieceReader } from '../scan/piece-reader.js';
import { parsePlan, type ScanPlan, Traversal, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { CHOICE_OPTIONS, type FamilyChoice, openSources, parseChoice } from '../transfer/families.js';
import { BatchLimits, cutIntoBatches } from '../write/batches.js';
import { toHeader, toSchemaJson } from './header.js';
import { RowFormat } from './rows.js';
import type { OpenTable } from '../tables/catalogue.js';
import { exportTable, parseExportQuery } from '../tables/export.js';
import type { TableCondition } from '../tables/selection.js';
import type { ExportJournal, FamilyJournal } from './journal.js';

/** Options of `exportRows`. */
export interface ExportOptions
  extends TraversalOptions,
    Pick<FamilyChoice, 'family' | 'exclude'>,
    ExpiryOptions,
    WarningOptions {
  /** The parts of the ring to export, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
  /** If `family` is one CQL table: the columns to export, besides its primary key. Left out, all. */
  select?: readonly string[] | undefined;
  /** If `family` is one CQL table: conditions that the server applies. */
  where?: readonly TableCondition[] | undefined;
}

/** A page that has been read, and the way to move its split's cursor behind it. */
interface ReadPage {
  readonly pieces: readonly Piece[];
  readonly advance: () => void;
}

export const EXPORT_OPTIONS = new Set([
  ...TRAVERSAL_OPTIONS,
  ...CHOICE_OPTIONS,
  'splits',
  'select',
  'where',
  'onWarning',
]);
/** A row with more data than this goes on in another line. */
const LINE_LIMITS = new BatchLimits({ batchBytes: 1 << 20 });

async function* exportFamily(family: OpenFamily, plan: ScanPlan, more: boolean, journal: FamilyJournal) {
  const format = new RowFormat(family.live);
  const reader = new PieceReader(family, { unit: plan.unit, strict: true });
  const traversal = await Traversal.open(family, family.raw, { ...plan, resume: journal.earlier?.scan });
  if (journal.earlier === undefined) yield toJsonLine(toHeader(family.live));
  const pages = iterateConcurrently<ReadPage>(plan.request.signal, (send, signal) =>
    traversal.run(
      {
        onPage: async (page, request, cursor) =>
          send({ pieces: await reader.read(page, request), advance: () => cursor.advance(page) }),
      },
      signal,
    ),
  );
  // The traversal also counts columns that were deleted before their expiry could be looked up.
  let { rows, columns } = journal.earlier ?? { rows: 0, columns: 0 };
  for await (const { pieces, advance } of pages) {
    rows += countRows(pieces);
    columns += countCells(pieces);
    // Text takes several times the memory of its bytes, so only one chunk is formatted at a time.
    for (const chunk of cutIntoBatches(pieces, LINE_LIMITS)) {
      yield chunk.map((piece) => toJsonLine(format.toRecord(piece))).join('');
    }
    // The traversal would do so only after this turn, and a resumed export would then repeat the page.
    advance();
    await journal.onPlace(() => ({ scan: traversal.checkpoint(), rows, columns }));
  }
  yield toJsonLine({ end: family.name, rows, columns, more: more || undefined });
  return reader.warnings;
}

/** Tuning may change between two runs of an export. What its headers say of the rows may not. */
function hashSchema(families: readonly OpenFamily[], tables: readonly OpenTable[]): string {
  const schemas = [...families.map(({ live }) => toSchemaJson(live)), ...tables.map(({ layout }) => layout.schema)];
  return hashJson(schemas.map((schema) => ({ ...schema, settings: undefined })));
}

/** The text of an export, or with a journal the part of it that an earlier run has not written. */
export async function* generateExport(db: Client, given: Unchecked, warnings: Warnings, journal?: ExportJournal) {
  const plan = parsePlan({ ...given, where: undefined });
  const choice = parseChoice(given);
  const { sources: families, tables } = await openSources(db, choice, plan.request, warnings);
  if ((given.select ?? given.where) !== undefined && (choice.families?.length !== 1 || tables.length !== 1))
    throw new InvalidArgumentError('`select` and `where` (--select, --where) need `family` to name one CQL table');
  // Not an error, since a Spark partition may be empty; but so is the output of a command that failed.
  if (plan.splits?.length === 0) warnings.add('No splits were given, so the export holds no rows');
  if (plan.splits && plan.rowsPerSplit) warnings.add('`rowsPerSplit` (--rows-per-split) has no effect beside `splits`');
  // An empty export could not be told from one that was cut off.
  if (families.length + tables.length === 0) throw new InvalidArgumentError('There are no column families to export');
  const schema = hashSchema(families, tables);
  const earlier = journal?.earlier ?? { schema, finished: 0 };
  if (earlier.schema !== schema) {
    throw new InvalidArgumentError(
      'Families or their types have changed since the checkpoint was made; delete it to start anew',
    );
  }
  const all = [...families, ...tables];
  for (const [finished, each] of all.entries()) {
    if (finished < earlier.finished) continue;
    const own: FamilyJournal = {
      earlier: finished === earlier.finished ? earlier.begun : undefined,
      onPlace: (getBegun) => journal?.onPlace(() => ({ schema, finished, begun: getBegun() })),
    };
    const more = each !== all.at(-1);
    if ('layout' in each)
      yield* exportTable(each, { plan, query: parseExportQuery(each, given), more, journal: own, warnings });
    else warnings.add(...(yield* exportFamily(each, plan, more, own)));
  }
}

/**
 * Gives a lossless export of a keyspace, as text in chunks of whole lines. Pipe it into a stream, or give it to
 * `importRows`. For a file, `exportToFile` is safer.
 *
 * @example
 * ```ts
 * import { pipeline } from 'node:stream/promises';
 * import { exportRows } from 'teledamus/bulk';
 *
 * await pipeline(exportRows(db, { consistency: 'QUORUM', family: 'Users' }), process.stdout);
 * ```
 */
export async function* exportRows<Options>(
  db: Client,
  options: ExportOptions & ReadsAt<Options>,
): AsyncGenerator<string, void> {
  checkClient(db);
  const given = checkOptions(options, EXPORT_OPTIONS);
  yield* generateExport(db, given, new Warnings(given));
}
