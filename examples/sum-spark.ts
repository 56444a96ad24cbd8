// Sums a column of a CQL table on Apache Spark, in local mode. The job itself is sum/Sum.java.
// Usage: npx tsx examples/sum-spark.ts URL TABLE COLUMN [CONDITION...]
import { runOnLocalSpark, TELEDAMUS } from './support/local-spark.js';

const job = new URL('sum/Sum.java', import.meta.url);
const { status, stdout, stderr } = await runOnLocalSpark(job, [...process.argv.slice(2), '--', ...TELEDAMUS]);
process.stderr.write(stderr);
process.stdout.write(stdout);
process.exitCode = status ?? 4;
