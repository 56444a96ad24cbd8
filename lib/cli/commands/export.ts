import { toJsonLine } from '../../bulk/common/json.js';
import { findDestination } from '../../bulk/common/replace-file.js';
import { writeExport } from '../../bulk/format/export-file.js';
import { type ExportFileOptions, exportRows, exportToFile } from '../../bulk/index.js';
import type { SplitBounds } from '../../bulk/scan/checkpoint.js';
import { quote } from '../../errors/wording.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import { addAssumeFlag } from '../assume.js';
import { addCsvOutputFlags, type CsvOutputFlags, refuseAssumeWithoutCsv, refuseBesideCsv } from '../csv/flags.js';
import {
  addFamilyFlags,
  addScanFlags,
  addSplitsFlag,
  addSplitSizeFlag,
  collect,
  type DefineCommand,
} from '../flags.js';
import type { Session } from '../session.js';
import { withoutCutting } from '../style.js';
import { formatTable } from '../table.js';
import { explainFailure } from './checkpoints.js';
import { isSameFile, readSplits } from './inputs.js';
import { openFamilyOrTable } from '../../bulk/tables/choice.js';
import { findSplits } from '../../bulk/tables/source.js';
import { parseTableCondition } from './table-arguments.js';

type SplitsFlags = { family: string; rowsPerSplit?: number };

async function printSplits(session: Session, url: string, { family, rowsPerSplit }: SplitsFlags): Promise<void> {
  session.warnOfUnusedFlags(['consistency'], 'splits reads no rows');
  const db = await session.connect(url);
  const call = { signal: session.signal };
  const opened = await openFamilyOrTable(db, family, call, () => db.cluster.splits(family, { ...call, rowsPerSplit }));
  const found = opened.table ? await findSplits(opened.table, rowsPerSplit, call) : opened.family;
  const rows = found.map((split) => [
    split.startToken,
    split.endToken,
    String(split.estimatedRows),
    split.replicas.join(' '),
  ]);
  const headings = ['After token', 'Up to token', 'Estimated rows', 'Replicas'];
  await session.write(
    session.wantsJson ? found.map(toJsonLine).join('') : formatTable(headings, rows, withoutCutting(session.style)),
  );
}

type ExportFlags = Omit<ExportFileOptions, 'splits' | 'where'> &
  CsvOutputFlags & { splits?: string[]; where?: string[]; output?: string };

/** Refuses to replace a file that the export reads, or to replace any with an export that can hold no row. */
async function checkOutput(output: string, splitsPaths: readonly string[], splits: readonly SplitBounds[] | undefined) {
  const { stats, isReplaceable } = await findDestination(output);
  if (!isReplaceable || !stats?.size) return;
  for (const path of splitsPaths.filter((each) => each !== '-')) {
    if (await isSameFile(path, output)) throw new InvalidArgumentError('--output and --splits are the same file');
  }
  if (splits?.length === 0) {
    throw new InvalidArgumentError(
      `No splits were given, so ${quote(output)} would be replaced by an export without rows`,
    );
  }
}

/** The CQL table that `--family` names, if it names just that. */
async function findOnlyTable(session: Session, db: Client, { family, select, where }: ExportFlags) {
  const [name, ...others] = [family ?? []].flat();
  const call = { signal: session.signal };
  const isOne = name !== undefined && others.length === 0;
  const { table } = isOne ? await openFamilyOrTable(db, name, call, () => db.schema.describeFamily(name, call)) : {};
  if (table || !(select || where)) return table;
  throw new InvalidArgumentError('--select and --where need --family to name one CQL table');
}

async function exportTo(session: Session, url: string, flags: ExportFlags): Promise<void> {
  const { splits: splitsPaths, output = '-', checkpoint, where: conditions, ...options } = flags;
  session.warnOfUnusedFlags(['table'], 'an export is always JSON Lines');
  if (flags.csv) refuseBesideCsv(flags, ['checkpoint'], 'an interrupted export is run again from the start');
  else refuseAssumeWithoutCsv(flags);
  const chosen = splitsPaths && (await readSplits(session, splitsPaths));
  const isToStdout = output === '-' || output === '/dev/stdout';
  if (isToStdout && checkpoint !== undefined)
    throw new InvalidArgumentError('--checkpoint needs --output FILE, since standard output cannot be resumed');
  if (!isToStdout) await checkOutput(output, splitsPaths ?? [], chosen);
  const db = await session.connect(url);
  const table = flags.csv || flags.select || conditions ? await findOnlyTable(session, db, flags) : undefined;
  const where = table && conditions?.map((text) => parseTableCondition(table.layout, text));
  const settings = { ...session.getBulkOptions(options), splits: chosen, where };
  const toCsv = async () =>
    table
      ? (await import('../csv/tables.js')).exportTableCsv(table, settings)
      : (await import('../csv/export.js')).exportCsv(session, db, settings);
  const csv = flags.csv ? await toCsv() : undefined;
  if (isToStdout) {
    for await (const chunk of csv ?? exportRows(db, settings)) await session.write(chunk);
    return;
  }
  const { stats, isReplaceable } = await findDestination(output);
  if (stats && isReplaceable) session.failureHint = `${quote(output)} is unchanged.`;
  if (csv) return writeExport(output, csv);
  await exportToFile(db, output, { ...settings, checkpoint }).catch(
    explainFailure(session, checkpoint, session.failureHint),
  );
}

export function defineExport(define: DefineCommand): void {
  const splitsExamples = ['teledamus splits thrift://localhost/Shop --family Sales > splits.jsonl'];
  const splitsSummary = 'print token ranges for reading a family in parallel';
  const splitsCommand = define('splits <url>', splitsSummary, splitsExamples, printSplits);
  addSplitSizeFlag(splitsCommand.requiredOption('-f, --family <name>', 'the family or CQL table'));

  const exportExamples = [
    'teledamus export thrift://localhost/Shop --output shop.jsonl.gz',
    'teledamus export thrift://localhost/Shop --family Users --csv --output users.csv',
    'head -n 1 splits.jsonl | teledamus export thrift://localhost/Shop --family Sales --splits -',
  ];
  const exportCommand = define(
    'export <url>',
    'write families and CQL tables as JSON Lines, without loss',
    exportExamples,
    exportTo,
  );
  addSplitsFlag(addFamilyFlags(exportCommand)).option(
    '-o, --output <file>',
    'write to a file, gzipped if its name ends in .gz',
  );
  addScanFlags(exportCommand).option('--checkpoint <file>', 'with --output, keep progress here, and go on from it');
  exportCommand
    .option('--select <column>', 'of one CQL table, only this column beside the key; repeat it for several', collect)
    .option(
      '--where <name=value>',
      'of one CQL table, only such rows; also <, <=, > and >=; repeat it for several',
      collect,
    );
  addAssumeFlag(addCsvOutputFlags(exportCommand));
}
