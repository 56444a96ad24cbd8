import { join } from 'node:path';
import { fetchProgram } from './conda.js';

/** Resolves the path of a `node` of this major version: the machine's own if it has one, otherwise one from conda-forge. */
export async function findNode(version: number): Promise<string> {
  const home = process.env[`NODE${version}_HOME`];
  if (home) return join(home, 'bin', 'node');
  if (process.versions.node.startsWith(`${version}.`)) return process.execPath;
  const byHand = `Install one (https://nodejs.org) and set NODE${version}_HOME to it`;
  return fetchProgram({ title: 'Node', package: 'nodejs', version, byHand });
}
