import type { Place } from '../support/stage.js';
import type { DataKind, Datum, RowData } from './data.js';

export const CONTENDERS = {
  teledamus: 'Teledamus over `thrift://`',
  cql: 'Teledamus over `cql://`',
  driver: 'cassandra-driver',
  stock: 'Stock bindings',
  unmerged: 'Teledamus with `merge: false`',
  'driver-full': 'cassandra-driver with timestamps and TTLs',
  bare: 'Ready-made frames on bare sockets',
} as const;
export type ContenderName = keyof typeof CONTENDERS;

export interface Setting {
  readonly place: Place;
  readonly kind: DataKind;
  /** The file of the stock bindings' client, once they are generated. */
  readonly bindings: string | undefined;
}

/** What one caller does, at level ONE. Reads `touch` every name and value, and resolve the digest. */
export interface Caller {
  writeColumn(key: Datum, name: Datum, value: Datum): Promise<unknown>;
  writeRows(rows: readonly RowData[]): Promise<unknown>;
  readRow(key: Datum, count: number): Promise<number>;
  readRows(keys: readonly Datum[], count: number): Promise<number>;
}

/** Connects, and gives the maker of callers. */
export type Contender = (setting: Setting) => Promise<() => Caller>;
