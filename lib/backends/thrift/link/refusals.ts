import {
  AlreadyExistsError,
  AuthenticationError,
  type CassandraError,
  ConfigurationError,
  CqlSyntaxError,
  type ErrorDetails,
  InvalidRequestError,
  RequestTooLargeError,
  UnauthorizedError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../../errors/index.js';

type ErrorClass = new (message: string, details: ErrorDetails) => CassandraError;

const SYNTAX = /^line \d+:-?\d+ /;

/** The server has one exception for every kind of refusal, so its text is all that tells them apart. */
const CLASSES: readonly (readonly [ErrorClass, ...RegExp[]])[] = [
  [CqlSyntaxError, SYNTAX, /^Failed parsing statement/, /^Invalid or malformed CQL/],
  [InvalidRequestError, /failed validation/],
  [
    AlreadyExistsError,
    /^Keyspace names must be case-insensitively unique/,
    /^Cannot add (already )?existing /,
    /^Duplicate index name/,
    /^Index .*(already exists|is a duplicate of existing index)/,
    /^A user type of name \S+ already exists/,
  ],
  [
    UnknownKeyspaceError,
    /^Keyspace \S+ does(n't| not) exist/,
    /^(No such|Unknown) keyspace/,
    /^Cannot .* (non existing|unknown) keyspace/,
    /^No keyspace has been specified/,
    /^You have not set a keyspace/,
  ],
  [UnknownFamilyError, /^unconfigured (table|columnfamily) /, /^Cannot \w+ non existing (table|column family)/],
  [AuthenticationError, /^You have not logged in/],
  [
    UnauthorizedError,
    /^User .* has no \w+ permission/,
    /keyspace is not user-modifiable/,
    /^Only superusers /,
    /^You have to be logged in/,
    /schema is protected$/,
  ],
  [RequestTooLargeError, /^Batch too large/],
  [
    ConfigurationError,
    /^Unable to find .*class|^Could not create Compression for type/,
    /^Invalid definition for comparator/,
    /requires a replication_factor|^replication_factor |^Replication factor|^Unrecognized strategy option/,
    /name must not be empty, more than \d+ characters/,
    /^Invalid .*speculative_retry|^chunk_length_|^bloom_filter_fp_chance |^Zero false positives|^m(in|ax)[_ ]index[_ ]interval /i,
  ],
];

/** The places where the server repeats a value, or a part of a statement that may hold one. */
const ECHOES: readonly (readonly [RegExp, string])[] = [
  [/\]=\[[\da-f]*\]/g, ']=[…]'],
  [/(Invalid byte for ascii): -?\d+/g, '$1'],
  [/(Invalid \w+ constant) \(.*\)( for )/s, '$1$2'],
  [/((?:unable to|cannot) (?:make|coerce|parse)[^'"]*)(['"]).*\2/is, "$1'…'"],
  [
    /(Invalid (?:set|list|map|tuple|user type) literal for [^:]*: (?:key|value|field|component)) .*( is not of type)/s,
    '$1$2',
  ],
  [/^(Cannot cast value|Cannot infer type for term) .*( to type | in selection clause)/s, '$1 …$2'],
  [/^(Type error:) .*( cannot be passed as argument)/s, '$1 …$2'],
  [/(, value) \S+( is not a valid binary representation)/, '$1$2'],
  [/^(Invalid operation) \(.*\)( for )/s, '$1$2'],
  [/^(Undefined name \S+ in where clause) .*/s, '$1'],
  [/^(Expected \d+ elements in value tuple, but got \d+|Unsupported "!=" relation|Unsupported restriction):.*/s, '$1'],
  [/( LIKE) '.*( is not valid)/s, "$1 '…'$2"],
  [/^(Failed parsing statement): \[.*\] reason:/s, '$1:'],
  [/(Unable to decode JSON string|Could not decode JSON string as a map|Error decoding JSON value for \S+):.*/s, '$1'],
];

const LONGEST_TEXT = 1000;

/** A syntax error quotes a token, without a literal's own quotes, and ends with an excerpt that marks one in brackets. */
function withoutExcerpt(why: string): string {
  const [, finding = why, excerpt = ''] = /^(.*?) \((.*\[.*\].*)\)$/s.exec(why) ?? [];
  return finding.replace(/(?<=input |at )'(.*?)'(?= expecting |$)/s, (quoted, token: string) => {
    const isMarkedWord = /^[a-z_]\w*$/i.test(token) && excerpt.includes(`[${token}]`);
    const mayBeLiteral = /\d/.test(token) || /'|\$\$/.test(excerpt);
    return isMarkedWord || !mayBeLiteral ? quoted : "'…'";
  });
}

/** The server's text without the user's values, and fit for a terminal. */
export function redact(why: string): string {
  // The middle of a long text is the echo of something long. Cutting it first also bounds the patterns' work.
  const half = LONGEST_TEXT / 2;
  let text = why.length > LONGEST_TEXT ? `${why.slice(0, half)}…${why.slice(-half)}` : why;
  if (SYNTAX.test(text)) text = withoutExcerpt(text);
  for (const [echo, replacement] of ECHOES) text = text.replace(echo, replacement);
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, ' ');
}

export function classOfRefusal(why: string): ErrorClass {
  return CLASSES.find(([, ...patterns]) => patterns.some((pattern) => pattern.test(why)))?.[0] ?? InvalidRequestError;
}
