import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { toJsonLine } from '../../bulk/common/json.js';
import { copy, type CopyOptions, type Difference, verify, type VerifyOptions } from '../../bulk/index.js';
import { InvalidArgumentError, type Replication } from '../../index.js';
import { addAssumeFlag, type Assumptions } from '../assume.js';
import {
  addBatchFlags,
  addFamilyFlags,
  addScanFlags,
  addSplitsFlag,
  addWriteFlags,
  type DefineCommand,
  parseLevel,
  parsePositive,
} from '../flags.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatReport } from '../table.js';
import { explainFailure } from './checkpoints.js';
import { isSameFile, readSplits } from './inputs.js';
import { prepareSchemaReport } from './schema-report.js';
import { connectToTarget, type TargetFlags } from './target.js';
import { createRetyper } from './verify-assumed.js';
import { isFileArgument, prepareBackupVerify } from './verify-backup.js';
import { formatVerifyReport } from './verify-report.js';

/** The flag names files, where the option has the splits themselves. */
type WithSplitFiles<Options> = Omit<Options, 'splits'> & { splits?: string[] };

async function copyTo(
  session: Session,
  fromUrl: string,
  toUrl: string,
  flags: WithSplitFiles<CopyOptions> & TargetFlags,
): Promise<void> {
  const { replication, splits: splitsPaths, ...options } = flags;
  const splits = splitsPaths && (await readSplits(session, splitsPaths));
  const from = await session.connect(fromUrl, 'FROM');
  const source = await from.schema.describeKeyspace(undefined, { signal: session.signal });
  let newReplication: Replication | undefined;
  const to = await connectToTarget(session, toUrl, 'TO', flags, () => {
    newReplication = replication ?? source.replication;
    return { replication: newReplication, durableWrites: source.durableWrites };
  });
  session.wantsSummary = !options.schemaOnly;
  const format =
    options.schemaOnly && !session.wantsJson
      ? await prepareSchemaReport(to, newReplication, options.as, session.signal)
      : formatReport;
  const startsAnew =
    'What was copied stays. The next run starts from the beginning; with --checkpoint FILE, a copy resumes.';
  const report = await copy(from, to, { ...session.getBulkOptions(options), splits }).catch(
    explainFailure(session, options.checkpoint, startsAnew),
  );
  await session.show(report, (style) => format(report, style));
}

type VerifyFlags = WithSplitFiles<VerifyOptions> & { differences?: string };

/**
 * The file is written as the work goes, so that it tells what a repair did even after a failure. A resumed run adds to it.
 * It is opened with the first difference or at the end, so that a run that is refused leaves an earlier file as it was.
 */
async function createDifferencesFile(
  path: string,
  { checkpoint, splits = [] }: VerifyFlags,
  backups: readonly string[],
) {
  for (const other of [...splits, ...backups, ...(checkpoint === undefined ? [] : [checkpoint])]) {
    if (resolve(other) === resolve(path) || (await isSameFile(other, path)))
      throw new InvalidArgumentError('--differences needs a file of its own');
  }
  // This fails now, and not after hours, if the file cannot be written.
  const file = await open(path, 'a');
  const keepsLines = (checkpoint !== undefined && existsSync(checkpoint)) || !(await file.stat()).isFile();
  let writing: Promise<void> | undefined;
  const write = (text: string) =>
    (writing = (writing ?? (keepsLines ? Promise.resolve() : file.truncate())).then(() => file.appendFile(text)));
  return { write, close: () => file.close() };
}

/** Connects to both keyspaces, and gives the function that compares them. */
async function prepareVerify(session: Session, fromUrl: string, toUrl: string, flags: VerifyFlags) {
  const { splits: splitsPaths, differences: _, ...options } = flags;
  const splits = splitsPaths && (await readSplits(session, splitsPaths));
  const from = await session.connect(fromUrl, 'FROM');
  const to = await session.connect(toUrl, 'TO');
  const startsAnew = 'The next run starts from the beginning; with --checkpoint FILE, it resumes.';
  return (onDifference: VerifyOptions['onDifference']) =>
    verify(from, to, { ...session.getBulkOptions(options), splits, onDifference }).catch(
      explainFailure(session, options.checkpoint, startsAnew),
    );
}

async function verifyAgainst(
  session: Session,
  from: string,
  to: string,
  { assume, ...flags }: VerifyFlags & { assume?: Assumptions },
): Promise<void> {
  const { differences: path } = flags;
  const backups = [from, to].filter(isFileArgument);
  const compare = await (backups.length > 0 ? prepareBackupVerify : prepareVerify)(session, from, to, flags);
  const connectToLiveSide = () => (isFileArgument(from) ? session.connect(to, 'TO') : session.connect(from, 'FROM'));
  const retype = assume
    ? await createRetyper(await connectToLiveSide(), assume, session.signal)
    : (each: Difference) => each;
  const file = path === undefined ? undefined : await createDifferencesFile(path, flags, backups);
  try {
    const found = await compare(file && ((difference: Difference) => file.write(toJsonLine(retype(difference)))));
    const report = { ...found, differences: found.differences.map(retype) };
    await file?.write('');
    if (!report.equal) session.status = STATUS.no;
    await session.show(report, (style) => formatVerifyReport(report, flags.dryRun ?? false, style));
  } finally {
    await file?.close();
  }
}

export function defineCopyAndVerify(define: DefineCommand): void {
  const copyExamples = [
    'teledamus copy thrift://old/Shop cql://new/Shop --create --checkpoint shop.json',
    'teledamus copy thrift://old/Shop cql://old/Shop --family Hits --as Hits2 --create',
    'teledamus copy thrift://old/Shop cql://new/Shop --live --checkpoint shop.json',
  ];
  const verifyExamples = [
    'teledamus verify thrift://old/Shop cql://new/Shop',
    'teledamus verify thrift://old/Shop cql://new/Shop --repair --dry-run --differences shop.jsonl',
    'teledamus verify shop.jsonl.gz cql://new/Shop',
  ];
  const copySummary = 'copy families and CQL tables, with their timestamps and expiry';
  const verifySummary = 'name the columns that differ, and repair them if asked; one side may be an export';
  const copyCommand = define('copy <from> <to>', copySummary, copyExamples, copyTo);
  const verifyCommand = define('verify <from> <to>', verifySummary, verifyExamples, verifyAgainst);
  for (const command of [copyCommand, verifyCommand]) {
    addSplitsFlag(addFamilyFlags(command).option('--as <name>', 'its name in the target'));
    addScanFlags(command).option('--checkpoint <file>', 'keep progress here, and go on from it');
  }
  addWriteFlags(copyCommand, "the source's")
    .option('--schema-only', 'copy no rows; with --create, this prepares the target for a mirror')
    .option('--live', 'copy while a mirror writes to the target');
  verifyCommand
    .option('--expiry-tolerance <seconds>', 'by how much moments of expiry may differ (default: 5)', parsePositive)
    .option('--recheck-after <ms>', 'how long a difference must last (default: 500)', parsePositive)
    .option('--counter-wait <seconds>', 'how long to wait for a busy counter to rest (default: 20)', parsePositive)
    .option('--sample <n>', 'compare only about so many rows of each family', parsePositive)
    .option('--differences <file>', 'write every difference here, as JSON Lines')
    .option('--repair', 'make the target agree; this also deletes what the source lacks')
    .option('--dry-run', 'with --repair, only tell what it would do')
    .option('--repair-consistency <level>', 'the level of the reads that a repair rests on (default: ALL)', parseLevel);
  addAssumeFlag(addBatchFlags(verifyCommand));
}
