import { Client } from 'cassandra-driver';

/** Connects cassandra-driver to a server for as long as `use` takes. */
export async function withDriver(server, options, use: (driver: Client) => unknown) {
  const driver = new Client({
    contactPoints: [server.host],
    protocolOptions: { port: server.cqlPort },
    credentials: server.credentials,
    localDataCenter: 'datacenter1',
    socketOptions: { readTimeout: 60_000 },
    ...options,
  });
  try {
    await driver.connect();
    return await use(driver);
  } finally {
    await driver.shutdown();
  }
}

/** Runs statements through cassandra-driver, and resolves the rows of the last. */
export function query(server, statements: string[], options = {}) {
  return withDriver(server, options, async (driver) => {
    let rows;
    for (const statement of statements) ({ rows } = await driver.execute(statement));
    return rows?.map((row) => Object.fromEntries(Object.entries(row)));
  });
}
