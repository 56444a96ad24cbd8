// Compile-time tests: tsc reads this file, and nothing runs it.

import { randomUUID } from 'node:crypto';
import { type Client, timeUuid, types } from 'teledamus';
import { cqlSchema, defineModel, type KeyOf, type ObjectOf, type Query, repository } from 'teledamus/mapper';

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? (0 extends 1 & A ? false : true) : false) : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };
declare const db: Client;
declare const yesterday: Date;

const Post = defineModel('posts', {
  fields: { blog: types.utf8, id: types.timeuuid, title: types.utf8, tags: types.set(types.utf8) },
  storage: 'table',
  partitionKey: ['blog'],
  clusteringKey: ['id'],
  defaults: { id: timeUuid.now },
});
type PostObject = { blog: string; id: string; title: string | null; tags: Set<string> };

class Account {
  declare name: string;
  greet(): string {
    return `Hello, ${this.name}`;
  }
}

const Blog = defineModel('blogs', {
  fields: {
    name: types.utf8,
    owner: types.utf8,
    token: types.uuid,
    seats: types.long,
    tags: types.set(types.utf8),
    extra: types.json<string[]>(),
  },
  storage: 'family',
  partitionKey: ['name'],
  required: ['owner', 'token'],
  defaults: { token: randomUUID, seats: 1 },
  indexes: ['owner'],
  class: Account,
  validate: { seats: (seats) => seats > 0n || 'must be positive' },
  hooks: {
    beforeSave: (blog) => typeOf(blog.greet() + blog.owner).is<string>(true),
    beforeUpdate(key, changes) {
      typeOf(key).is<{ readonly name: string }>(true);
      changes.seats = 2;
    },
  },
});

const Order = defineModel('orders', {
  fields: {
    shop: types.utf8,
    day: types.int,
    at: types.timestamp,
    owner: types.utf8,
    steps: types.list(types.int),
    prices: types.map(types.utf8, types.long),
  },
  storage: 'table',
  partitionKey: ['shop'],
  clusteringKey: ['day', 'at'],
  static: ['owner'],
});

const Hits = defineModel('hits', {
  fields: { page: types.utf8, views: types.counter },
  storage: 'family',
  partitionKey: ['page'],
});

const posts = repository(db, Post, { consistency: 'QUORUM' });
const blogs = repository(db, Blog);
const orders = repository(db, Order);
const hits = repository(db, Hits);

export function modelsAreChecked(): void {
  const fields = { id: types.int, text: types.utf8 };
  // @ts-expect-error: no such field
  defineModel('m', { fields, storage: 'table', partitionKey: ['di'] });
  // @ts-expect-error: a default of another type
  defineModel('m', { fields, storage: 'table', partitionKey: ['id'], defaults: { text: () => 1 } });
  // @ts-expect-error: a default for no field
  defineModel('m', { fields, storage: 'table', partitionKey: ['id'], defaults: { txt: 'a' } });
  defineModel('m', {
    fields,
    storage: 'table',
    partitionKey: ['id'],
    clusteringKey: ['text'],
    // @ts-expect-error: an order on a field that is no clustering field
    clusteringOrder: { id: 'desc' },
  });
  cqlSchema(Post, Order);
}

export async function objectsAreTyped(key: KeyOf<typeof Post>, blog: ObjectOf<typeof Blog>): Promise<void> {
  const post = await posts.create({ blog: 'cassandra', title: 'Hello' });
  typeOf(post).is<PostObject>(true);
  typeOf(await posts.find(post)).is<PostObject | undefined>(true);
  typeOf(await posts.findMany([key, post])).is<PostObject[]>(true);
  typeOf([blog.owner, blog.greet()]).is<string[]>(true);
  typeOf(blog.seats).is<bigint | null>(true);
  typeOf(blog.extra).is<string[] | null>(true);
  typeOf((await hits.find({ page: 'p' }))?.views).is<bigint | undefined>(true);
  await blogs.create({ name: 'n', owner: 'o', seats: 5, tags: ['a'] });
  await posts.save(post);
  // @ts-expect-error: the partition key is missing
  await posts.create({ title: 'Hello' });
  // @ts-expect-error: a required field is missing
  await blogs.create({ name: 'n' });
  // @ts-expect-error: no such field
  await posts.create({ blog: 'b', titel: 'Hello' });
  // @ts-expect-error: half a key
  await posts.find({ blog: 'b' });
}

