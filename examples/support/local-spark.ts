// Compiles a Spark job and runs it in local mode, on loopback. A cluster takes it through spark-submit instead.
import { basename, delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { allPrerequisites, findJava, openPackages, resolveJars } from '../../tools/jvm/index.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { attempt, type Outcome, run } from '../../tools/process/run.js';

// Maven would take older versions of the last two from Spark's own dependencies.
const SPARK = [
  'org.apache.spark:spark-core_2.12:3.5.6',
  'com.fasterxml.jackson.core:jackson-core:2.15.2',
  'org.slf4j:slf4j-api:2.0.7',
] as const;
const OPENED = ['java.lang', 'java.lang.invoke', 'java.io', 'java.net', 'java.nio', 'java.util', 'sun.nio.ch'];
const SETTINGS = {
  master: 'local[2]',
  'ui.enabled': false,
  'driver.host': '127.0.0.1',
  'driver.bindAddress': '127.0.0.1',
  'log.level': 'WARN',
};

const BIN = fileURLToPath(new URL('../../lib/cli/bin.ts', import.meta.url));
/** The words that start the teledamus command of this repository. */
export const TELEDAMUS = [process.execPath, '--import', import.meta.resolve('tsx/esm'), BIN];

/** Fetches Java 17 and Spark, unless they are there. */
export function installSpark(): Promise<[java: string, jars: string]> {
  return allPrerequisites([findJava(17), resolveJars(SPARK)]);
}

/** `job` is a Java file with a main class. Resolves what it printed and its status, also if it failed. */
export async function runOnLocalSpark(job: URL, args: readonly string[]): Promise<Outcome> {
  const source = fileURLToPath(job);
  const [java, jars] = await installSpark();
  const scratch = temporaryDirectory('teledamus-spark');
  const classPath = ['-cp', [scratch, join(jars, '*')].join(delimiter)];
  await run(join(dirname(java), 'javac'), [...classPath, '-proc:none', '-d', scratch, source]);

  const settings = Object.entries({ ...SETTINGS, 'local.dir': scratch }).map(
    ([name, value]) => `-Dspark.${name}=${value}`,
  );
  const options = ['-Xmx768m', ...openPackages(OPENED.map((name) => `java.base/${name}`)), ...settings];
  const main = basename(source, '.java');
  return attempt(java, [...options, ...classPath, main, ...args], { env: { SPARK_LOCAL_IP: '127.0.0.1' } });
}
