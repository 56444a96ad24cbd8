import { Client } from 'cassandra-driver';

/** Runs statements through cassandra-driver, and resolves the rows of the last. */
export async function query(server, statements: string[], options = {}) {
  const driver = new Client({
    contactPoints: [server.host],
    protocolOptions: { port: server.cqlPort },
    credentials: server.credentials,
    localDataCenter: 'datacenter1',
    socketOptions: { readTimeout: 60_000 },
    ...options,
  });
  try {
    let rows;
    for (const statement of statements) ({ rows } = await driver.execute(statement));
    return rows?.map((row) => Object.fromEntries(Object.entries(row)));
  } finally {
    await driver.shutdown();
  }
}
