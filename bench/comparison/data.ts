/** A key, name or value: all Buffers or all strings, with the same bytes either way. */
export type Datum = Buffer | string;
export type DataKind = 'bytes' | 'text';
export type Pair = readonly [name: Datum, value: Datum];
export type RowData = readonly [key: Datum, columns: readonly Pair[]];

export const DATA_KINDS: readonly DataKind[] = ['bytes', 'text'];

/** Reads have their own family, which no write disturbs. */
export function familiesOf(kind: DataKind): { read: string; written: string } {
  return { read: `read_${kind}`, written: `written_${kind}` };
}

function datum(kind: DataKind, tag: string, number: number, length: number): Datum {
  const text = tag + String(number).padStart(length - tag.length, '0');
  return kind === 'text' ? text : Buffer.from(text);
}

/** Keys and names of 8 bytes, and values of 32. Values with another tag are different. */
export function rowsOf(kind: DataKind, keyTag: string, rows: number, columns: number, valueTag = 'v'): RowData[] {
  return Array.from({ length: rows }, (_, row) => [
    datum(kind, keyTag, row, 8),
    Array.from({ length: columns }, (_, column): Pair => {
      return [datum(kind, 'n', column, 8), datum(kind, valueTag, row * 7 + column, 32)];
    }),
  ]);
}

export const narrowRows = (kind: DataKind) => rowsOf(kind, 'k', 1000, 10);
export const wideRow = (kind: DataKind) => rowsOf(kind, 'w', 1, 10_000)[0]!;

function sample(datum: Datum): number {
  const { length } = datum;
  if (typeof datum !== 'string') return length + datum[0]! + datum[length - 2]! * 10 + datum[length - 1]!;
  return length + datum.charCodeAt(0) + datum.charCodeAt(length - 2) * 10 + datum.charCodeAt(length - 1);
}

/** Touches a column, and adds it to the digest of the columns before it. */
export function touch(digest: number, name: Datum, value: Datum): number {
  return (digest * 31 + sample(name) * 7 + sample(value)) & 0xff_ffff;
}

/** The digests of several rows are added up, since their order is up to the server. */
export function digestOf(rows: readonly RowData[]): number {
  const ofRow = (columns: readonly Pair[]) => columns.reduce((digest, [name, value]) => touch(digest, name, value), 0);
  return rows.reduce((sum, [, columns]) => sum + ofRow(columns), 0);
}
