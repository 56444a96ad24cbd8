/** Quotes a keyspace, table or column name for CQL, which keeps its case. */
export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Quotes text as a CQL string. */
export function quoteLiteral(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Writes a CQL map of strings, as the options of a table or keyspace take. It skips `undefined` values. */
export function writeMapLiteral(options: Readonly<Record<string, string | number | undefined>>): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return `{${given.map(([name, value]) => `${quoteLiteral(name)}: ${quoteLiteral(String(value))}`).join(', ')}}`;
}

/** Strings, quoted names and comments. A doubled quote reads as two adjacent strings, which comes to the same. */
export const NOT_KEYWORDS = /'[^']*'?|"[^"]*"?|\$\$[^]*?(?:\$\$|$)|(?:--|\/\/)[^\r\n]*|\/\*[^]*?(?:\*\/|$)/g;
