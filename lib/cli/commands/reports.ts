import type { FamilyReport, Report } from '../../bulk/index.js';
import { count } from '../progress-bar.js';
import type { Session } from '../session.js';
import { table } from '../table.js';

type Counted = FamilyReport & { readonly differences?: number };

export function reportTable({ families }: Report<Counted>): string {
  const rows = families.map(({ family, rows, columns, differences }) => {
    return [family, count(rows), count(columns), differences === undefined ? '' : count(differences)];
  });
  return table(['Family', 'Rows', 'Columns', 'Differences'], rows);
}

/** The warnings are not shown here, but as they arise. */
export function showReport(session: Session, report: Report, text = () => reportTable(report)): Promise<void> {
  return session.show(report, text);
}
