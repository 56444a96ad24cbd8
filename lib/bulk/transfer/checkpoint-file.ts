import { readFile, rm } from 'node:fs/promises';
import { isRecord } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import type { RequestOptions } from '../common/options.js';
import { findDestination, replaceFile } from '../common/replace-file.js';
import type { Warnings } from '../common/report.js';
import { parseCheckpoint, type ScanCheckpoint } from '../scan/checkpoint.js';
import { type CheckedChoice, identifyKeyspace, type KeyspaceIdentity } from './families.js';

const FORMAT = 'teledamus-copy-checkpoint';
const VERSION = 1;
const SAVE_INTERVAL = 1_000;
/** A larger file, such as an export that was named by mistake, is not read to find out what it is. */
const MAX_FILE_BYTES = 64 << 20;

/** What a copy reads and writes. A checkpoint is valid only for the same copy. */
export interface CopyIdentity {
  readonly from: KeyspaceIdentity;
  readonly to: KeyspaceIdentity;
  /** One name, or several in order. */
  readonly family: string | readonly string[] | undefined;
  readonly exclude: readonly string[] | undefined;
  readonly as: string | undefined;
  /** Only this may change between runs, so that a copy can go on while a node is down. */
  readonly consistency: string;
}

export async function identifyCopy(
  from: Client,
  to: Client,
  choice: CheckedChoice,
  request: RequestOptions,
): Promise<CopyIdentity> {
  const names = choice.families?.map((family) => (typeof family === 'string' ? family : family.name)).sort();
  return {
    from: await identifyKeyspace(from, request),
    to: await identifyKeyspace(to, request),
    family: names?.length === 1 ? names[0] : names,
    exclude: choice.exclude.length > 0 ? choice.exclude.toSorted() : undefined,
    as: choice.as,
    consistency: request.consistency,
  };
}

/** Many clusters keep the default name, so a node must be the same too. The others may have come and gone. */
function isSameKeyspace(stored: unknown, { cluster, keyspace, nodes }: KeyspaceIdentity): boolean {
  if (!isRecord(stored) || stored.cluster !== cluster || stored.keyspace !== keyspace) return false;
  return Array.isArray(stored.nodes) && stored.nodes.some((node: string) => nodes.includes(node));
}

function isSameCopy(stored: unknown, { from, to, family, exclude, as }: CopyIdentity): boolean {
  if (!isRecord(stored)) return false;
  if (JSON.stringify([stored.family, stored.exclude, stored.as]) !== JSON.stringify([family, exclude, as]))
    return false;
  return isSameKeyspace(stored.from, from) && isSameKeyspace(stored.to, to);
}

function refuseFile(path: string, reason: string): InvalidArgumentError {
  return new InvalidArgumentError(`The checkpoint ${quote(path)} ${reason}`);
}

function parseFile(text: string, path: string, identity: CopyIdentity, warnings: Warnings): ScanCheckpoint[] {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    if (text.includes(FORMAT)) throw refuseFile(path, 'is damaged or cut off; delete it to start anew');
  }
  if (!isRecord(stored) || stored.format !== FORMAT) throw refuseFile(path, 'is some other file; choose another path');
  if (stored.version !== VERSION) throw refuseFile(path, `is not of version ${VERSION}, the only one known`);
  if (!isSameCopy(stored.copy, identity)) {
    throw refuseFile(path, 'belongs to a copy of other clusters, keyspaces or families; delete it to start anew');
  }
  const { consistency = identity.consistency } = stored.copy as Partial<CopyIdentity>;
  if (consistency !== identity.consistency) {
    warnings.add(
      `The earlier run copied at consistency ${consistency}; its rows are not copied again at ${identity.consistency}`,
    );
  }
  try {
    if (Array.isArray(stored.scans)) return stored.scans.map(parseCheckpoint);
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
  }
  throw refuseFile(path, 'is damaged; delete it to start anew');
}

/** Keeps the progress of a copy in a file, which is whole at whatever moment the process dies. */
export class CheckpointFile {
  readonly #path: string;
  readonly #identity: CopyIdentity;
  readonly #scans: Map<string, ScanCheckpoint>;
  #savedAt = -Infinity;
  #saving: Promise<void> = Promise.resolve();

  private constructor(path: string, identity: CopyIdentity, scans: readonly ScanCheckpoint[]) {
    this.#path = path;
    this.#identity = identity;
    this.#scans = new Map(scans.map((scan) => [scan.family, scan]));
  }

  /** Writes the file at once, so that a path that cannot be written fails before any work. */
  static async open(given: string, identity: CopyIdentity, warnings: Warnings): Promise<CheckpointFile> {
    const { path, stats, isReplaceable } = await findDestination(given);
    if (!isReplaceable) throw refuseFile(given, 'is not a regular file; choose another path');
    if (stats && stats.size > MAX_FILE_BYTES) throw refuseFile(given, 'is some other file; choose another path');
    const text = stats ? await readFile(path, 'utf8') : '';
    const file = new CheckpointFile(path, identity, text === '' ? [] : parseFile(text, given, identity, warnings));
    await file.#write();
    return file;
  }

  get(family: string): ScanCheckpoint | undefined {
    return this.#scans.get(family);
  }

  forget(family: string): Promise<void> {
    return this.#scans.delete(family) ? this.#write() : Promise.resolve();
  }

  /** Saves if enough time has passed since the last save. Only then is the checkpoint computed. */
  async saveIfDue(take: () => ScanCheckpoint): Promise<void> {
    if (performance.now() - this.#savedAt >= SAVE_INTERVAL) await this.save(take());
  }

  save(scan: ScanCheckpoint): Promise<void> {
    this.#scans.set(scan.family, scan);
    this.#savedAt = performance.now();
    return (this.#saving = this.#saving.catch(() => {}).then(() => this.#write()));
  }

  remove(): Promise<void> {
    return rm(this.#path, { force: true });
  }

  async #write(): Promise<void> {
    const stored = { format: FORMAT, version: VERSION, copy: this.#identity, scans: [...this.#scans.values()] };
    await replaceFile(this.#path, (file) => file.writeFile(`${JSON.stringify(stored)}\n`));
  }
}
