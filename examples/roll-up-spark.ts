// The roll-up of roll-up.ts, on Apache Spark. The job itself is roll-up/RollUp.java.
import { connect } from 'teledamus';
import { printSummary, stockShop } from './roll-up/shop.js';
import { runOnLocalSpark, TELEDAMUS } from './support/local-spark.js';
import { describeServer, exampleUrl } from './support/server.js';

const url = await exampleUrl('RollUp', { realServer: true });
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}`);
await stockShop(db);

const job = new URL('roll-up/RollUp.java', import.meta.url);
const { status, stdout, stderr } = await runOnLocalSpark(job, [url, ...TELEDAMUS]);
if (status !== 0) throw new Error(`The job ended with status ${status}:\n${stdout}${stderr}`);
console.log(stdout);
await printSummary(db);
