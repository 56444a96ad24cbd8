import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cached } from '../../tools/jvm/cache.js';
import { fetching, PrerequisiteError } from '../../tools/jvm/prerequisite.js';
import { findOnPath, run } from '../../tools/process/run.js';
import { ROOT, scratchFolder } from '../support/worker.js';

async function install(prefix: string): Promise<void> {
  const installer = ['micromamba', 'mamba', 'conda'].map(findOnPath).find(Boolean);
  if (!installer) {
    throw new PrerequisiteError(
      'The thrift compiler is missing. Install thrift-compiler, or put micromamba, mamba or conda on the PATH.',
    );
  }
  const args = ['create', '--yes', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
  await fetching('the thrift compiler from conda-forge', () => run(installer, [...args, 'thrift-compiler']));
}

async function findCompiler(): Promise<string> {
  const own = findOnPath('thrift');
  if (own !== undefined) return own;
  return join(await cached('thrift-compiler', (directory) => install(join(directory, 'env'))), 'env', 'bin', 'thrift');
}

/** Generates the stock bindings into a temporary folder. */
export async function generateBindings(): Promise<{ file: string; compiler: string }> {
  const [compiler, folder] = [await findCompiler(), scratchFolder()];
  await run(compiler, ['--gen', 'js:node,es6', '-out', folder, join(ROOT, 'cassandra.thrift')]);
  await writeFile(join(folder, 'package.json'), '{ "type": "commonjs" }');
  const version = await run(compiler, ['--version']);
  return { file: join(folder, 'Cassandra.js'), compiler: version.replace('Thrift version', '').trim() };
}
