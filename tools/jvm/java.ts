import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { findOnPath, isExecutable } from '../process/run.js';
import { fetchProgram } from './conda.js';

export type JavaVersion = 8 | 17;

/** Resolves the path of a `java` of this version: the machine's own if it has one, otherwise one from conda-forge. */
export async function findJava(version: JavaVersion): Promise<string> {
  const home = candidateHomes(version).find((candidate) => versionAt(candidate) === version);
  if (home) return join(home, 'bin', 'java');
  const byHand = `Install one (https://adoptium.net) and set JAVA${version}_HOME to it`;
  return fetchProgram({ title: 'Java', package: 'openjdk', version, byHand });
}

/** Options with which Java 17 lets older libraries into its internals. Packages are written `module/package`. */
export function openPackages(packages: readonly string[]): string[] {
  return packages.map((name) => `--add-opens=${name}=ALL-UNNAMED`);
}

function candidateHomes(version: JavaVersion): string[] {
  const onPath = findOnPath('java');
  return [
    process.env[`JAVA${version}_HOME`],
    process.env.JAVA_HOME,
    onPath && dirname(dirname(realpathSync(onPath))),
    ...entriesOf('/usr/lib/jvm'),
    ...entriesOf('/Library/Java/JavaVirtualMachines').map((bundle) => join(bundle, 'Contents', 'Home')),
    ...entriesOf(join(homedir(), '.sdkman', 'candidates', 'java')),
  ].flatMap((home) => home || []);
}

function entriesOf(directory: string): string[] {
  return existsSync(directory) ? readdirSync(directory).map((name) => join(directory, name)) : [];
}

/** Reads the version from the installation's own description, which is far quicker than starting each candidate. */
function versionAt(home: string): number | undefined {
  if (!isExecutable(join(home, 'bin', 'java'))) return undefined;
  // Java 8 keeps its runtime in a folder inside the JDK.
  const release = [join(home, 'release'), join(home, '..', 'release')].find((file) => existsSync(file));
  const major = release && /^JAVA_VERSION="(?:1\.)?(\d+)/m.exec(readFileSync(release, 'utf8'))?.[1];
  return major ? Number(major) : undefined;
}
