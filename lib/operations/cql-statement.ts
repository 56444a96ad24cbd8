// What the text of a CQL statement tells about how to send it. It looks at keywords only, and the server does the parsing.

import type { CqlReply, CqlStatement, StatementTraits } from '../backends/requests.js';
import type { Call } from '../calls/call.js';
import { NOT_KEYWORDS } from '../cassandra/cql-text.js';
import type { KeyspaceScope } from './scope.js';
import { runConditional } from './writing/conditional.js';

/** By the first word. All others write. */
const KINDS: ReadonlyMap<string, StatementTraits['kind']> = new Map([
  ['select', 'read'],
  ['list', 'read'],
  ['describe', 'read'],
  ['desc', 'read'],
  ['create', 'schema'],
  ['alter', 'schema'],
  ['drop', 'schema'],
  ['truncate', 'truncate'],
]);

/** A keyword may follow a number without a space, as in `id=1IF EXISTS`. */
const CONDITION = /(?<![a-z_])IF\b/i;
const IN_RELATION = /\bIN\b/i;
const ROW_WRITES: ReadonlySet<string> = new Set(['insert', 'update', 'delete']);
const LIMIT_OR_GROUPS = /(?<![a-z_])(?:LIMIT|GROUP)\b/i;

export interface ClassifiedStatement extends StatementTraits {
  /** In lower case. */
  readonly firstWord: string;
  /** Whether it writes rows under an `IF`, and so through Paxos. */
  readonly conditional: boolean;
}

/** Any function may be a user's own aggregate. */
function selectsFunction(keywords: string): boolean {
  const parenthesis = keywords.indexOf('(');
  return parenthesis >= 0 && parenthesis < keywords.search(/\bFROM\b/i);
}

/** The server's grammar ends a `--` or `//` comment only at a line break, and not at the end of the text. */
export function closeLastComment(text: string): string {
  const lastLine = text.slice(text.lastIndexOf('\n') + 1);
  return lastLine.includes('--') || lastLine.includes('//') ? `${text}\n` : text;
}

export function classifyStatement(text: string): ClassifiedStatement {
  const keywords = text.replace(NOT_KEYWORDS, ' ');
  const firstWord = /^\s*(\w{0,16})/.exec(keywords)?.[1]?.toLowerCase() ?? '';
  const kind = KINDS.get(firstWord) ?? 'write';
  const conditional = kind === 'write' && CONDITION.test(keywords);
  const isOneStep = kind === 'read' || (ROW_WRITES.has(firstWord) && !conditional && !IN_RELATION.test(keywords));
  const fixedPageSize = kind === 'read' && (LIMIT_OR_GROUPS.test(keywords) || selectsFunction(keywords));
  return { firstWord, kind, conditional, severalSteps: !isOneStep, fixedPageSize };
}

/** Sends a statement. It orders a conditional one among this client's writes, and forgets a schema that may have changed. */
export async function runStatement(
  scope: KeyspaceScope,
  statement: CqlStatement,
  isConditional: boolean,
  call: Call,
): Promise<CqlReply> {
  const send = () => scope.backend.cql(statement, call);
  try {
    return await (isConditional ? runConditional(scope.cluster.clock, call, send) : send());
  } finally {
    if (statement.kind === 'schema') scope.cluster.forgetSchema();
  }
}
