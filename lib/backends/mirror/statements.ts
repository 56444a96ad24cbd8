// CQL statements through a mirror. One that writes goes to both sides only if it must do the same on both.

import type { Call } from '../../calls/call.js';
import { NOT_KEYWORDS } from '../../cassandra/cql-text.js';
import { InvalidRequestError, UnsupportedError } from '../../errors/index.js';
import { types } from '../../types/index.js';
import type { AnyType } from '../../types/type.js';
import type { KeyspaceBackend } from '../backend.js';
import type { CqlReply, CqlStatement } from '../requests.js';
import type { ChangeSender } from './changes.js';
import type { SecondaryKeyspace } from './secondary.js';

export interface StatementParts {
  readonly keyspace: string | undefined;
  readonly primary: KeyspaceBackend;
  readonly secondary: SecondaryKeyspace;
  readonly sender: ChangeSender;
  /** The next timestamp of the client's clock. */
  readonly takeTimestamp: () => bigint;
}

const LIST_REASON = 'it changes a part of a list, whose order each side would decide by itself';
const OBSTACLES = [
  [/(?<![a-z_])IF\b/i, 'each side would decide its condition by itself. Use compare-and-set on a family'],
  [/\b(?:now|uuid|current_?\w+)\s*\(\s*\)/i, 'each side would compute another time or UUID. Bind the value'],
  [/[+-]\s*\[|\]\s*\+|[\w']\s*\[\s*(?:\d+\s*\]|:)/, LIST_REASON],
] as const;

/** Where the timestamp goes in each kind of write: at the end of what the pattern matches. */
const TIMESTAMP_PLACES = [
  /^\s*INSERT\b[^]*[^\s;]/i,
  /^\s*UPDATE\b[^]*?(?=(?<![a-z_])SET\b)/i,
  /^\s*DELETE\b[^]*?(?=(?<![a-z_])WHERE\b)/i,
  /^\s*BEGIN\s+(?:\w+\s+)?BATCH\b/i,
];

function refuse(reason: string): never {
  throw new UnsupportedError(`A mirror cannot take this statement: ${reason}`);
}

/** The text with blanks for its comments and quotes for its strings and names, so that each keyword keeps its place. */
function maskText(text: string): string {
  return text.replace(NOT_KEYWORDS, (match) => (/^[-/]/.test(match) ? ' ' : "'").repeat(match.length));
}

const countMatches = (text: string, pattern: RegExp) => text.match(pattern)?.length ?? 0;

/** The text before the place for a timestamp, or `undefined` if the statement has its own. */
function findTimestampPlace(keywords: string): string | undefined {
  const head = TIMESTAMP_PLACES.map((place) => place.exec(keywords)?.[0]).find((match) => match !== undefined);
  if (head === undefined) refuse('it is no INSERT, UPDATE, DELETE or batch. Run it on each side');
  const stamps = countMatches(keywords, /\b(?:USING|AND)\s+TIMESTAMP\s*[-\d?:]/gi);
  if (stamps === 0) return head;
  const isBatchStamped = /^\s*BEGIN/i.test(head) && /^\s*USING\b/i.test(keywords.slice(head.length));
  if (isBatchStamped || stamps >= countMatches(keywords, /\b(?:INSERT|UPDATE|DELETE)\b/gi)) return undefined;
  refuse('only some statements of its batch have a timestamp. Give one to all, or to none');
}

/** Left to themselves, the two servers would stamp a write differently. */
function addTimestamp(statement: CqlStatement, keywords: string, timestamp: bigint): CqlStatement {
  const head = findTimestampPlace(keywords);
  if (head === undefined) return statement;
  const { text, valueCount } = statement;
  const insert = (value: string) =>
    `${text.slice(0, head.length)} ${/\bUSING\b/i.test(head) ? 'AND' : 'USING'} TIMESTAMP ${value} ${text.slice(head.length)}`;
  if (valueCount === 0 || countMatches(keywords, /\?/g) !== valueCount)
    return { ...statement, text: insert(String(timestamp)) };
  // A statement with values is prepared, so its text must stay the same from call to call.
  const at = countMatches(head, /\?/g);
  const bind = (all: readonly AnyType[]) =>
    statement.bind(all.toSpliced(at, 1)).toSpliced(at, 0, types.long.encode(timestamp));
  return { ...statement, text: insert('?'), valueCount: valueCount + 1, bind };
}

/** The text does not tell a list from a set or a map, but the types of its values do, nearly: an `int` key may be an index. */
function changesList(keywords: string, valueTypes: readonly AnyType[]): boolean {
  const before = keywords.split('?');
  return valueTypes.some(({ shape, notation }, at) => {
    const [left = '', right = ''] = [before[at]?.trimEnd(), before[at + 1]?.trimStart()];
    if (shape.kind === 'list')
      return (before.length === 1 && /[+-]/.test(keywords)) || /[+-]$/.test(left) || right.startsWith('+');
    return notation === types.int.notation && left.endsWith('[') && /[\w']$/.test(left.slice(0, -1).trimEnd());
  });
}

export async function runStatement(parts: StatementParts, given: CqlStatement, call: Call): Promise<CqlReply> {
  const { keyspace, primary, secondary, sender } = parts;
  if (given.kind === 'read') return primary.cql(given, call);
  const keywords = maskText(given.text);
  if (secondary.name !== keyspace && /\bKEYSPACE\b|(?:'|\b[a-z]\w*)\s*\./i.test(keywords))
    refuse('it may name a keyspace, and the secondary has another name for that');
  let bytes = given.text.length;
  const bind = (valueTypes: readonly AnyType[]) => {
    if (changesList(keywords, valueTypes)) refuse(LIST_REASON);
    const values = given.bind(valueTypes);
    bytes = values.reduce((sum, value) => sum + (value?.length ?? 0), given.text.length);
    return values;
  };
  const checked = { ...given, bind };
  const isExclusive = given.kind !== 'write';
  for (const [pattern, reason] of isExclusive ? [] : OBSTACLES) if (pattern.test(keywords)) refuse(reason);
  let statement = isExclusive ? given : addTimestamp(checked, keywords, parts.takeTimestamp());
  const onPrimary = () =>
    primary.cql(statement, call).catch((error: unknown) => {
      // Only the server knows that a table has counters, which take no timestamp and need none.
      if (!(error instanceof InvalidRequestError && /custom timestamp for.* counter/i.test(error.message))) throw error;
      return primary.cql((statement = checked), call);
    });
  const onSecondary = (own: Call) => secondary.backend.cql(statement, own);
  return sender.send({ families: [], isExclusive, measure: () => bytes, onPrimary, onSecondary }, call);
}
