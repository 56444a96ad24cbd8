import { Client as Driver } from 'cassandra-driver';
import { connect } from 'teledamus';
import { uniqueName, useServer } from '../support/servers.js';
import { itOpensFamilies, itOpensModels, itResumesReads, readFixture } from './checks.js';
import { CQL_ONLY_FAMILIES, EXPIRY, FAMILIES, FAMILY_MODELS, TABLE_MODELS } from './contents.js';

const readLines = (name: string) => readFixture(name).trimEnd().split('\n');

/** Puts the release's tables and bytes on a server through cassandra-driver, so that today's code has no part in it. */
async function replay(server, keyspace: string) {
  const driver = new Driver({
    contactPoints: [`${server.host}:${server.cqlPort}`],
    localDataCenter: 'datacenter1',
    socketOptions: { readTimeout: 60_000 },
    isMetadataSyncEnabled: false,
  });
  try {
    const replication = "{'class': 'SimpleStrategy', 'replication_factor': 1}";
    await driver.execute(`CREATE KEYSPACE ${keyspace} WITH replication = ${replication}`);
    await driver.execute(`USE ${keyspace}`);
    for (const statement of readLines('schema.cql')) await driver.execute(statement);
    for (const { text, values } of readLines('rows.jsonl').map((line) => JSON.parse(line))) {
      const ttl = Math.round((EXPIRY.getTime() - Date.now()) / 1000);
      await driver.execute(
        text.replace(':ttl', ttl),
        values.map((hex) => Buffer.from(hex, 'hex')),
      );
    }
  } finally {
    await driver.shutdown();
  }
}

for (const version of ['3.11', '5.0'] as const) {
  describe(`the tables of release 0.1.0, on Cassandra ${version}`, () => {
    const server = useServer(version);
    const keyspace = uniqueName('released');
    let db;
    before(async function () {
      this.timeout(300_000);
      await replay(server, keyspace);
      db = await connect(server.cqlUrl(keyspace));
    });
    after(async () => {
      await db?.schema.dropKeyspace(keyspace, { timeout: 60_000 });
      await db?.close();
    });

    itOpensFamilies(() => db, [...FAMILIES, ...CQL_ONLY_FAMILIES]);
    itOpensModels(() => db, [...FAMILY_MODELS, ...TABLE_MODELS]);
    itResumesReads(() => db);
  });
}
