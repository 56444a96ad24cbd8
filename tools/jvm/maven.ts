import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findOnPath, run } from '../process/run.js';
import { cached } from './cache.js';
import { fetching, PrerequisiteError } from './prerequisite.js';

/**
 * Fetches artifacts, each named `group:artifact:version`, with all that they need at run time.
 * Resolves a cached directory of jars; `DIRECTORY/*` is their class path.
 */
export function resolveJars(artifacts: readonly [string, ...string[]], options: JarOptions = {}): Promise<string> {
  const pom = pomFor(artifacts, options.exclude ?? []);
  const label = artifacts[0].split(':').slice(1).join('-');
  const digest = createHash('sha256').update(pom).digest('hex').slice(0, 8);
  return cached(`${label}-${digest}`, async (directory) => {
    const maven = findMaven();
    await writeFile(join(directory, 'pom.xml'), pom);
    const goal = ['dependency:copy-dependencies', '-DincludeScope=runtime', `-DoutputDirectory=${directory}`];
    await fetching(`${label} with Maven`, () => run(maven, ['--batch-mode', '--quiet', ...goal], { cwd: directory }));
  });
}

export interface JarOptions {
  /** Indirect dependencies to leave out, each named `group:artifact`. */
  readonly exclude?: readonly string[];
}

function findMaven(): string {
  const maven = findOnPath('mvn');
  if (maven) return maven;
  throw new PrerequisiteError(
    'Maven is missing: there is no mvn on the PATH. Install it with "apt install maven" or "brew install maven", ' +
      'or from https://maven.apache.org.',
  );
}

function pomFor(artifacts: readonly string[], excluded: readonly string[]): string {
  const exclusions = excluded.map((name) => `<exclusion>${coordinates(name)}</exclusion>`).join('');
  const dependencies = artifacts.map(
    (name) => `<dependency>${coordinates(name)}<exclusions>${exclusions}</exclusions></dependency>`,
  );
  return `<project>
  <modelVersion>4.0.0</modelVersion>
  ${coordinates('teledamus:jars:0')}
  <dependencies>${dependencies.join('\n')}</dependencies>
</project>
`;
}

function coordinates(name: string): string {
  const [group, artifact, version] = name.split(':');
  return `<groupId>${group}</groupId><artifactId>${artifact}</artifactId>${version ? `<version>${version}</version>` : ''}`;
}
