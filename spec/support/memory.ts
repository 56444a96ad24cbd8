import { connect } from 'teledamus';
import { uniqueName } from './servers.js';

/** A client on a store of its own, with these families in it. */
export async function inMemory(families = [], options = {}) {
  const db = await connect(`memory://${uniqueName('store')}/Spec`, options);
  for (const family of families) await db.schema.createFamily(family);
  return db;
}
