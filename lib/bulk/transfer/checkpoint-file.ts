import { open, readFile, rename, rm } from 'node:fs/promises';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { isRecord } from '../../model/options.js';
import type { ScanCheckpoint } from '../scan/checkpoint.js';

const FORMAT = 'teledamus-copy-checkpoint';
const VERSION = 1;
const SAVE_INTERVAL = 1_000;

export interface Place {
  readonly cluster: string;
  readonly keyspace: string | undefined;
  readonly nodes: readonly string[];
}

/** What a copy reads and writes. A checkpoint holds for no other. */
export interface CopyIdentity {
  readonly from: Place;
  readonly to: Place;
  readonly family: string | undefined;
  readonly as: string | undefined;
}

/** Many clusters keep the default name, so a node must be the same too. The others may have come and gone. */
function isSamePlace(stored: unknown, { cluster, keyspace, nodes }: Place): boolean {
  if (!isRecord(stored) || stored.cluster !== cluster || stored.keyspace !== keyspace) return false;
  return Array.isArray(stored.nodes) && stored.nodes.some((node: string) => nodes.includes(node));
}

function isSameCopy(stored: unknown, { from, to, family, as }: CopyIdentity): boolean {
  if (!isRecord(stored) || stored.family !== family || stored.as !== as) return false;
  return isSamePlace(stored.from, from) && isSamePlace(stored.to, to);
}

function scansIn(text: string, path: string, identity: CopyIdentity): ScanCheckpoint[] {
  const refusal = (reason: string) => new InvalidArgumentError(`The checkpoint ${quote(path)} ${reason}`);
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    // Refused below, as any other foreign file.
  }
  if (!isRecord(stored) || stored.format !== FORMAT) throw refusal('is some other file; choose another path');
  if (stored.version !== VERSION) throw refusal(`is not of version ${VERSION}, the only one known`);
  if (!isSameCopy(stored.copy, identity)) {
    throw refusal('belongs to a copy of other clusters, keyspaces or families; delete it to start anew');
  }
  if (!Array.isArray(stored.scans) || !stored.scans.every(isRecord)) throw refusal('is damaged');
  return stored.scans as unknown[] as ScanCheckpoint[];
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
  static async open(path: string, identity: CopyIdentity): Promise<CheckpointFile> {
    const text = await readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
      return '';
    });
    const file = new CheckpointFile(path, identity, text === '' ? [] : scansIn(text, path, identity));
    await file.#write();
    return file;
  }

  scanOf(family: string): ScanCheckpoint | undefined {
    return this.#scans.get(family);
  }

  forget(family: string): Promise<void> {
    return this.#scans.delete(family) ? this.#write() : Promise.resolve();
  }

  /** Saves unless the last time was just now. The checkpoint is taken only if so. */
  async saveIfDue(take: () => ScanCheckpoint): Promise<void> {
    if (performance.now() - this.#savedAt >= SAVE_INTERVAL) await this.save(take());
  }

  save(scan: ScanCheckpoint): Promise<void> {
    this.#scans.set(scan.family, scan);
    this.#savedAt = performance.now();
    return (this.#saving = this.#saving.then(() => this.#write()));
  }

  remove(): Promise<void> {
    return rm(this.#path, { force: true });
  }

  async #write(): Promise<void> {
    const stored = { format: FORMAT, version: VERSION, copy: this.#identity, scans: [...this.#scans.values()] };
    const aside = `${this.#path}.tmp`;
    const file = await open(aside, 'w');
    try {
      await file.writeFile(`${JSON.stringify(stored)}\n`);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(aside, this.#path);
  }
}
