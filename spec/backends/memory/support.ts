import { connect, defineFamily, types } from '../../../lib/index.js';

export const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });

let stores = 0;
const freshUrl = () => `memory://memory-spec-${++stores}/Test`;

/** Inside a `describe`: gives a function that opens clients, each of which is closed after the test. */
export function useClients() {
  const clients = [];
  afterEach(() => Promise.all(clients.splice(0).map((db) => db.close())));

  /** Connects, creates the family if it is missing, and gives the client with a handle on the family. */
  return async (definition = Notes, { url = freshUrl(), ...options } = {}) => {
    const db = await connect(url, options);
    clients.push(db);
    await db.schema.createFamily(definition, { ifNotExists: true });
    return { db, url, family: db.columnFamily(definition, { consistency: 'ONE' }) };
  };
}

export async function keysOf(rows) {
  const keys = [];
  for await (const row of rows) keys.push(row.key);
  return keys;
}
