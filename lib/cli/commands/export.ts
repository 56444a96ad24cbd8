import { ReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { abortable } from '../../bulk/common/sources.js';
import { linesOf, recordOn } from '../../bulk/format/lines.js';
import { jsonLine } from '../../bulk/format/values.js';
import { type ExportOptions, exportRows, type ImportOptions, importRows, type Progress } from '../../bulk/index.js';
import { checkSplit, type SplitBounds } from '../../bulk/scan/checkpoint.js';
import { type Define, own, positive, withConcurrency, withScanFlags, withSplitSize, withWriteFlags } from '../flags.js';
import type { Session } from '../session.js';
import { table } from '../table.js';
import { showReport } from './reports.js';
import { connectToTarget, type TargetFlags } from './target.js';

const MAX_SPLIT_LINE_BYTES = 1 << 20;

async function inputFrom(session: Session, path: string): Promise<Readable> {
  if (path !== '-') return (await open(path)).createReadStream();
  if ('isTTY' in session.stdin && session.stdin.isTTY) session.note('Reading from standard input; Ctrl-D ends it.');
  return session.stdin;
}

async function splitsFrom(session: Session, path: string): Promise<SplitBounds[]> {
  const splits: SplitBounds[] = [];
  for await (const line of linesOf(abortable(await inputFrom(session, path), session.signal), MAX_SPLIT_LINE_BYTES)) {
    splits.push(checkSplit(recordOn(line), `Line ${line.number} of the splits`));
  }
  // Not an error, since a Spark partition may be empty; but so is the output of a command that failed.
  if (splits.length === 0) session.warn('warning: No splits were given, so the export holds no rows');
  return splits;
}

async function splits(session: Session, url: string, flags: { family: string; rowsPerSplit?: number }): Promise<void> {
  const db = await session.connect(url);
  const found = await db.cluster.splits(flags.family, { rowsPerSplit: flags.rowsPerSplit, signal: session.signal });
  const rows = found.map((split) => [
    split.startToken,
    split.endToken,
    String(split.estimatedRows),
    split.replicas.join(' '),
  ]);
  const headings = ['After token', 'Up to token', 'Estimated rows', 'Replicas'];
  await session.write(session.wantsJson ? found.map(jsonLine).join('') : table(headings, rows));
}

type ExportFlags = Omit<ExportOptions, 'splits'> & { splits?: string; output?: string };

async function exportTo(session: Session, url: string, flags: ExportFlags): Promise<void> {
  const { splits: splitsPath, output = '-', ...options } = own(flags);
  const chosen = splitsPath === undefined ? undefined : await splitsFrom(session, splitsPath);
  const chunks = exportRows(await session.connect(url), {
    ...options,
    ...session.request(),
    splits: chosen,
    onProgress: session.onProgress,
    onWarning: (warning) => session.warn(`warning: ${warning}`),
  });
  if (output === '-') {
    for await (const chunk of chunks) await session.write(chunk);
    return;
  }
  // The file is opened only once there is something to write, so that a mistyped name destroys no earlier export.
  const first = await chunks.next();
  const file = (await open(output, 'w')).createWriteStream();
  async function* all() {
    if (!first.done) yield first.value;
    yield* chunks;
  }
  await (output.endsWith('.gz') ? pipeline(all, createGzip(), file) : pipeline(all, file));
}

type ImportFlags = ImportOptions & TargetFlags;

/** Tells how much of the input has been read, if it is a file with a size. */
async function gaugeOf(input: Readable, path: string): Promise<() => number | undefined> {
  const size = path === '-' ? 0 : (await stat(path)).size;
  return () => (size > 0 && input instanceof ReadStream ? Math.min(input.bytesRead / size, 1) : undefined);
}

async function importFrom(session: Session, url: string, path: string | undefined, flags: ImportFlags): Promise<void> {
  const { replication, ...options } = own(flags);
  const newKeyspace = () => {
    if (replication === undefined) session.warn('Creating the keyspace with one replica; --replication chooses more.');
    return { replication: replication ?? 1 };
  };
  const input = await inputFrom(session, path ?? '-');
  try {
    const fraction = await gaugeOf(input, path ?? '-');
    const onProgress = (progress: Progress) => session.onProgress({ ...progress, fraction: fraction() });
    const db = await connectToTarget(session, url, undefined, flags, newKeyspace);
    await showReport(session, await importRows(db, input, { ...options, ...session.request(), onProgress }));
  } finally {
    input.destroy();
  }
}

export function defineExport(define: Define): void {
  const splitsExamples = ['teledamus splits thrift://localhost/Shop --family Sales > splits.jsonl'];
  withSplitSize(
    define(
      'splits <url>',
      'print token ranges for reading a family in parallel',
      splitsExamples,
      splits,
    ).requiredOption('-f, --family <name>', 'the family'),
  );

  const exportExamples = [
    'teledamus export thrift://localhost/Shop --output shop.jsonl.gz',
    'head -n 1 splits.jsonl | teledamus export thrift://localhost/Shop --family Sales --splits -',
  ];
  withScanFlags(
    define('export <url>', 'write families as JSON Lines, without loss', exportExamples, exportTo)
      .option('-f, --family <name>', 'only this family')
      .option('--splits <file>', 'only these splits; - reads them from standard input')
      .option('-o, --output <file>', 'write to a file, gzipped if its name ends in .gz'),
  );

  const importExamples = [
    'teledamus import cql://localhost/Shop shop.jsonl.gz --create --replication 3',
    'teledamus export thrift://old/Shop --family Users | teledamus import cql://new/Shop --as People',
  ];
  const importCommand = define('import <url> [file]', 'write an export back', importExamples, importFrom)
    .option('-f, --family <name>', 'only this family of the input')
    .option('--as <name>', 'write it under this name')
    .option('--max-line-bytes <n>', 'refuse a longer line (default: 67108864)', positive);
  withWriteFlags(withConcurrency(importCommand), '1');
}
