import { printable } from '../../bulk/format/values.js';
import { type FamilyAdvice, type UpgradeCheckOptions, upgradeCheck } from '../../bulk/index.js';
import { type Define, own, positiveOrAll } from '../flags.js';
import type { Session } from '../session.js';
import { table } from '../table.js';

function adviceText({ name, verdict, reason, steps }: Omit<FamilyAdvice, 'layout'>): string {
  const lines = [`${name}: ${verdict}`, `  ${reason}`, ...steps.map((step, index) => `  ${index + 1}. ${step}`)];
  return lines.map((line) => `${printable(line)}\n`).join('');
}

async function check(session: Session, url: string, flags: UpgradeCheckOptions): Promise<void> {
  const report = await upgradeCheck(await session.connect(url), { ...own(flags), ...session.request() });
  const rows = report.families.map(({ name, layout, verdict }) => [name, layout, verdict]);
  const summary = table(['Family', 'Layout', 'Verdict'], rows);
  const keyspace = { ...report.keyspace, name: `Keyspace ${report.keyspace.name}` };
  await session.show(report, () => [summary, ...[keyspace, ...report.families].map(adviceText)].join('\n'));
}

export function defineUpgradeCheck(define: Define): void {
  const examples = ['teledamus upgrade-check thrift://localhost/Shop --sample all'];
  define(
    'upgrade-check <url>',
    'tell what a keyspace and its families need before Cassandra 4 or 5',
    examples,
    check,
  ).option('--sample <n|all>', 'rows to search for undeclared columns (default: 10000)', positiveOrAll);
}
