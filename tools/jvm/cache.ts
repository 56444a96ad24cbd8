import { existsSync, lstatSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { disown, removeDirectory, temporaryDirectory } from '../process/ownership.js';

export function cachePath(...names: string[]): string {
  const usual = process.platform === 'darwin' ? join(homedir(), 'Library', 'Caches') : join(homedir(), '.cache');
  return resolve(process.env.XDG_CACHE_HOME || usual, 'teledamus', ...names);
}

const filling = new Map<string, Promise<void>>();

/**
 * Resolves the cache's directory of this name, which `fill` makes on first use.
 * An entry is whole or absent, whether a fill is interrupted or several processes fill at once.
 */
export async function cached(name: string, fill: (directory: string) => Promise<void>): Promise<string> {
  const entry = cachePath(name);
  if (!existsSync(entry) && !filling.has(entry)) {
    filling.set(
      entry,
      fillAside(name, fill).finally(() => filling.delete(entry)),
    );
  }
  await filling.get(entry);
  return entry;
}

async function fillAside(name: string, fill: (directory: string) => Promise<void>): Promise<void> {
  const directory = temporaryDirectory(name, cachePath());
  let published = false;
  try {
    await fill(directory);
    published = publish(directory, name);
  } finally {
    if (!published) await removeDirectory(directory);
  }
}

/**
 * Gives a finished directory in the cache its lasting name; false if another process was first. The name is a link,
 * since making one is atomic and neither a conda environment nor a running server survives being moved.
 */
export function publish(directory: string, name: string): boolean {
  const entry = cachePath(name);
  // A link remains when someone deletes the directory behind it.
  if (lstatSync(entry, { throwIfNoEntry: false }) && !existsSync(entry)) rmSync(entry, { force: true });
  try {
    symlinkSync(basename(directory), entry);
  } catch (error) {
    if (existsSync(entry)) return false;
    throw error;
  }
  disown(directory);
  return true;
}
