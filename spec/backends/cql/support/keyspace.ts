import { type Client, connect } from 'teledamus';
import { uniqueName } from '../../../support/servers.js';

const CREATE = { createKeyspace: { replication: 1 }, timeout: 60_000 };

/** A keyspace for the enclosing `describe`, with a client over CQL, one in memory and, on 3.11, one over Thrift. */
export function useKeyspace(server) {
  const clients = { name: uniqueName('cql') } as { name: string; cql: Client; memory: Client; thrift: Client };
  before(async () => {
    clients.cql = await connect(server.cqlUrl(clients.name), CREATE);
    clients.memory = await connect(`memory://${clients.name}/${clients.name}`);
    if (server.speaksThrift) clients.thrift = await connect(server.thriftUrl(clients.name), { timeout: 60_000 });
  });
  after(async () => {
    await clients.cql?.schema.dropKeyspace(clients.name);
    await Promise.all([clients.cql?.close(), clients.memory?.close(), clients.thrift?.close()]);
  });
  return clients;
}

export function run(db, text, values = []) {
  return db.cql(text, values, { consistency: 'ONE' });
}

export function dropCompactStorage(db, name) {
  return run(db, `ALTER TABLE "${name}" DROP COMPACT STORAGE`);
}
