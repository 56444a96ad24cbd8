import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect } from 'chai';
import { connect, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { uniqueName } from '../support/servers.js';

export const QUORUM = { consistency: 'QUORUM' } as const;

export class Money {
  constructor(readonly cents: number) {}
}

export const money = types.custom({
  base: types.int,
  encode: (value: Money) => value.cents,
  decode: (cents) => new Money(cents),
});

/** The models of the shared suites. Each is made once on a server. */
export function modelsFor(storage) {
  return {
    User: defineModel('users', {
      fields: {
        name: types.utf8,
        team: types.utf8,
        age: types.int,
        balance: money,
        avatar: types.bytes,
        settings: types.json(),
        roles: types.set(types.utf8),
      },
      storage,
      partitionKey: ['name'],
      storedAs: { age: 'Age "in" years' },
      indexes: ['team'],
      validate: { age: (age) => age >= 0 || 'cannot be negative' },
    }),
    Reading: defineModel('readings', {
      fields: {
        site: types.utf8,
        year: types.int,
        sensor: types.utf8,
        tick: types.int,
        value: types.double,
        note: types.utf8,
      },
      storage,
      partitionKey: ['site', 'year'],
      clusteringKey: ['sensor', 'tick'],
      clusteringOrder: { tick: 'desc' },
    }),
    Post: defineModel('posts', {
      fields: { blog: types.utf8, id: types.timeuuid, title: types.utf8, tags: types.set(types.utf8) },
      storage,
      partitionKey: ['blog'],
      clusteringKey: ['id'],
      clusteringOrder: { id: 'desc' },
    }),
    Hits: defineModel('hits', {
      fields: { page: types.utf8, day: types.int, views: types.counter, likes: types.counter },
      storage,
      partitionKey: ['page'],
      clusteringKey: ['day'],
    }),
  };
}

/** A client on a keyspace that lasts as long as the enclosing `describe`. */
export function useKeyspace(urlOf: (keyspace: string) => string) {
  const scope: any = { keyspace: uniqueName('mapper') };
  before(async () => {
    scope.url = urlOf(scope.keyspace);
    scope.db = await connect(scope.url, { createKeyspace: { replication: 1, durableWrites: false } });
  });
  after(async () => {
    await scope.db?.schema.dropKeyspace(scope.keyspace);
    await scope.db?.close();
  });
  return scope;
}

export const memoryUrl = (keyspace: string) => `memory://mapper/${keyspace}`;

export async function synced(db, model) {
  const objects = repository(db, model, QUORUM);
  await objects.syncSchema();
  return objects;
}

/** The error of a promise that must reject with this code, and with a message that has each of these parts. */
export async function rejection(promise: Promise<unknown>, code: string, ...parts: string[]) {
  const error = await promise.then(
    () => expect.fail(`expected ${code}, but the call succeeded`),
    (reason) => reason,
  );
  expect(error.code, error.stack).to.equal(code);
  for (const part of parts) expect(error.message).to.include(part);
  return error;
}

/** Follows the cursors from the first page to the last, and gives each page's items. */
export async function readAllPages(query, count: number, between?: (items) => Promise<unknown>) {
  const pages: any[][] = [];
  for (let cursor = null; pages.length < 200; ) {
    const page = await query.page({ count, cursor });
    pages.push(page.items);
    if (!('next' in page)) return pages;
    expect((cursor = page.next)).to.match(/^[\w-]+$/);
    await between?.(page.items);
  }
  return expect.fail('the pages do not end');
}

/** Expects the pages to be the whole result, cut after every `count` objects. */
export async function expectPages(query, count: number, whole: readonly unknown[]) {
  const length = Math.max(Math.ceil(whole.length / count), 1);
  const expected = Array.from({ length }, (_, at) => whole.slice(at * count, (at + 1) * count));
  expect(await readAllPages(query, count)).to.deep.equal(expected);
}

/** The operations that clients run during some work. */
export async function callsDuring(work: () => Promise<unknown>): Promise<string[]> {
  const calls: string[] = [];
  const record = ({ name }) => calls.push(name);
  const channel = 'tracing:teledamus:call:start';
  subscribe(channel, record);
  try {
    await work();
  } finally {
    unsubscribe(channel, record);
  }
  return calls;
}
