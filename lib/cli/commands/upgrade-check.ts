import { escapeControls } from '../../bulk/common/json.js';
import { type FamilyAdvice, upgradeCheck, type UpgradeCheckOptions } from '../../bulk/index.js';
import { type DefineCommand, parsePositiveOrAll } from '../flags.js';
import type { Session } from '../session.js';
import { withoutCutting } from '../style.js';
import { formatTable } from '../table.js';

function formatAdvice({ name, verdict, reason, steps }: Omit<FamilyAdvice, 'layout'>): string {
  const lines = [`${name}: ${verdict}`, `  ${reason}`, ...steps.map((step, index) => `  ${index + 1}. ${step}`)];
  return lines.map((line) => `${escapeControls(line)}\n`).join('');
}

async function check(session: Session, url: string, { sample }: UpgradeCheckOptions): Promise<void> {
  const report = await upgradeCheck(await session.connect(url), { sample, ...session.getRequestOptions() });
  const rows = report.families.map(({ name, layout, verdict }) => [name, layout, verdict]);
  const summary = formatTable(['Family', 'Layout', 'Verdict'], rows, withoutCutting(session.style));
  const keyspace = { ...report.keyspace, name: `Keyspace ${report.keyspace.name}` };
  await session.show(report, () => [summary, ...[keyspace, ...report.families].map(formatAdvice)].join('\n'));
}

export function defineUpgradeCheck(define: DefineCommand): void {
  const examples = ['teledamus upgrade-check thrift://localhost/Shop --sample all'];
  const summary = 'tell what a keyspace and its families need before Cassandra 4 or 5';
  const command = define('upgrade-check <url>', summary, examples, check);
  command.option('--sample <n|all>', 'rows to search for undeclared columns (default: 10000)', parsePositiveOrAll);
}
