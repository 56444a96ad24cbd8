// Copies families and verifies them on Apache Spark, in local mode. The job itself is move/Move.java.
// Usage: npx tsx examples/move-spark.ts FROM TO FAMILY... [--live]
import { runOnLocalSpark, TELEDAMUS } from './support/local-spark.js';

const job = new URL('move/Move.java', import.meta.url);
const { status, stdout, stderr } = await runOnLocalSpark(job, [...process.argv.slice(2), '--', ...TELEDAMUS]);
process.stderr.write(stderr);
process.stdout.write(stdout);
process.exitCode = status ?? 4;
