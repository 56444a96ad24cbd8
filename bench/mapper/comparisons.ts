// Each way of storing objects, with the plain read of the same rows. Both sides decode and keep every value.
import type { Client, Row } from 'teledamus';

/** The built package, since the loader for TypeScript adds work to every closure. */
const built = (path: string): Promise<unknown> => import(new URL(`../../dist/lib/${path}`, import.meta.url).href);
export const teledamus = (await built('index.js')) as typeof import('teledamus');
const { defineModel, repository } = (await built('mapper/index.js')) as typeof import('teledamus/mapper');
const { defineFamily, timeUuid, types } = teledamus;

export const OBJECTS = 10_000;
/** Small enough for the server's limit on a batch. */
const BATCH_SIZE = 100;
const ONE = { consistency: 'ONE' } as const;

export interface Comparison {
  readonly name: string;
  readonly mapped: () => Promise<readonly unknown[]>;
  readonly unmapped: () => Promise<readonly unknown[]>;
}

const VALUES = { title: types.utf8, author: types.utf8, views: types.int, score: types.double, at: types.timestamp };
const WIDE = { partitionKey: ['blog'], clusteringKey: ['id'] } as const;
const KEY = { blog: types.utf8, id: types.timeuuid };

const valuesOf = (index: number) => ({
  title: `The title of post number ${index}`,
  author: `author${index % 100}`,
  views: index,
  score: index / 7,
  at: new Date(1_700_000_000_000 + index),
});

interface Writable<Input> {
  syncSchema(): Promise<unknown>;
  batch(): { create(values: Input): unknown; execute(): Promise<void> };
}

async function fill<Input>(objects: Writable<Input>, make: (index: number) => NoInfer<Input>): Promise<void> {
  await objects.syncSchema();
  for (let first = 0; first < OBJECTS; first += BATCH_SIZE) {
    const batch = objects.batch();
    for (let index = first; index < first + BATCH_SIZE; index++) batch.create(make(index));
    await batch.execute();
  }
}

async function table(db: Client): Promise<Comparison> {
  const posts = repository(db, defineModel('posts', { fields: { ...KEY, ...VALUES }, storage: 'table', ...WIDE }), ONE);
  await fill(posts, (index) => ({ blog: 'b', id: timeUuid.now(), ...valuesOf(index) }));
  return {
    name: 'Table',
    mapped: () => posts.where({ blog: 'b' }).toArray(),
    unmapped: async () => (await db.cql('SELECT * FROM posts WHERE blog = ?', ['b'], ONE)).rows,
  };
}

async function rowEach(db: Client): Promise<Comparison> {
  const fields = { id: types.timeuuid, ...VALUES };
  const posts = repository(db, defineModel('rows', { fields, storage: 'family', partitionKey: ['id'] }), ONE);
  await fill(posts, (index) => ({ id: timeUuid.now(), ...valuesOf(index) }));
  const family = db.columnFamily(defineFamily('rows', { key: types.timeuuid, name: types.utf8, columns: VALUES }), ONE);
  return {
    name: 'Family, a row for each object',
    mapped: () => posts.all().toArray(),
    async unmapped() {
      const rows = [];
      for await (const row of family.getRange({ pageSize: 1000 })) rows.push([row.key, row.names(), row.values()]);
      return rows;
    },
  };
}

async function compositeNames(db: Client): Promise<Comparison> {
  const posts = repository(db, defineModel('wide', { fields: { ...KEY, ...VALUES }, storage: 'family', ...WIDE }), ONE);
  await fill(posts, (index) => ({ blog: 'b', id: timeUuid.now(), ...valuesOf(index) }));
  const name = types.composite(types.timeuuid, types.utf8);
  const family = db.columnFamily(defineFamily('wide', { key: types.utf8, name }), ONE);
  const width = Object.keys(VALUES).length;
  return {
    name: 'Family, wide row with composite names',
    mapped: () => posts.where({ blog: 'b' }).toArray(),
    async unmapped() {
      const columns = [...(await family.get('b'))].map(({ name, value }) => [
        name,
        VALUES[name[1] as keyof typeof VALUES].decode(value),
      ]);
      return columns.filter((_, index) => index % width === 0);
    },
  };
}

async function valueEach(db: Client): Promise<Comparison> {
  const fields = { ...KEY, title: types.utf8 };
  const posts = repository(db, defineModel('titles', { fields, storage: 'family', ...WIDE, valueField: 'title' }), ONE);
  await fill(posts, (index) => ({ blog: 'b', id: timeUuid.now(), title: valuesOf(index).title }));
  const family = db.columnFamily(
    defineFamily('titles', { key: types.utf8, name: types.timeuuid, value: types.utf8 }),
    ONE,
  );
  const pairsOf = (row: Row) => [...row].map(({ name, value }) => [name, value]);
  return {
    name: 'Family, wide row with one value under each name',
    mapped: () => posts.where({ blog: 'b' }).toArray(),
    unmapped: async () => pairsOf(await family.get('b')),
  };
}

export async function comparisonsOn(db: Client): Promise<Comparison[]> {
  return [await table(db), await rowEach(db), await compositeNames(db), await valueEach(db)];
}
