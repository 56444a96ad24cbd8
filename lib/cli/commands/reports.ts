import type { FamilyReport, Report } from '../../bulk/index.js';
import { formatCount } from '../progress-bar.js';
import type { Session } from '../session.js';
import { formatTable } from '../table.js';

type Counted = FamilyReport & { readonly differences?: number };

export function formatReport({ families }: Report<Counted>): string {
  const rows = families.map(({ family, rows, columns, differences }) => {
    return [family, formatCount(rows), formatCount(columns), differences === undefined ? '' : formatCount(differences)];
  });
  return formatTable(['Family', 'Rows', 'Columns', 'Differences'], rows);
}

/** The warnings are not shown here, but as they arise. */
export function showReport(session: Session, report: Report, text = () => formatReport(report)): Promise<void> {
  return session.show(report, text);
}
