// The CQL in the steps that the check prints.

import { quoteIdentifier, quoteLiteral } from '../../cassandra/cql-text.js';
import type { StoredTable } from './stored-schema.js';

/** A keyspace's name, or that and a name within it. */
export const quoteName = (...names: string[]): string => names.map(quoteIdentifier).join('.');

export function formatAlter(keyspace: string, { name, isView }: StoredTable, options: readonly string[]): string {
  return `ALTER ${isView ? 'MATERIALIZED VIEW' : 'TABLE'} ${quoteName(keyspace, name)} WITH ${options.join(' AND ')};`;
}

export const hasMarker = ({ comment }: StoredTable): boolean => /\[teledamus:\d+ \{.*\}\]\s*$/s.test(comment);

/** The option that ends the table's comment with a marker, as docs/cql-back-end.md defines it. */
export function formatMarkerOption({ comment }: StoredTable, layout: 'standard' | 'composite'): string {
  return `comment = ${quoteLiteral(`${comment}${comment && ' '}[teledamus:1 {"layout":"${layout}"}]`)}`;
}
