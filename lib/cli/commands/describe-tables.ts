// CQL tables, for the tables of `describe`.

import type { ColumnSchema, Setting, TableSchema } from '../../bulk/tables/schema.js';
import type { Style } from '../style.js';
import { formatTable } from '../table.js';
import { listSharedFirst } from './describe-settings.js';

const ROLES = { partition: 'partition key', clustering: 'clustering', static: 'static', regular: '' };

const describeRole = ({ kind, descending }: ColumnSchema) => `${ROLES[kind]}${descending ? ', descending' : ''}`;

function formatSetting(value: Setting): string {
  if (typeof value !== 'object') return String(value);
  const entries = Object.entries(value).map(([name, text]) =>
    name === 'class' ? text.replace(/.*\./, '') : `${name} ${text}`,
  );
  return entries.join(', ');
}

function formatSettings({ settings }: TableSchema): Map<string, string> {
  const texts = Object.entries(settings).map(([setting, value]) => [setting, formatSetting(value)] as const);
  return new Map(texts.filter(([, text]) => text !== ''));
}

/** One block of text for each thing that some of the tables have. */
export function formatTableSchemas(tables: readonly TableSchema[], style: Style): string[] {
  const userTypes = new Map(tables.flatMap((table) => table.userTypes).map((type) => [type.name, type.fields]));
  const settings = listSharedFirst(tables.map((table) => ({ name: table.name, settings: formatSettings(table) })));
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
    [['CQL table', 'Setting', 'Value'], settings],
  ];
  return blocks.filter(([, lines]) => lines.length > 0).map(([headings, lines]) => formatTable(headings, lines, style));
}
