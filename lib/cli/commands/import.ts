import { ReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { withLocation } from '../../bulk/format/rows.js';
import { type ImportOptions, importRows, type Progress } from '../../bulk/index.js';
import { type AnyType, InvalidArgumentError } from '../../index.js';
import { parseArgument } from '../arguments.js';
import { addAssumeFlag, type Assumptions } from '../assume.js';
import { addCsvInputFlags, type CsvInputFlags, refuseAssumeWithoutCsv } from '../csv/flags.js';
import { addConcurrencyFlag, addWriteFlags, collect, type DefineCommand, parsePositive } from '../flags.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatReport } from '../table.js';
import { explainFailure } from './checkpoints.js';
import { openInput } from './inputs.js';
import { addRestoreFlags, chooseReadBack, describeChecks, hasHiddenColumns } from './restore.js';
import { connectToTarget, type TargetFlags } from './target.js';

const CSV_NAME = /\.[ct]sv(?:\.gz)?$/i;

type ImportFlags = ImportOptions & TargetFlags & CsvInputFlags & { assume?: Assumptions };

/** Tells how much of the input has been read, if it is a file with a size. */
async function trackFractionRead(input: Readable, path: string): Promise<() => number | undefined> {
  const size = path === '-' ? 0 : (await stat(path)).size;
  return () => (size > 0 && input instanceof ReadStream ? Math.min(input.bytesRead / size, 1) : undefined);
}

/** Keys that were typed by an assumed type, in the form that means their bytes under any type. */
function toHexKeys(type: AnyType, texts: string | readonly string[]): string[] {
  const parse = (text: string) => withLocation(`--only-key, of type ${type.notation}`, () => parseArgument(type, text));
  return [texts].flat().map((text) => JSON.stringify({ hex: parse(text).toString('hex') }));
}

async function importFrom(session: Session, url: string, path: string | undefined, flags: ImportFlags): Promise<void> {
  // Commander gives `headings` a default, for the sake of --no-headings.
  const { replication, headings, assume, ...options } = flags;
  const { dryRun = false } = options;
  const newKeyspace = () => {
    if (dryRun) throw new InvalidArgumentError('The keyspace does not exist, and a dry run does not create it');
    if (replication === undefined) session.warn('Creating the keyspace with one replica; --replication chooses more.');
    return { replication: replication ?? 1 };
  };
  const input = await openInput(session, path ?? '-');
  try {
    const fraction = await trackFractionRead(input, path ?? '-');
    const onProgress = (progress: Progress) => session.onProgress({ ...progress, fraction: fraction() });
    const connect = () => connectToTarget(session, url, undefined, flags, newKeyspace);
    if (flags.csv) {
      const { importCsv } = await import('../csv/import.js');
      return await importCsv(session, { path: path ?? '-', input, connect, onProgress }, flags);
    }
    if (assume?.key && options.onlyKey !== undefined) options.onlyKey = toHexKeys(assume.key, options.onlyKey);
    else refuseAssumeWithoutCsv(flags);
    const db = await connect();
    const settings = { ...session.getBulkOptions(options), readBack: chooseReadBack(options), onProgress };
    // An export may have any name, so the name alone does not choose CSV.
    if (CSV_NAME.test(path ?? '')) session.failureHint = 'To read the file as CSV, give --family and --key.';
    const report = await importRows(db, input, settings).catch(explainFailure(session, options.checkpoint));
    // Whoever names rows wants them back. A whole import may well lose to newer data, as beside a mirror.
    if (options.onlyKey !== undefined && !dryRun && hasHiddenColumns(report)) session.status = STATUS.no;
    await session.show(report, (style) => formatReport(report, style) + describeChecks(report, dryRun));
  } finally {
    input.destroy();
  }
}

export function defineImport(define: DefineCommand): void {
  const importExamples = [
    'teledamus import cql://localhost/Shop shop.jsonl.gz --create --replication 3',
    'teledamus import cql://localhost/Shop shop.jsonl.gz --family Users --only-key ann --restamp',
    'teledamus import cql://localhost/Shop users.csv --family Users --key email --rejects bad.csv',
    'teledamus export thrift://old/Shop --family Users | teledamus import cql://new/Shop --as People',
  ];
  const importCommand = define('import <url> [file]', 'write an export back, or a CSV file', importExamples, importFrom)
    .option('-f, --family <name>', 'only this family of the input; repeat it for several', collect)
    .option('--as <name>', 'write it under this name')
    .option('--max-line-bytes <n>', 'refuse a longer line (default: 67108864)', parsePositive);
  addWriteFlags(addConcurrencyFlag(addRestoreFlags(importCommand)), '1');
  addAssumeFlag(addCsvInputFlags(importCommand));
}
