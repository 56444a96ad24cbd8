// Empty projects into which the package is installed, as a user would install it.

import { cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findNode } from '../../tools/jvm/index.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { attempt, run } from '../../tools/process/run.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { ROOT } from '../support/programs.js';

/** The oldest major version that the package supports, and the newest that there is. */
export const NODE_VERSIONS = [20, 26];

const made = new Map<string, Promise<any>>();

/** Building and installing are slow, so the spec files share the results. */
function makeOnce<T>(name: string, make: () => Promise<T>): Promise<T> {
  if (!made.has(name)) made.set(name, make());
  return made.get(name);
}

/** A repository that holds the working tree as it is now, so that uncommitted changes count and dist is built afresh. */
async function takeSnapshot() {
  const copy = temporaryDirectory('teledamus-source');
  const files = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of files.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  const git = (...args) =>
    run('git', ['-c', 'user.name=spec', '-c', 'user.email=spec@localhost', ...args], { cwd: copy });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'Snapshot');
  return copy;
}

async function pack(repository: string) {
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
  await run('npm', ['pack'], { cwd: repository });
  return join(
    repository,
    readdirSync(repository).find((name) => name.endsWith('.tgz')),
  );
}

const DEPENDENCIES = {
  'the packed tarball': (repository: string) => makeOnce('tarball', () => pack(repository)),
  'a git URL': (repository: string) => `git+${pathToFileURL(repository).href}`,
};
export const ORIGINS = Object.keys(DEPENDENCIES);

export class Project {
  readonly directory = temporaryDirectory('teledamus-user');
  /** The installed `teledamus` command. */
  readonly command = join(this.directory, 'node_modules/.bin/teledamus');
  /** With these, `node`, `npm` and the command all run on the project's Node. */
  readonly options: { cwd: string; env: NodeJS.ProcessEnv };

  constructor(node: string) {
    const env = { PATH: `${dirname(node)}${delimiter}${process.env.PATH}`, NODE_OPTIONS: undefined };
    this.options = { cwd: this.directory, env };
  }

  write(file: string, text: string): void {
    writeFileSync(join(this.directory, file), text);
  }

  /** Resolves a program's output. It must succeed and leave stderr empty, where Node's deprecation warnings would go. */
  async run(program: string, ...args: string[]): Promise<string> {
    const { status, stdout, stderr } = await attempt(program, args, { ...this.options, timeout: 300_000 });
    if (status === 0 && stderr === '') return stdout;
    throw new Error(`${program} ${args.join(' ')} ended with status ${status}:\n${stdout}${stderr}`);
  }
}

async function install(origin: string, nodeVersion: number): Promise<Project> {
  const project = new Project(await findNode(nodeVersion));
  const dependency = await DEPENDENCIES[origin](await makeOnce('snapshot', takeSnapshot));
  project.write('package.json', JSON.stringify({ private: true, type: 'module' }));
  await run('npm', ['install', '--no-audit', '--prefer-offline', dependency], project.options);
  return project;
}

/** A project that has installed the package with this Node's own npm. Call the result, in a hook or a test, to get it. */
export function useProject(origin: string, nodeVersion: number): () => Project {
  let project: Project;
  beforeOrSkip('install the package', async () => {
    project = await makeOnce(`${origin} on ${nodeVersion}`, () => install(origin, nodeVersion));
  });
  return () => project;
}
