// An old server answers newer CQL with a syntax error, which sends its author looking for a typing mistake. This names
// the missing feature instead. It is asked only after a server has refused a statement, so it never refuses one itself.

import { type CassandraError, ConfigurationError, CqlSyntaxError, InvalidRequestError } from '../errors/index.js';
import type { Feature, Release } from '../cassandra/release.js';

const LITERALS_AND_COMMENTS = /'[^']*'|"[^"]*"|\$\$[^]*?\$\$|(?:--|\/\/).*|\/\*[^]*?\*\//g;

const FILTER_IN_CLIENT = 'Select the rows, and do that in the client';
const NEWER_SERVER = 'Upgrade the cluster, or do without';

/** Matches a schema change that gives a column or an element one of these types, which are also common names. */
function matchDeclaration(types: string): RegExp {
  const ofColumn = `[\\w"] (?:${types})(?: ?[,)]| PRIMARY| STATIC|;?$)`;
  const ofElement = `< ?(?:${types})\\b|, ?(?:${types}) ?>`;
  return new RegExp(`^(?:CREATE|ALTER)\\b.*(?:${ofColumn}|${ofElement})`, 'i');
}

/** The first feature that is both used and missing is named, so the more fundamental ones come first. */
const SYNTAX: readonly (readonly [Feature, usage: RegExp, advice: string])[] = [
  ['conditionalSchemaChanges', /^(?:CREATE|DROP)\b.*\bIF (?:NOT )?EXISTS\b/i, 'Leave it out, and catch the error'],
  ['paxos', /^(?:INSERT|UPDATE|DELETE|BEGIN)\b.*\bIF\b/i, 'Write without a condition'],
  ['conditionalBatches', /^BEGIN\b.*\bIF\b/i, 'Send one conditional statement by itself'],
  ['selectAliases', /^SELECT\b.*\bAS\b.*\bFROM\b/i, 'Leave out AS'],
  ['selectDistinct', /^SELECT DISTINCT\b/i, FILTER_IN_CLIENT],
  [
    'boundClauses',
    /\b(?:LIMIT|TTL|TIMESTAMP|IN) ?\?/i,
    "Write the value in the statement's text. For a model of the mapper, use storage: 'family'",
  ],
  ['staticColumns', /^(?:CREATE|ALTER)\b.*[\w>] STATIC\b/i, NEWER_SERVER],
  ['userTypes', /^(?:CREATE|ALTER|DROP) TYPE\b|\btuple ?</i, 'Use a column for each part, or a blob'],
  ['frozenTypes', /\bfrozen ?</i, 'Use a collection that is not frozen, or a blob'],
  ['containsRelations', /\b(?:WHERE|AND) \S+ CONTAINS\b/i, FILTER_IN_CLIENT],
  ['smallTypes', matchDeclaration('tinyint|smallint|date|time'), 'Use int, bigint or timestamp'],
  ['json', /^SELECT JSON [^,]|\bJSON ['?]|\b(?:to|from)Json ?\(/i, 'Convert the values in the client'],
  ['roles', /^(?:CREATE|ALTER|DROP|LIST) ROLES?\b/i, 'Use the statements for users, such as CREATE USER'],
  [
    'functions',
    /^(?:CREATE|DROP) (?:OR REPLACE )?(?:FUNCTION|AGGREGATE)\b|\b(?:min|max|sum|avg) ?\(/i,
    FILTER_IN_CLIENT,
  ],
  ['materializedViews', /^(?:CREATE|ALTER|DROP) MATERIALIZED VIEW\b/i, 'Keep a second table'],
  ['cqlRangeDeletions', /^DELETE\b.*\bWHERE\b(?:(?!\bIF\b).)*[<>]/i, 'Select the rows, and delete each'],
  ['casts', /\bCAST ?\(/i, 'Convert the values in the client'],
  ['like', /\bLIKE ['?]/i, FILTER_IN_CLIENT],
  ['perPartitionLimit', /\bPER PARTITION LIMIT\b/i, 'Query each partition with its own LIMIT'],
  ['groupBy', /\bGROUP BY\b/i, FILTER_IN_CLIENT],
  ['durationType', matchDeclaration('duration'), 'Use bigint'],
  [
    'vectorType',
    /^(?:CREATE|ALTER)\b.*\bvector ?</i,
    "Use a blob, or create a family with types.bytes there. For a model of the mapper, use storage: 'family'",
  ],
];

/** The same for valid syntax that an old server cannot carry out, known by the text of its refusal. */
const REFUSALS: readonly (readonly [Feature, refusal: RegExp, advice: string])[] = [
  [
    'staticIndexes',
    /^Secondary indexes are not allowed on static columns/,
    'Index a regular column, or create the family over thrift://',
  ],
  ['unfrozenUserTypes', /^Non-frozen User-Defined types are not supported/, 'Freeze the type'],
];

/** The statement on one line, with every literal and quoted name emptied and without comments. */
function stripStatement(text: string): string {
  const emptied = text.replace(LITERALS_AND_COMMENTS, ([first]) =>
    first === '"' ? '""' : /['$]/.test(first!) ? "''" : ' ',
  );
  return emptied.replace(/\s+/g, ' ').trim();
}

/** Whether an error is of a kind with which a server refuses CQL that it does not know. */
export function mayBeNewerCql(error: unknown): error is CassandraError {
  return [CqlSyntaxError, InvalidRequestError, ConfigurationError].some((Class) => error instanceof Class);
}

/** An `UnsupportedError` if the refused statement needs a later release, and otherwise the refusal itself. */
export function explainNewerCql(text: string, refusal: CassandraError, release: Release): CassandraError {
  const findIn = (rules: typeof SYNTAX, subject: string) =>
    rules.find(([feature, pattern]) => !release.has(feature) && pattern.test(subject));
  const rule = findIn(REFUSALS, refusal.message) ?? findIn(SYNTAX, stripStatement(text));
  if (rule === undefined) return refusal;
  const [feature, , advice] = rule;
  return release.explainMissing(feature, advice, {
    cause: refusal,
    attempts: refusal.attempts,
    outcome: refusal.outcome,
  });
}
