import { expect } from 'chai';
import { ConfigurationError, types, UnsupportedError } from 'teledamus';
import { cqlSchema, defineModel } from 'teledamus/mapper';

const point = types.udt('point', { x: types.int });
const area = types.udt('Area', { corners: types.list(point) });
const simple = (name, type, storage = 'table') =>
  defineModel(name, { fields: { id: types.int, value: type }, storage, partitionKey: ['id'] });

describe('cqlSchema', () => {
  it('gives user types in the order of their use, each once, and then each table with its indexes', () => {
    const Plot = defineModel('Plots', {
      fields: {
        areas: types.map(types.utf8, area),
        owner: types.utf8,
        path: types.list(types.int),
        since: types.timestamp,
        town: types.utf8,
        zone: types.int,
        select: types.utf8,
      },
      storage: 'table',
      partitionKey: ['town', 'zone'],
      clusteringKey: ['since', 'path'],
      clusteringOrder: { since: 'desc' },
      static: ['owner'],
      storedAs: { select: 'a "b"' },
      indexes: ['select'],
    });
    expect(cqlSchema(Plot, simple('pins', point))).to.deep.equal([
      'CREATE TYPE IF NOT EXISTS "point" ("x" int)',
      'CREATE TYPE IF NOT EXISTS "Area" ("corners" frozen<list<frozen<"point">>>)',
      `CREATE TABLE IF NOT EXISTS "Plots" (
  "town" text,
  "zone" int,
  "since" timestamp,
  "path" frozen<list<int>>,
  "areas" map<text, frozen<"Area">>,
  "owner" text STATIC,
  "a ""b""" text,
  PRIMARY KEY (("town", "zone"), "since", "path")
) WITH CLUSTERING ORDER BY ("since" DESC, "path" ASC)`,
      'CREATE INDEX IF NOT EXISTS ON "Plots" ("a ""b""")',
      'CREATE TABLE IF NOT EXISTS "pins" (\n  "id" int,\n  "value" "point",\n  PRIMARY KEY (("id"))\n)',
    ]);
  });

  it('refuses two user types of one name', () => {
    const other = types.udt('point', { x: types.long });
    expect(() => cqlSchema(simple('a', point), simple('b', other))).to.throw(ConfigurationError, 'both named "point"');
  });

  it('refuses a model that lives in a family', () => {
    expect(() => cqlSchema(simple('a', types.int, 'family'))).to.throw(UnsupportedError, 'dryRun');
  });
});
