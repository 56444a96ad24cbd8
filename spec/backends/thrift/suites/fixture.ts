import { expect } from 'chai';
import { connect, defineFamily, types } from '../../../../lib/index.js';
import { uniqueName } from '../../../support/servers.js';

export const ONE = { consistency: 'ONE' } as const;

/** A client on a keyspace of the enclosing `describe`. */
export function useKeyspace(server) {
  let count = 0;
  const fixture = {
    server,
    keyspace: uniqueName('thrift'),
    db: undefined as any,
    cql: async (text, values = []) => (await fixture.db.cql(text, values, ONE)).rows,

    /** Creates a family, of text unless `shape` says otherwise, and resolves a handle on it. */
    async family(shape = {}, options = {}) {
      const definition = fixture.define(shape);
      await fixture.db.schema.createFamily(definition, options);
      const handle = 'subName' in shape ? 'superColumnFamily' : 'columnFamily';
      return Object.assign(fixture.db[handle](definition, ONE), { as: definition });
    },
    define: (shape = {}) =>
      defineFamily(`F${++count}`, { key: types.utf8, name: types.utf8, value: types.utf8, ...shape }),
  };
  before(async () => {
    fixture.db = await connect(server.thriftUrl(fixture.keyspace), { createKeyspace: { replication: 1 } });
  });
  after(async () => {
    await fixture.db?.schema.dropKeyspace(fixture.keyspace);
    await fixture.db?.close();
  });
  return fixture;
}

/** One column for each name. */
export const columnsNamed = (names) => [...names].map((name) => [name, 'v']);

export const namesOf = (row) => [...row].map(({ name }) => name);
export const lettersOf = (row) => namesOf(row).join('');

export async function expectRefusal(promise, Class, text) {
  const error = await promise.then(
    () => expect.fail('It was not refused'),
    (reason) => reason,
  );
  expect(error, error.message).to.be.instanceOf(Class);
  expect(error.message).to.include(text);
  return error;
}
