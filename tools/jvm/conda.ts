import { join } from 'node:path';
import { findOnPath, run } from '../process/run.js';
import { cached } from './cache.js';
import { fetching, PrerequisiteError } from './prerequisite.js';

const INSTALLERS = ['micromamba', 'mamba', 'conda'];

/** One major version of a program that conda-forge offers. */
export interface CondaProgram {
  /** What people call it. In lower case, this is the name of its executable. */
  readonly title: string;
  readonly package: string;
  readonly version: number;
  /** How to provide it without conda: the start of a sentence. */
  readonly byHand: string;
}

/** Resolves the path of a program in the cache, which gets it from conda-forge on first use. */
export async function fetchProgram(program: CondaProgram): Promise<string> {
  const name = program.title.toLowerCase();
  const installed = await cached(`${name}-${program.version}`, (directory) => install(program, join(directory, 'env')));
  return join(installed, 'env', 'bin', name);
}

async function install({ title, package: name, version, byHand }: CondaProgram, prefix: string): Promise<void> {
  const installer = INSTALLERS.map(findOnPath).find(Boolean);
  if (!installer) {
    throw new PrerequisiteError(
      `${title} ${version} is missing. ${byHand}, or put micromamba, mamba or conda on the PATH and it will be fetched for you.`,
    );
  }
  const args = ['create', '--yes', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
  await fetching(`${title} ${version} from conda-forge`, () => run(installer, [...args, `${name}=${version}`]));
}
