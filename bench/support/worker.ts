import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { own, temporaryDirectory } from '../../tools/process/ownership.js';
import type { Commands } from './serve.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A folder that lasts for this run, and from which the project's packages can be found. */
export function scratchFolder(): string {
  return temporaryDirectory('bench', join(ROOT, 'node_modules', '.cache'));
}

export function entryPointIn(dist: string): string {
  return pathToFileURL(join(dist, 'lib', 'index.js')).href;
}

/** Makes plain JavaScript of a script, with the compiled package for 'teledamus', so that no loader is measured. */
export async function compile(script: URL, dist: string): Promise<string> {
  const outdir = scratchFolder();
  const teledamus = { path: entryPointIn(dist), external: true };
  await build({
    entryPoints: { script: fileURLToPath(script) },
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    plugins: [{ name: 'dist', setup: (plugin) => plugin.onResolve({ filter: /^teledamus$/ }, () => teledamus) }],
  });
  return join(outdir, 'script.mjs');
}

/** A process that `serve`s commands, one at a time. */
export class Worker<Served extends Commands> {
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;

  constructor(script: string, nodeOptions: string[] = []) {
    this.#child = fork(script, { execArgv: nodeOptions, serialization: 'advanced' });
    this.#exited = once(this.#child, 'exit');
    own(this.#child);
  }

  async ask<Name extends keyof Served & string>(name: Name, ...args: Parameters<Served[Name]>) {
    this.#child.send({ name, args });
    const failure = this.#exited.then(() => Promise.reject(new Error(`A worker failed in ${name}`)));
    const [reply] = (await Promise.race([once(this.#child, 'message'), failure])) as [{ result: unknown }];
    return reply.result as Awaited<ReturnType<Served[Name]>>;
  }

  async stop(): Promise<void> {
    if (this.#child.connected) this.#child.disconnect();
    await this.#exited;
  }
}
