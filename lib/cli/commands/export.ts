import { toJsonLine } from '../../bulk/common/json.js';
import { findDestination } from '../../bulk/common/replace-file.js';
import { writeExport } from '../../bulk/format/export-file.js';
import { type ExportFileOptions, exportRows, exportToFile } from '../../bulk/index.js';
import type { SplitBounds } from '../../bulk/scan/checkpoint.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { addAssumeFlag } from '../assume.js';
import { addCsvOutputFlags, type CsvOutputFlags, refuseAssumeWithoutCsv, refuseBesideCsv } from '../csv/flags.js';
import { addFamilyFlags, addScanFlags, addSplitsFlag, addSplitSizeFlag, type DefineCommand } from '../flags.js';
import type { Session } from '../session.js';
import { withoutCutting } from '../style.js';
import { formatTable } from '../table.js';
import { explainFailure } from './checkpoints.js';
import { isSameFile, readSplits } from './inputs.js';

type SplitsFlags = { family: string; rowsPerSplit?: number };

async function printSplits(session: Session, url: string, { family, rowsPerSplit }: SplitsFlags): Promise<void> {
  session.warnOfUnusedFlags(['consistency'], 'splits reads no rows');
  const db = await session.connect(url);
  const found = await db.cluster.splits(family, { rowsPerSplit, signal: session.signal });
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

type ExportFlags = Omit<ExportFileOptions, 'splits'> & CsvOutputFlags & { splits?: string[]; output?: string };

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

async function exportTo(session: Session, url: string, flags: ExportFlags): Promise<void> {
  const { splits: splitsPaths, output = '-', checkpoint, ...options } = flags;
  session.warnOfUnusedFlags(['table'], 'an export is always JSON Lines');
  if (flags.csv) refuseBesideCsv(flags, ['checkpoint'], 'an interrupted export is run again from the start');
  else refuseAssumeWithoutCsv(flags);
  const chosen = splitsPaths && (await readSplits(session, splitsPaths));
  const isToStdout = output === '-' || output === '/dev/stdout';
  if (isToStdout && checkpoint !== undefined)
    throw new InvalidArgumentError('--checkpoint needs --output FILE, since standard output cannot be resumed');
  if (!isToStdout) await checkOutput(output, splitsPaths ?? [], chosen);
  const db = await session.connect(url);
  const settings = { ...session.getBulkOptions(options), splits: chosen };
  const csv = flags.csv ? (await import('../csv/export.js')).exportCsv(session, db, settings) : undefined;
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
  addSplitSizeFlag(splitsCommand.requiredOption('-f, --family <name>', 'the family'));

  const exportExamples = [
    'teledamus export thrift://localhost/Shop --output shop.jsonl.gz',
    'teledamus export thrift://localhost/Shop --family Users --csv --output users.csv',
    'head -n 1 splits.jsonl | teledamus export thrift://localhost/Shop --family Sales --splits -',
  ];
  const exportCommand = define('export <url>', 'write families as JSON Lines, without loss', exportExamples, exportTo);
  addSplitsFlag(addFamilyFlags(exportCommand)).option(
    '-o, --output <file>',
    'write to a file, gzipped if its name ends in .gz',
  );
  addScanFlags(exportCommand).option('--checkpoint <file>', 'with --output, keep progress here, and go on from it');
  addAssumeFlag(addCsvOutputFlags(exportCommand));
}
