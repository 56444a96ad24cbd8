// CQL tables, for the tables of `describe`.

import type { ColumnSchema, Setting, TableSchema } from '../../bulk/tables/schema.js';
import type { Style } from '../style.js';
import { formatTable } from '../table.js';

const ROLES = { partition: 'partition key', clustering: 'clustering', static: 'static', regular: '' };

const describeRole = ({ kind, descending }: ColumnSchema) => `${ROLES[kind]}${descending ? ', descending' : ''}`;

function formatSetting(value: Setting): string {
  if (typeof value !== 'object') return String(value);
  const entries = Object.entries(value).map(([name, text]) =>
    name === 'class' ? text.replace(/.*\./, '') : `${name} ${text}`,
  );
  return entries.join(', ');
}

/** What several tables all agree on is listed once, so that the rest stands out. */
function listSettings(tables: readonly TableSchema[]): string[][] {
  const lines = tables.flatMap(({ name, settings }) =>
    Object.entries(settings).map(([setting, value]) => [name, setting, formatSetting(value)] as const),
  );
  const isShared = ([, setting, text]: readonly string[]) =>
    tables.length > 1 && lines.filter((line) => line[1] === setting && line[2] === text).length === tables.length;
  const shared = lines
    .filter((line) => line[0] === tables[0]?.name && isShared(line))
    .map(([, ...rest]) => ['(all)', ...rest]);
  return [...shared, ...lines.filter((line) => !isShared(line)).map((line) => [...line])].filter(
    (line) => line[2] !== '',
  );
}

/** One block of text for each thing that some of the tables have. */
export function formatTableSchemas(tables: readonly TableSchema[], style: Style): string[] {
  const userTypes = new Map(tables.flatMap((table) => table.userTypes).map((type) => [type.name, type.fields]));
  const blocks: [headings: string[], lines: string[][]][] = [
    [
      ['CQL table', 'Column', 'Type', 'Role'],
      tables.flatMap(({ name, columns }) => columns.map((each) => [name, each.name, each.type, describeRole(each)])),
    ],
    [
      ['User type', 'Field', 'Type'],
      [...userTypes].flatMap(([name, fields]) => fields.map((field) => [name, field.name, field.type])),
    ],
    [
      ['CQL table', 'Index', 'On', 'Class'],
      tables.flatMap(({ name, indexes }) =>
        indexes.map((each) => [name, each.name, each.target, each.className ?? '']),
      ),
    ],
    [['CQL table', 'Setting', 'Value'], listSettings(tables)],
  ];
  return blocks.filter(([, lines]) => lines.length > 0).map(([headings, lines]) => formatTable(headings, lines, style));
}
