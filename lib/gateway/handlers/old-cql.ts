// CQL as Thrift applications write it, where the cluster behind the gateway would not take it.

import { NOT_KEYWORDS } from '../../operations/cql-statement.js';

const USE = /^\s*USE\s*(?:"((?:[^"]|"")+)"|\s(\w+))\s*;?\s*$/i;
const CHANCE = String.raw`(?:dclocal_)?read_repair_chance\s*=\s*(?:'[^']*'|[\d.eE+-]+)`;

/** Each pattern is tried only outside strings, names and comments. */
const RETIRED_OPTIONS = (
  [
    [String.raw`\bAND\s+${CHANCE}`, ''],
    [String.raw`\bWITH\s+${CHANCE}\s*AND\b`, 'WITH'],
    [String.raw`\bWITH\s+${CHANCE}`, ''],
    [String.raw`'sstable_compression'\s*:\s*''(?!')`, "'enabled': 'false'"],
    [String.raw`'sstable_compression'(?=\s*:)`, "'class'"],
    [String.raw`'chunk_length_kb'(?=\s*:)`, "'chunk_length_in_kb'"],
  ] as const
).map(([pattern, replacement]) => [new RegExp(`(${pattern})|${NOT_KEYWORDS.source}`, 'gi'), replacement] as const);

function removeComments(text: string): string {
  return text.replace(NOT_KEYWORDS, (match) => (/^[-/]/.test(match) ? ' ' : match));
}

/** The keyspace that a `USE` statement names, or `undefined` if it is malformed. */
export function parseUse(text: string): string | undefined {
  const [, quoted, plain] = USE.exec(removeComments(text)) ?? [];
  return quoted?.replaceAll('""', '"') ?? plain?.toLowerCase();
}

/**
 * Rewrites the table options that Cassandra 4 and 5 have dropped or renamed. It returns `undefined` for an `ALTER TABLE`
 * of which nothing is left.
 */
export function modernise(text: string): string | undefined {
  const rewritten = RETIRED_OPTIONS.reduce(
    (current, [pattern, replacement]) =>
      current.replace(pattern, (match, option?: string) => (option ? replacement : match)),
    text,
  );
  const isEmpty =
    rewritten !== text && /^\s*ALTER\s+(?:TABLE|COLUMNFAMILY)\s+[\w."]+\s*;?\s*$/i.test(removeComments(rewritten));
  return isEmpty ? undefined : rewritten;
}
