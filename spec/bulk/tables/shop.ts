// A keyspace with every kind of CQL table, written and read by cassandra-driver alone.

import { upTo } from '../support.js';

const T = 1_700_000_000_000_000;

export const SCHEMA = [
  'CREATE TYPE point (x int, "Y y" int)',
  'CREATE TYPE "Place" (name text, at frozen<point>)',
  `CREATE TABLE events (shop text, day int, hour int, id int, owner text STATIC, note text, amount int,
     PRIMARY KEY ((shop, day), hour, id)) WITH CLUSTERING ORDER BY (hour DESC, id ASC)
     AND comment = 'Ann''s' AND gc_grace_seconds = 7200 AND compaction = {'class': 'LeveledCompactionStrategy'}`,
  'CREATE INDEX by_note ON events (note)',
  `CREATE TABLE "Odd" ("the ""key""" int PRIMARY KEY, "select" text, "__proto__" blob, tags set<text>, steps list<int>,
     scores map<text, int>, home "Place", trips frozen<list<frozen<"Place">>>, pair tuple<int, text>)`,
  'CREATE INDEX by_score ON "Odd" (keys(scores))',
  'CREATE TABLE hits (page text, hour int, total counter STATIC, views counter, likes counter, PRIMARY KEY (page, hour))',
];

const event = (key: string, columns: string, values: string, using: string) =>
  `INSERT INTO events (shop, day, hour, id${columns}) VALUES (${key}${values}) USING ${using}`;

export const ROWS = [
  `BEGIN UNLOGGED BATCH ${upTo(60)
    .map((n) => event(`'wide', 1, ${n % 7}, ${n}`, ', note, amount', `, 'n${n % 3}', ${n}`, `TIMESTAMP ${T + n}`))
    .join('; ')} APPLY BATCH`,
  ...upTo(12).map((n) => event(`'s${n}', 2, 0, 0`, ', amount', `, ${n}`, `TIMESTAMP ${T}`)),
  `UPDATE events USING TIMESTAMP ${T + 500} SET owner = 'ann' WHERE shop = 'wide' AND day = 1`,
  `UPDATE events USING TIMESTAMP ${T + 501} AND TTL 90000 SET owner = 'bob' WHERE shop = 'only static' AND day = 1`,
  event(`'only key', 1, 1, 1`, '', '', `TIMESTAMP ${T}`),
  event(`'empty', 1, blobAsInt(0x), 1`, ', note, amount', `, '', blobAsInt(0x)`, `TIMESTAMP ${T}`),
  event(`'mixed', 1, 1, 1`, ', note', `, 'lasts'`, 'TIMESTAMP -5'),
  `UPDATE events USING TIMESTAMP ${T} AND TTL 50000 SET amount = 3 WHERE shop = 'mixed' AND day = 1 AND hour = 1 AND id = 1`,
  `INSERT INTO "Odd" ("the ""key""", "select", "__proto__", tags, steps, scores, home, trips, pair)
     VALUES (1, 'it''s', 0x00ff, {'a', 'b'}, [3, 1, 3], {'x': 1}, {at: {x: 1, "Y y": 2}}, [{name: 'Oslo'}], (1, null))
     USING TIMESTAMP ${T}`,
  `INSERT INTO "Odd" ("the ""key""", steps) VALUES (2, [7]) USING TIMESTAMP ${T}`,
  `UPDATE hits SET views = views + 5, likes = likes + 0 WHERE page = 'home' AND hour = 1`,
  `UPDATE hits SET views = views - 9007199254740993 WHERE page = 'home' AND hour = 2`,
  `UPDATE hits SET total = total + 7 WHERE page = 'home'`,
];

/** Gives the elements of odd rows times of their own. */
export const LATER_ELEMENTS = [
  `UPDATE "Odd" USING TIMESTAMP ${T + 7} AND TTL 70000 SET tags = tags + {'0'}, steps = steps + [9], scores['y'] = 2,
     home.name = 'here' WHERE "the ""key""" = 1`,
  `UPDATE "Odd" USING TIMESTAMP ${T + 3} SET steps = steps + [4] WHERE "the ""key""" = 1`,
  ...[30_000, 20_000].map((ttl) => `UPDATE "Odd" USING TTL ${ttl} SET steps = steps + [1] WHERE "the ""key""" = 3`),
];

/** Each gives the same on a table and on its exact copy. Empty values are read as bytes, which the driver tells from null. */
export const WITNESSES = [
  `SELECT shop, day, intAsBlob(hour), id, owner, writetime(owner), ttl(owner), textAsBlob(note), writetime(note), ttl(note),
     intAsBlob(amount), writetime(amount), ttl(amount) FROM events`,
  `SELECT "the ""key""", "select", writetime("select"), "__proto__" AS bytes, tags, steps, scores, home, trips,
     writetime(trips), pair FROM "Odd"`,
  'SELECT page, hour, total, views, likes FROM hits',
];

/** The driver cannot read a list that holds nulls, so TTLs are asked for by element, or where all elements have one. */
export const ELEMENT_WITNESSES = [
  `SELECT writetime(tags), ttl(tags['0']), ttl(tags['a']), writetime(steps), writetime(scores), ttl(scores['x']), ttl(scores['y']),
     writetime(home.name), ttl(home.name), writetime(home.at), ttl(home.at) FROM "Odd"`,
  'SELECT ttl(steps) FROM "Odd" WHERE "the ""key""" = 3',
];

/** Rows as JSON, with TTLs to the nearest 1,000 seconds. */
export function normalise(rows: Record<string, unknown>[]): unknown {
  const round = (ttl: unknown) => (Array.isArray(ttl) ? ttl.map(round) : ttl && Math.round(Number(ttl) / 1000));
  const rounded = rows.map((row) =>
    Object.entries(row).map(([name, value]) => (name.startsWith('ttl(') ? round(value) : value)),
  );
  return JSON.parse(JSON.stringify(rounded));
}
