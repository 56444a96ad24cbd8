import { connect, defineFamily, types } from '../../lib/index.js';
import { uniqueName } from '../support/servers.js';

export const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });
export const Tallies = defineFamily('Tallies', { key: types.utf8, name: types.utf8, value: types.counter });

/** A keyspace with both families for the enclosing `describe`. Its `db` talks to the server directly. */
export function useKeyspace(urlOf: (keyspace: string) => string, replication = 1) {
  const keyspace = { name: uniqueName('pool'), db: undefined };
  before(async function () {
    this.timeout(300_000);
    keyspace.db = await connect(urlOf(keyspace.name), { createKeyspace: { replication } });
    for (const family of [Notes, Tallies]) await keyspace.db.schema.createFamily(family);
  });
  after(async function () {
    this.timeout(300_000);
    await keyspace.db?.schema.dropKeyspace(keyspace.name).finally(() => keyspace.db.close());
  });
  return keyspace;
}
