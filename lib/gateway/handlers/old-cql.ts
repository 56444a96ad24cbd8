// CQL as Thrift applications write it, where the cluster behind the gateway would not take it.

import { NOT_KEYWORDS } from '../../cassandra/cql-text.js';

const USE = /^\s*USE\s*(?:"((?:[^"]|"")+)"|\s(\w+))\s*(?:;\s*)?$/i;
const EMPTY_ALTER = /^\s*ALTER\s+(?:TABLE|COLUMNFAMILY)\s+([\w."]+)\s*(?:;\s*)?$/i;
const CHANCE = String.raw`(?:dclocal_)?read_repair_chance\s*=\s*(?:'[^']*'|[\d.eE+-]+)`;
const CRC_CHANCE = String.raw`'crc_check_chance'\s*:\s*(?:'[^']*'|[\d.]+)`;

/** Each pattern is tried only outside strings, names and comments. */
const RETIRED_OPTIONS = (
  [
    [String.raw`\bAND\s+${CHANCE}`, ''],
    [String.raw`\bWITH\s+${CHANCE}\s*AND\b`, 'WITH'],
    [String.raw`\bWITH\s+${CHANCE}`, ''],
    [String.raw`'sstable_compression'\s*:\s*''(?!')`, "'enabled': 'false'"],
    [String.raw`'sstable_compression'(?=\s*:)`, "'class'"],
    [String.raw`,\s*${CRC_CHANCE}|${CRC_CHANCE}\s*,`, ''],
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

/** Rewrites the table options that Cassandra 4 and 5 have dropped or renamed. */
export function modernise(text: string): string {
  if (!/read_repair_chance|sstable_compression|chunk_length_kb|crc_check_chance/i.test(text)) return text;
  return RETIRED_OPTIONS.reduce(
    (current, [pattern, replacement]) =>
      current.replace(pattern, (match, option?: string) => (option ? replacement : match)),
    text,
  );
}

/** The table, as it is written, of an `ALTER TABLE` of which `modernise` has left nothing. */
export function findUnalteredTable(text: string): string | undefined {
  return EMPTY_ALTER.exec(removeComments(text))?.[1];
}
