// Compile-time tests: tsc reads this file, and nothing runs it.

import { type Client, defineFamily, type JsonValue, timeUuid, types } from 'teledamus';
import { defineModel, fromJson, type JsonObjectOf, repository, toJson } from 'teledamus/mapper';

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? (0 extends 1 & A ? false : true) : false) : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };
declare const db: Client;
declare const body: unknown;
type Float = number | 'NaN' | 'Infinity' | '-Infinity' | '-0';

const Order = defineModel('orders', {
  fields: {
    shop: types.utf8,
    id: types.timeuuid,
    total: types.decimal,
    count: types.int,
    weight: types.double,
    tags: types.set(types.long),
    seen: types.map(types.timestamp, types.bytes),
    pair: types.tuple(types.date, types.boolean),
    place: types.udt('place', { zip: types.varint }),
    extra: types.json(),
    link: types.custom({ base: types.utf8, encode: (url: URL) => url.href, decode: (text) => new URL(text) }),
  },
  storage: 'table',
  partitionKey: ['shop'],
  clusteringKey: ['id'],
  defaults: { id: timeUuid.now },
  required: ['total'],
});
const orders = repository(db, Order, { consistency: 'ONE' });

const json = toJson(Order, await orders.create(fromJson(Order, body)));
typeOf(json).is<JsonObjectOf<typeof Order>>(true);
typeOf(json).is<{
  shop: string;
  id: string;
  total: string;
  count: number | null;
  weight: Float | null;
  tags: string[];
  seen: [string, string][];
  pair: [string | null, boolean | null] | null;
  place: { zip: string | null } | null;
  extra: JsonValue;
  link: JsonValue;
}>(true);
typeOf(toJson(Order, { shop: 'a', tags: new Set([1n]) })).is<{ shop: string; tags: string[] }>(true);
// @ts-expect-error A count is a number.
toJson(Order, { count: 'one' });

typeOf(fromJson(Order, body).shop).is<string>(true);
typeOf(fromJson(Order, body).id).is<string | undefined>(true);
typeOf(fromJson(Order, body).tags).is<Set<bigint> | undefined>(true);
typeOf(fromJson(Order, body, { partial: true }).shop).is<string | undefined>(true);

const Users = defineFamily('Users', {
  key: types.utf8,
  name: types.utf8,
  value: types.boolean,
  columns: { born: types.timestamp },
});
const row = await db.columnFamily(Users, { consistency: 'ONE' }).get('ann');
typeOf(row.toObject({ json: true }).born).is<string | undefined>(true);
typeOf(row.toObject({ json: false }).born).is<Date | undefined>(true);

const Image = defineModel('images', {
  fields: { id: types.utf8, embedding: types.vector(types.float, 3) },
  storage: 'table',
  partitionKey: ['id'],
});
const images = repository(db, Image, { consistency: 'ONE' });
const image = await images.create({ id: 'a', embedding: new Float32Array(3) });
typeOf(image.embedding).is<number[] | null>(true);
typeOf(toJson(Image, image).embedding).is<Float[] | null>(true);
// @ts-expect-error A vector is no list.
await images.update(image, { $append: { embedding: [1] } });
