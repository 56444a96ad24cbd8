// Writes a file so that, whatever fails, its path holds either the earlier content or the complete new one.

import { randomBytes } from 'node:crypto';
import { constants, rmSync, type Stats } from 'node:fs';
import { access, type FileHandle, open, readlink, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';

/** Paths such as /dev/stdout lead into these folders, whose entries stand for files that are already open. */
const DESCRIPTOR_FOLDER = /^\/(?:dev|proc\/\d+(?:\/task\/\d+)?)\/fd$/;

const unfinishedFiles = new Set<string>();

export interface Destination {
  /** With every symbolic link followed, so that replacing the file leaves the links as they are. */
  readonly path: string;
  /** Missing if there is no such file yet. */
  readonly stats: Stats | undefined;
  /** False for a pipe, a device or an open descriptor, which can only be written to directly. */
  readonly isReplaceable: boolean;
}

export async function findDestination(given: string): Promise<Destination> {
  // This also fails on a loop of links, which the walk below would follow for ever.
  const stats = await stat(given).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT' || given === '' || given.endsWith(sep)) throw error;
    return undefined;
  });
  if (stats && !stats.isFile()) return { path: given, stats, isReplaceable: false };
  // `realpath` alone would fail on a link to a file that does not exist yet.
  for (let path = given; ; ) {
    const folder = await realpath(dirname(path));
    if (DESCRIPTOR_FOLDER.test(folder)) return { path: given, stats, isReplaceable: false };
    const link = await readlink(path).catch(() => undefined);
    if (link === undefined) return { path: join(folder, basename(path)), stats, isReplaceable: true };
    path = isAbsolute(link) ? link : `${folder}${sep}${link}`;
  }
}

/** For a process that is about to end without waiting for its work. */
export function removeUnfinishedFiles(): void {
  for (const path of unfinishedFiles) rmSync(path, { force: true });
}

export async function copyPermissions(file: FileHandle, { uid, gid, mode }: Stats): Promise<void> {
  // Only root may give a file away, and some file systems have neither owners nor modes.
  await file.chown(uid, gid).catch(() => file.chown(-1, gid).catch(() => {}));
  await file.chmod(mode & 0o777).catch(() => {});
}

/** Makes a rename survive a power cut. Windows cannot open a folder, and does not need to. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}

async function closeAfter(file: FileHandle, work: (file: FileHandle) => Promise<void>): Promise<void> {
  try {
    await work(file);
  } finally {
    await file.close();
  }
}

/** `write` fills a temporary file beside the destination, which takes its place once `write` has resolved. */
export async function replaceFile(given: string, write: (file: FileHandle) => Promise<void>): Promise<void> {
  const { path, stats, isReplaceable } = await findDestination(given);
  // Appending keeps what a shell's `>>` has put behind a descriptor.
  if (!isReplaceable) return closeAfter(await open(path, 'a'), write);
  // A rename would also replace a file that its owner has made read-only.
  if (stats) await access(path, constants.W_OK);

  const temporary = join(dirname(path), `.teledamus-${randomBytes(6).toString('hex')}.tmp`);
  unfinishedFiles.add(temporary);
  try {
    const created = await open(temporary, 'wx', stats ? 0o600 : 0o666).catch((error: Error) => {
      error.message = `${given} is written through a temporary file in its folder, which failed: ${error.message}`;
      throw error;
    });
    await closeAfter(created, async (file) => {
      await write(file);
      if (stats) await copyPermissions(file, stats);
      await file.sync();
    });
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error;
  } finally {
    unfinishedFiles.delete(temporary);
  }
  await moveIntoPlace(temporary, path, given);
}

/** Renames a complete file to its destination's `path`, which the user has named as `given`. */
export async function moveIntoPlace(temporary: string, path: string, given: string): Promise<void> {
  // This fails on a file that is mounted on its own, as into a container. Hours of work may be in the new one.
  await rename(temporary, path).catch((error: Error) => {
    error.message = `${given} could not be replaced, so the complete file stays at ${temporary}: ${error.message}`;
    throw error;
  });
  await syncFolder(dirname(path));
}
