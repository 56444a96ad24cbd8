import { ReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { toJsonLine } from '../../bulk/common/json.js';
import { findDestination, replaceFile } from '../../bulk/common/replace-file.js';
import { type ExportOptions, exportRows, type ImportOptions, importRows, type Progress } from '../../bulk/index.js';
import type { SplitBounds } from '../../bulk/scan/checkpoint.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import {
  addConcurrencyFlag,
  addFamilyFlags,
  addScanFlags,
  addSplitsFlag,
  addSplitSizeFlag,
  addWriteFlags,
  collect,
  type DefineCommand,
  parsePositive,
} from '../flags.js';
import type { Session } from '../session.js';
import { formatReport, formatTable } from '../table.js';
import { isSameFile, openInput, readSplits } from './inputs.js';
import { connectToTarget, type TargetFlags } from './target.js';

const GZIP_CHUNK_BYTES = 1 << 16;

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
  await session.write(session.wantsJson ? found.map(toJsonLine).join('') : formatTable(headings, rows));
}

type ExportFlags = Omit<ExportOptions, 'splits'> & { splits?: string[]; output?: string };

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

/** A stream over a file handle would close it, or keep it from closing, so the last stage writes by itself. */
function writeExport(path: string, chunks: AsyncIterable<string>): Promise<void> {
  return replaceFile(path, (file) => {
    const save = async (data: AsyncIterable<string | Buffer>) => {
      for await (const chunk of data) await file.writeFile(chunk);
    };
    return path.endsWith('.gz') ? pipeline(chunks, createGzip({ chunkSize: GZIP_CHUNK_BYTES }), save) : save(chunks);
  });
}

async function exportTo(session: Session, url: string, flags: ExportFlags): Promise<void> {
  const { splits: splitsPaths, output = '-', ...options } = flags;
  session.warnOfUnusedFlags(['table'], 'an export is always JSON Lines');
  const chosen = splitsPaths && (await readSplits(session, splitsPaths));
  const isToStdout = output === '-' || output === '/dev/stdout';
  if (!isToStdout) await checkOutput(output, splitsPaths ?? [], chosen);
  const db = await session.connect(url);
  const chunks = exportRows(db, { ...session.getBulkOptions(options), splits: chosen });
  if (isToStdout) {
    for await (const chunk of chunks) await session.write(chunk);
    return;
  }
  const { stats, isReplaceable } = await findDestination(output);
  if (stats && isReplaceable) session.failureHint = `${quote(output)} is unchanged.`;
  await writeExport(output, chunks);
}

type ImportFlags = ImportOptions & TargetFlags;

/** Tells how much of the input has been read, if it is a file with a size. */
async function trackFractionRead(input: Readable, path: string): Promise<() => number | undefined> {
  const size = path === '-' ? 0 : (await stat(path)).size;
  return () => (size > 0 && input instanceof ReadStream ? Math.min(input.bytesRead / size, 1) : undefined);
}

async function importFrom(session: Session, url: string, path: string | undefined, flags: ImportFlags): Promise<void> {
  const { replication, ...options } = flags;
  const newKeyspace = () => {
    if (replication === undefined) session.warn('Creating the keyspace with one replica; --replication chooses more.');
    return { replication: replication ?? 1 };
  };
  const input = await openInput(session, path ?? '-');
  try {
    const fraction = await trackFractionRead(input, path ?? '-');
    const onProgress = (progress: Progress) => session.onProgress({ ...progress, fraction: fraction() });
    const db = await connectToTarget(session, url, undefined, flags, newKeyspace);
    const report = await importRows(db, input, { ...session.getBulkOptions(options), onProgress });
    await session.show(report, () => formatReport(report));
  } finally {
    input.destroy();
  }
}

export function defineExport(define: DefineCommand): void {
  const splitsExamples = ['teledamus splits thrift://localhost/Shop --family Sales > splits.jsonl'];
  const splitsSummary = 'print token ranges for reading a family in parallel';
  const splitsCommand = define('splits <url>', splitsSummary, splitsExamples, printSplits);
  addSplitSizeFlag(splitsCommand.requiredOption('-f, --family <name>', 'the family'));

  const exportExamples = [
    'teledamus export thrift://localhost/Shop --output shop.jsonl.gz',
    'head -n 1 splits.jsonl | teledamus export thrift://localhost/Shop --family Sales --splits -',
  ];
  const exportCommand = define('export <url>', 'write families as JSON Lines, without loss', exportExamples, exportTo);
  addSplitsFlag(addFamilyFlags(exportCommand)).option(
    '-o, --output <file>',
    'write to a file, gzipped if its name ends in .gz',
  );
  addScanFlags(exportCommand);

  const importExamples = [
    'teledamus import cql://localhost/Shop shop.jsonl.gz --create --replication 3',
    'teledamus export thrift://old/Shop --family Users | teledamus import cql://new/Shop --as People',
  ];
  const importCommand = define('import <url> [file]', 'write an export back', importExamples, importFrom)
    .option('-f, --family <name>', 'only this family of the input; repeat it for several', collect)
    .option('--as <name>', 'write it under this name')
    .option('--max-line-bytes <n>', 'refuse a longer line (default: 67108864)', parsePositive);
  addWriteFlags(addConcurrencyFlag(importCommand), '1');
}