export async function changesAreTyped(post: PostObject, order: KeyOf<typeof Order>): Promise<void> {
  await posts.update(post, { title: null, $add: { tags: ['a'] }, $remove: { tags: new Set(['b']) } });
  await orders.update(order, { $append: { steps: [1] }, $put: { prices: { tea: 1 } }, $remove: { prices: ['tea'] } });
  await orders.update({ shop: 's' }, { owner: 'ann' });
  await orders.batch().update({ shop: 's' }, { owner: 'ann' }).execute();
  // @ts-expect-error: in a batch too, only static fields go with a partition key
  orders.batch().update({ shop: 's' }, { steps: [1] });
  await hits.update({ page: 'p' }, { $increment: { views: 1 } });
  await posts.batch().update(post, { title: 't' }).with(Order).delete(order).execute();
  const result = await posts.updateIf(post, { title: 'a' }, { title: 'b' });
  if (!result.applied) typeOf(result.current).is<{ title: string | null }>(true);
  // @ts-expect-error: no such field
  await posts.updateIf(post, { title: 'a', titel: 'a' }, { title: 'b' });
  typeOf((await posts.deleteIf(post, { title: null })).current).is<{ title: string | null } | undefined>(true);
  // @ts-expect-error: a key is no condition
  await posts.deleteIf(post, { blog: 'b' });
  // @ts-expect-error: only static fields go with a partition key
  await orders.update({ shop: 's' }, { steps: [1] });
  // @ts-expect-error: half a key
  await posts.update({ blog: 'b' }, { title: 't' });
  // @ts-expect-error: a key cannot change
  await posts.update(post, { blog: 'other' });
  // @ts-expect-error: a set is no list
  await posts.update(post, { $append: { tags: ['a'] } });
  // @ts-expect-error: a family has no changes in place
  await blogs.update({ name: 'n' }, { $add: { tags: ['a'] } });
  // @ts-expect-error: a required field cannot be cleared
  await blogs.update({ name: 'n' }, { owner: null });
  // @ts-expect-error: a counter cannot be set
  await hits.update({ page: 'p' }, { views: 1 });
}

export function oneTypeHoldsAnyQuery(day: number | undefined): Query<typeof Order> {
  let query: Query<typeof Order> = orders.all();
  query = query.where({ shop: 's' });
  if (day !== undefined) query = orders.where({ shop: 's', day }).after(yesterday);
  // @ts-expect-error: no clustering field is text
  query.before('noon');
  // @ts-expect-error: where the fixed fields are known, the next one is a number
  orders.all().where({ shop: 's' }).after(yesterday);
  return day === undefined ? query.before(3) : query.before(yesterday);
}

export async function queriesAreTyped(post: PostObject): Promise<void> {
  for await (const each of posts.where({ blog: 'cassandra' }).after(yesterday).reverse().limit(10)) {
    typeOf(each).is<PostObject>(true);
  }
  typeOf(await posts.all().select('id', 'title').first()).is<{ id: string; title: string | null } | undefined>(true);
  typeOf(await blogs.children({ name: 'n' }, Post).from(yesterday).last()).is<PostObject | undefined>(true);
  typeOf((await posts.parent(post, Blog))?.owner).is<string | undefined>(true);
  orders.where({ shop: 's' }).after(3);
  orders.where({ shop: 's' }).in('day', [1, 2]).before(yesterday);
  blogs.where({ owner: 'ann' });
  const latest = posts.namedQuery('WHERE blog = :blog LIMIT :count', { blog: types.utf8, count: types.int });
  typeOf(await latest({ blog: 'b', count: 1 })).is<PostObject[]>(true);
  // @ts-expect-error: a parameter of another type
  await latest({ blog: 'b', count: '1' });
  // @ts-expect-error: a family has no named queries
  blogs.namedQuery('LIMIT 1', {});
  // @ts-expect-error: neither a key field nor indexed
  posts.where({ title: 'Hello' });
  // @ts-expect-error: nor beside one that is
  posts.where({ blog: 'b', title: 'Hello' });
  // @ts-expect-error: the next clustering field is a number
  orders.where({ shop: 's' }).after(yesterday);
  // @ts-expect-error: no clustering field is left to bound
  posts.where({ blog: 'b', id: post.id }).after(yesterday);
  // @ts-expect-error: in takes a key field
  blogs.all().in('owner', ['ann']);
}

export async function pagesAreTyped(search: URLSearchParams): Promise<void> {
  const cursor = search.get('cursor');
  const { items, next } = await posts.all().select('title').page({ count: 20, cursor });
  typeOf(items).is<{ title: string | null }[]>(true);
  typeOf(next).is<string | undefined>(true);
  const ofBlog = posts.namedQuery('WHERE blog = :blog', { blog: types.utf8 });
  typeOf((await ofBlog.page({ blog: 'b' }, { cursor })).items).is<PostObject[]>(true);
  await db.columnFamily('users').getPage('ann', { cursor });
}

export function furtherConditionsAreTyped(any: Query<typeof Blog>): void {
  const owned = blogs.where({ owner: 'ann' });
  blogs.where({ owner: 'ann', seats: 5 }).and('seats', '<', 9n).and('tags', '=', ['a']);
  owned.where({ seats: 5 }).select('name').and('name', '>=', 'm');
  any.where({ seats: 5 }).and('seats', '>', 1);
  // @ts-expect-error: no indexed field is named
  blogs.all().where({ name: 'n', seats: 5 });
  // @ts-expect-error: nor here
  blogs.where({ name: 'n' }).and('seats', '>', 1);
  // @ts-expect-error: no such field
  blogs.where({ owner: 'ann', saets: 5 });
  // @ts-expect-error: a value of another type
  owned.where({ seats: 'five' });
  // @ts-expect-error: a bound of another type
  owned.and('seats', '>', 'five');
  // @ts-expect-error: no such operator
  owned.and('seats', '!=', 5);
}
