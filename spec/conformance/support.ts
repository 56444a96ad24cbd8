import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { CassandraError, Row } from '../../lib/index.js';
import { toArray } from '../support/outcomes.js';

/** Columns as `[name, value]`, in order; the value of a super column is such a list too. */
export function pairs(columns): any[] {
  return Array.from(columns, ({ name, value }) => [name, value instanceof Row ? pairs(value) : value]);
}

/** Rows as `[key, pairs]`, in order. */
export function keyed(rows): any[] {
  return Array.from(rows, (row: Row) => [row.key, pairs(row)]);
}

export async function keysOf(rows: AsyncIterable<Row>): Promise<any[]> {
  return (await toArray(rows)).map((row) => row.key);
}

/** Follows the cursors from the first page to the last, and gives each page's pairs. */
export async function pagesOf(fetch: (cursor: string | undefined) => Promise<any>): Promise<any[][]> {
  const pages = [];
  let cursor: string | undefined;
  do {
    const { columns, next } = await fetch(cursor);
    if (pages.push(pairs(columns)) > 1_000) expect.fail('The pages do not end');
    cursor = next;
  } while (cursor !== undefined);
  return pages;
}

/** The error with which a call rejects. Another of the library's errors is passed on as it is, for exceptions. */
export async function rejection(call: Promise<unknown>, Class): Promise<any> {
  const error = await call.then(
    () => expect.fail(`Expected ${Class.name}, but the call succeeded`),
    (reason) => reason,
  );
  if (error instanceof Class) return error;
  if (error instanceof CassandraError) throw error;
  return expect.fail(`Expected ${Class.name}, got ${error?.stack}`);
}

/** Shared data is written by the first spec that needs it. A hook would fail where an exception is declared. */
export function once<Result>(make: () => Promise<Result>): () => Promise<Result> {
  let made: Promise<Result> | undefined;
  return () => (made ??= make());
}

/** Expects a read to give a value soon, for what a server does in its own time. */
export async function eventually(read: () => Promise<unknown>, expected: unknown): Promise<void> {
  for (const deadline = Date.now() + 20_000; ; await sleep(100)) {
    const actual = await read();
    try {
      expect(actual).to.eql(expected);
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export function upTo(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
