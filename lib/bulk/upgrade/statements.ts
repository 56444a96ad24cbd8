// The CQL in the steps that the check prints.

import type { StoredTable } from './stored-schema.js';

export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** A keyspace's name, or that and a name within it. */
export const quoteName = (...names: string[]): string =>
  names.map((name) => `"${name.replaceAll('"', '""')}"`).join('.');

export function formatMap(entries: Readonly<Record<string, string | number>>): string {
  const terms = Object.entries(entries).map(([name, value]) => `${quoteText(name)}: ${quoteText(String(value))}`);
  return `{${terms.join(', ')}}`;
}

export function formatAlter(keyspace: string, { name, isView }: StoredTable, options: readonly string[]): string {
  return `ALTER ${isView ? 'MATERIALIZED VIEW' : 'TABLE'} ${quoteName(keyspace, name)} WITH ${options.join(' AND ')};`;
}

export const hasMarker = ({ comment }: StoredTable): boolean => /\[teledamus:\d+ \{.*\}\]\s*$/s.test(comment);

/** The option that ends the table's comment with a marker, as docs/cql-back-end.md defines it. */
export function formatMarkerOption({ comment }: StoredTable, layout: 'standard' | 'composite'): string {
  return `comment = ${quoteText(`${comment}${comment && ' '}[teledamus:1 {"layout":"${layout}"}]`)}`;
}
