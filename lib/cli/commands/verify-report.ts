// The report of `verify`, for a terminal.

import type { Difference, VerifiedFamily, VerifyReport } from '../../bulk/index.js';
import type { Style } from '../style.js';
import { formatReport, formatTable } from '../table.js';
import { formatCount } from '../units.js';

const DONE = { write: 'written', delete: 'deleted', add: 'added to' };
const UNPROVED_HINT =
  'A counter is proved only while it rests. Give the gateways --mirror-pause-counters, or wait for a quieter time.\n';

function describeRepair({ action, repaired }: Difference): string {
  if (repaired === false) return action ? `${DONE[action]}, and still differs` : 'left as it is';
  return action ? `${repaired ? '' : 'would be '}${DONE[action]}` : '';
}

function summariseRepairs({ families }: VerifyReport, isDryRun: boolean): string {
  const sum = (name: keyof NonNullable<VerifiedFamily['repairs']>) =>
    formatCount(families.reduce((total, { repairs }) => total + (repairs?.[name] ?? 0), 0));
  const counts = `${sum('written')} written, ${sum('deleted')} deleted, ${sum('added')} added to, ${sum('left')} left`;
  return isDryRun ? `Nothing was changed. A repair would end with ${counts}.\n` : `Repaired: ${counts}.\n`;
}

export function formatVerifyReport(report: VerifyReport, isDryRun: boolean, style: Style): string {
  const { differences, families } = report;
  const total = families.reduce((sum, family) => sum + family.differences, 0);
  if (total === 0) return `${formatReport(report, style)}\nNo differences.\n`;
  const rows = differences.map((each) => [
    each.family,
    each.key,
    each.superColumn,
    each.column,
    each.kind,
    describeRepair(each),
  ]);
  const cut = total > differences.length ? `, of which the first ${formatCount(differences.length)} are listed` : '';
  const ending = [
    `${formatCount(total)} ${total === 1 ? 'difference' : 'differences'}${cut}.\n`,
    families.some(({ repairs }) => repairs) ? summariseRepairs(report, isDryRun) : '',
    differences.some(({ kind }) => kind === 'unproved') ? UNPROVED_HINT : '',
  ];
  const headings = ['Family', 'Key', 'Super column', 'Column', 'Difference', 'Repair'];
  return [formatTable(headings, rows, style), formatReport(report, style), ending.join('')].join('\n');
}
