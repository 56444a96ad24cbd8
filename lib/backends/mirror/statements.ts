// CQL statements through a mirror. One that writes goes to both sides only if it must do the same on both.

import type { Call } from '../../calls/call.js';
import { NOT_KEYWORDS } from '../../cassandra/cql-text.js';
import { InvalidRequestError, UnsupportedError } from '../../errors/index.js';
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

const LIST_REASON = 'it adds to a list, whose order each side would decide by itself';
const OBSTACLES = [
  [/(?<![a-z_])IF\b/i, 'each side would decide its condition by itself. Use compare-and-set on a family'],
  [/\b(?:now|uuid|current_?\w+)\s*\(\s*\)/i, 'each side would compute another time or UUID. Bind the value'],
  [/\+\s*\[|\]\s*\+/, LIST_REASON],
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

/** Left to themselves, the two servers would stamp a write differently. */
function addTimestamp(text: string, keywords: string, timestamp: bigint): string {
  const head = TIMESTAMP_PLACES.map((place) => place.exec(keywords)?.[0]).find((match) => match !== undefined);
  if (head === undefined) refuse('it is no INSERT, UPDATE, DELETE or batch. Run it on each side');
  const countWords = (word: RegExp) => keywords.match(word)?.length ?? 0;
  const stamps = countWords(/\b(?:USING|AND)\s+TIMESTAMP\s*[-\d?:]/gi);
  if (stamps === 0) {
    const clause = ` ${/\bUSING\b/i.test(head) ? 'AND' : 'USING'} TIMESTAMP ${timestamp} `;
    return text.slice(0, head.length) + clause + text.slice(head.length);
  }
  const isBatchStamped = /^\s*BEGIN/i.test(head) && /^\s*USING\b/i.test(keywords.slice(head.length));
  if (isBatchStamped || stamps >= countWords(/\b(?:INSERT|UPDATE|DELETE)\b/gi)) return text;
  refuse('only some statements of its batch have a timestamp. Give one to all, or to none');
}

function toSameWrite(statement: CqlStatement, keywords: string, timestamp: bigint): CqlStatement {
  for (const [pattern, reason] of OBSTACLES) if (pattern.test(keywords)) refuse(reason);
  const bind = (types: readonly AnyType[]) =>
    keywords.includes('+') && types.some(({ shape }) => shape.kind === 'list')
      ? refuse(LIST_REASON)
      : statement.bind(types);
  return { ...statement, text: addTimestamp(statement.text, keywords, timestamp), bind };
}

export async function runStatement(parts: StatementParts, given: CqlStatement, call: Call): Promise<CqlReply> {
  const { keyspace, primary, secondary, sender } = parts;
  if (given.kind === 'read') return primary.cql(given, call);
  const keywords = maskText(given.text);
  if (secondary.name !== keyspace && /\bKEYSPACE\b|(?:'|\b[a-z]\w*)\s*\./i.test(keywords))
    refuse('it may name a keyspace, and the secondary has another name for that');
  let statement = given.kind === 'write' ? toSameWrite(given, keywords, parts.takeTimestamp()) : given;
  const onPrimary = () =>
    primary.cql(statement, call).catch((error: unknown) => {
      // Only the server knows that a table has counters, which take no timestamp and need none.
      if (!(error instanceof InvalidRequestError && /custom timestamp for.* counter/i.test(error.message))) throw error;
      return primary.cql((statement = given), call);
    });
  const onSecondary = (own: Call) => secondary.backend.cql(statement, own);
  const isExclusive = given.kind !== 'write';
  return sender.send({ families: [], isExclusive, measure: () => given.text.length, onPrimary, onSecondary }, call);
}
