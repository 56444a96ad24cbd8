import { fileURLToPath } from 'node:url';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { attempt, type Outcome, type RunOptions } from '../../tools/process/run.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Arguments for Node with which it runs TypeScript. They come first, and work in any directory. */
export const TYPESCRIPT = ['--import', import.meta.resolve('tsx/esm')];

/** Runs a TypeScript file, named from the repository's root, in a child process. A failure is in the `status`. */
export function runScript(file: string, args: readonly string[] = [], options: RunOptions = {}): Promise<Outcome> {
  return attempt(process.execPath, [...TYPESCRIPT, file, ...args], { cwd: ROOT, timeout: 120_000, ...options });
}

/** Runs `examples/NAME.ts` against a URL and resolves what it printed. Rejects unless it ends well, by itself. */
export async function runExample(name: string, url: string, options: RunOptions = {}): Promise<string> {
  const env = { CASSANDRA_URL: url, ...options.env };
  const { status, stdout, stderr } = await runScript(`examples/${name}.ts`, [], { ...options, env });
  if (status !== 0) throw new Error(`The example ${name} ended with status ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** The environment of a machine with no Maven, no conda and nothing cached. */
export function bareMachine() {
  return { PATH: '', XDG_CACHE_HOME: temporaryDirectory('teledamus-cache'), CI: undefined, CASSANDRA_URL: undefined };
}
