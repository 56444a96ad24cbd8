// The roll-up of roll-up.ts, on Apache Spark. The job itself is roll-up/RollUp.java.
import { connect } from 'teledamus';
import { runOnLocalSpark } from './roll-up/local-spark.js';
import { printSummary, stockShop } from './roll-up/shop.js';
import { describeServer, exampleUrl } from './support/server.js';

const url = await exampleUrl('RollUp', { realServer: true });
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}`);
await stockShop(db);

console.log(await runOnLocalSpark(url));
await printSummary(db);
