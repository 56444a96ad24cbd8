import { existsSync } from 'node:fs';
import { copy, type CopyOptions, verify, type VerifyOptions, type VerifyReport } from '../../bulk/index.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { addFamilyFlags, addScanFlags, addWriteFlags, type DefineCommand, parsePositive } from '../flags.js';
import { formatCount } from '../progress-bar.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatReport, formatTable, formatValue } from '../table.js';
import { connectToTarget, type TargetFlags } from './target.js';

type CopyFlags = CopyOptions & TargetFlags;

async function copyTo(session: Session, fromUrl: string, toUrl: string, flags: CopyFlags): Promise<void> {
  const { replication, ...options } = flags;
  const from = await session.connect(fromUrl, 'FROM');
  const source = await from.schema.describeKeyspace(undefined, { signal: session.signal });
  const newKeyspace = () => ({ replication: replication ?? source.replication, durableWrites: source.durableWrites });
  const to = await connectToTarget(session, toUrl, 'TO', flags, newKeyspace);
  const report = await copy(from, to, session.getBulkOptions(options)).catch((error: unknown) => {
    const { checkpoint } = options;
    // After a wrong argument, the file may be one that was refused, and the same command would fail again.
    if (checkpoint !== undefined && existsSync(checkpoint) && !(error instanceof InvalidArgumentError)) {
      session.failureHint = `The place is saved in ${quote(checkpoint)}. Run the same command again to go on from there.`;
    } else if (session.signal.aborted) {
      session.failureHint =
        'What was copied stays. The next run starts from the beginning; with --checkpoint FILE, a copy resumes.';
    }
    throw error;
  });
  await session.show(report, () => formatReport(report));
}

function formatVerifyReport(report: VerifyReport): string {
  if (report.equal) return `${formatReport(report)}\nNo differences.\n`;
  const { differences, families } = report;
  const rows = differences.map((each) =>
    [each.family, each.key, each.superColumn, each.column, each.kind].map(formatValue),
  );
  const total = families.reduce((sum, family) => sum + family.differences, 0);
  const cut = total > differences.length ? `, of which the first ${formatCount(differences.length)} are listed` : '';
  return [
    formatTable(['Family', 'Key', 'Super column', 'Column', 'Difference'], rows),
    formatReport(report),
    `${formatCount(total)} ${total === 1 ? 'difference' : 'differences'}${cut}.\n`,
  ].join('\n');
}

async function verifyAgainst(session: Session, fromUrl: string, toUrl: string, flags: VerifyOptions): Promise<void> {
  const from = await session.connect(fromUrl, 'FROM');
  const to = await session.connect(toUrl, 'TO');
  const report = await verify(from, to, session.getBulkOptions(flags));
  if (!report.equal) session.status = STATUS.no;
  await session.show(report, () => formatVerifyReport(report));
}

export function defineCopyAndVerify(define: DefineCommand): void {
  const copyExamples = [
    'teledamus copy thrift://old/Shop cql://new/Shop --create --checkpoint shop.json',
    'teledamus copy thrift://old/Shop cql://old/Shop --family Hits --as Hits2 --create',
  ];
  const verifyExamples = ['teledamus verify thrift://old/Shop cql://new/Shop'];
  const copySummary = 'copy families, with their timestamps and expiry';
  const copyCommand = define('copy <from> <to>', copySummary, copyExamples, copyTo);
  const verifyCommand = define('verify <from> <to>', 'name the columns that differ', verifyExamples, verifyAgainst);
  for (const command of [copyCommand, verifyCommand]) {
    addScanFlags(addFamilyFlags(command).option('--as <name>', 'its name in the target'));
  }
  addWriteFlags(copyCommand.option('--checkpoint <file>', 'keep progress here, and go on from it'), "the source's");
  const toleranceHelp = 'by how much moments of expiry may differ (default: 5)';
  verifyCommand.option('--expiry-tolerance <seconds>', toleranceHelp, parsePositive);
}
