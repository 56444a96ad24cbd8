import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cachePath, publish } from '../jvm/cache.js';
import { removeDirectory, temporaryDirectory } from '../process/ownership.js';
import { startNode } from './node.js';
import type { Version } from './releases.js';
import { type Location, Server } from './server.js';

interface KeptRecord extends Location {
  readonly pid: number;
  readonly directory: string;
}

const RECORD_FILE = 'node.json';
const entryFor = (version: Version) => `node-${version}`;

/** A node that stays up between runs. There is at most one of each version for a user. */
export class KeptNode extends Server {
  readonly pid: number;
  readonly directory: string;

  constructor(record: KeptRecord) {
    super(() => record);
    this.pid = record.pid;
    this.directory = record.directory;
  }
}

export function findKeptNode(version: Version): KeptNode | undefined {
  const record = readRecord(version);
  return record && isRunning(record) ? new KeptNode(record) : undefined;
}

/** Resolves the kept node of a version, starting it if it is not up. */
export async function keepNode(version: Version): Promise<KeptNode> {
  const running = findKeptNode(version);
  if (running) return running;
  await discard(version);

  const directory = temporaryDirectory(entryFor(version), cachePath());
  const node = await startNode({ version, directory });
  const { host, ports, pid } = node;
  writeFileSync(join(directory, RECORD_FILE), JSON.stringify({ version, host, ports, pid, directory }));
  // Where two starts race, the first to finish is kept and serves both.
  if (publish(directory, entryFor(version))) node.detach();
  else await node.remove();

  const kept = findKeptNode(version);
  if (!kept) throw new Error(`Cassandra ${node.release} ended as soon as it had started.`);
  return kept;
}

/** Ends the kept node of a version and deletes its data. Resolves whether one was running. */
export async function stopKeptNode(version: Version): Promise<boolean> {
  const node = findKeptNode(version);
  if (node) {
    process.kill(node.pid, 'SIGKILL');
    while (isRunning(node)) await sleep(50);
  }
  await discard(version);
  return node !== undefined;
}

/** Deletes what a kept node that has ended left behind. */
async function discard(version: Version): Promise<void> {
  const record = readRecord(version);
  if (!record || isRunning(record)) return;
  rmSync(cachePath(entryFor(version)), { force: true });
  await removeDirectory(record.directory);
}

function readRecord(version: Version): KeptRecord | undefined {
  const file = cachePath(entryFor(version), RECORD_FILE);
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as KeptRecord) : undefined;
}

/** The id alone proves nothing: after a reboot it may belong to any program. */
function isRunning({ pid, directory }: Pick<KeptRecord, 'pid' | 'directory'>): boolean {
  return commandLineOf(pid).includes(`-Dcassandra.storagedir=${directory}`);
}

function commandLineOf(pid: number): string {
  if (process.platform !== 'linux') return spawnSync('ps', ['-ww', '-o', 'args=', '-p', String(pid)]).stdout.toString();
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  } catch {
    return '';
  }
}
