import { type ChildProcess, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const children = new Set<ChildProcess>();
const directories = new Set<string>();
let watchdog: ChildProcess | undefined;

/** Ties a child to this process: it is killed when this process ends, in whatever way. */
export function own(child: ChildProcess): void {
  children.add(child);
  child.once('exit', () => disown(child));
  tellWatchdog();
}

/** Makes an empty directory that is deleted when this process ends, in whatever way. */
export function temporaryDirectory(prefix: string, parent = tmpdir()): string {
  mkdirSync(parent, { recursive: true });
  const directory = mkdtempSync(join(parent, `${prefix}-`));
  directories.add(directory);
  tellWatchdog();
  return directory;
}

/** Lets a child or a temporary directory outlive this process. */
export function disown(owned: ChildProcess | string): void {
  if (typeof owned === 'string' ? directories.delete(owned) : children.delete(owned)) tellWatchdog();
}

export async function removeDirectory(directory: string): Promise<void> {
  await rm(directory, { recursive: true, force: true, maxRetries: 10 });
  disown(directory);
}

function tellWatchdog(): void {
  watchdog ??= startWatchdog();
  const pids = [...children].flatMap((child) => child.pid ?? []);
  watchdog.stdin?.write(`${JSON.stringify({ pids, directories: [...directories] })}\n`);
}

function startWatchdog(): ChildProcess {
  const script = fileURLToPath(new URL('watchdog.mjs', import.meta.url));
  // Detached, so that the Ctrl-C which ends this process spares it.
  const child = spawn(process.execPath, [script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'], env: {} });
  child.unref();
  return child;
}
