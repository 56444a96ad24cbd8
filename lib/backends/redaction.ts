/** How the server's text for a syntax error begins. */
export const SYNTAX = /^line \d+:-?\d+ /;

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
  [/(Could not decode JSON string) '.*/s, '$1'],
  [/^(the '.' operation is not supported) between .*/s, '$1 between these operands'],
  [/(Unable to decode JSON string|Could not decode JSON string as a map|Error decoding JSON value for \S+):.*/s, '$1'],
  // Under ByteOrderedPartitioner a token is the key itself.
  [/ with token(?:s| range)?: .*/s, ''],
  [/\. Top keys are: .*/s, ''],
  [/(denylisted partition) \[.*\]/s, '$1'],
];

const LONGEST_TEXT = 1000;

/** A syntax error quotes a token, without a literal's own quotes, and ends with an excerpt that marks one in brackets. */
function redactSyntaxError(why: string): string {
  const [, finding = why, excerpt = ''] = /^(.*?) \((.*\[.*\].*)\)$/s.exec(why) ?? [];
  return finding.replace(/(?<=input |at )'(.*?)'(?= expecting |$)/s, (quoted, token: string) => {
    const isMarkedWord = /^[a-z_]\w*$/i.test(token) && excerpt.includes(`[${token}]`);
    const mayBeLiteral = /\d/.test(token) || /'|\$\$/.test(excerpt);
    return isMarkedWord || !mayBeLiteral ? quoted : "'…'";
  });
}

/** A read that meets a threshold is printed as a SELECT, keys and values included. Only its table and the setting stay. */
function redactQuery(text: string): string {
  const [, before, query] = /^(.*?(?:query|command:|too long:) )'?SELECT (.*)$/s.exec(text) ?? [];
  if (query === undefined) return text;
  const table = /^[^']*?( FROM "?\w+"?\."?\w+"?)/.exec(query)?.[1] ?? '';
  const setting = /.*\([Ss]ee '?(\w+_threshold)\b/s.exec(query)?.[1];
  return `${before}SELECT …${table && `${table} …`}${setting ? ` (see ${setting})` : ''}`;
}

/** The server's text without the user's values, and fit for a terminal. */
export function redact(why: string): string {
  // The middle of a long text is the echo of something long. Cutting it first also bounds the patterns' work.
  const half = LONGEST_TEXT / 2;
  let text = why.length > LONGEST_TEXT ? `${why.slice(0, half)}…${why.slice(-half)}` : why;
  if (SYNTAX.test(text)) text = redactSyntaxError(text);
  text = redactQuery(text);
  for (const [echo, replacement] of ECHOES) text = text.replace(echo, replacement);
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, ' ');
}
