import { readFile, rm } from 'node:fs/promises';
import { isRecord } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { findDestination, replaceFile } from '../common/replace-file.js';
import type { Warnings } from '../common/report.js';
import { hashCoverage, hashJson, parseCheckpoint, type ScanCheckpoint } from '../scan/checkpoint.js';
import type { ScanPlan } from '../scan/traversal.js';
import type { CheckedChoice, KeyspaceIdentity } from './families.js';

/** The kinds of work, each with files of its own format, and the words for them. */
const WORDING = {
  copy: { job: 'a copy', done: 'copied', others: 'other splits' },
  verify: { job: 'a verify', done: 'verified', others: 'other splits or another kind of repair' },
  export: { job: 'an export', done: 'exported', others: 'other splits or another output' },
  import: { job: 'an import', done: 'imported', others: 'other keys or other timestamps' },
};

type Work = keyof typeof WORDING;

/** Numbers that the work keeps for each family, beside its place. */
type Notes = Readonly<Record<string, Readonly<Record<string, number>>>>;

const getFormat = (work: Work) => `teledamus-${work}-checkpoint`;
const VERSION = 1;
const SAVE_INTERVAL = 1_000;
/** A larger file, such as an export that was named by mistake, is not read to find out what it is. */
const MAX_FILE_BYTES = 64 << 20;

/** The keyspaces that some work reads and writes. A side that is a file is missing. */
interface Sides {
  readonly from?: KeyspaceIdentity;
  readonly to?: KeyspaceIdentity;
}

/** What some work covers. A checkpoint is valid only for the same. */
export interface TransferIdentity extends Sides {
  /** One name, or several in order. */
  readonly family: string | readonly string[] | undefined;
  readonly exclude: readonly string[] | undefined;
  readonly as: string | undefined;
  /** A hash of the token ranges, if splits were given. */
  readonly splits: string | undefined;
  /** What else sets it apart, such as being a dry run. */
  readonly mode: string | undefined;
  /** Only this may change between runs, so that a copy can go on while a node is down. */
  readonly consistency: string;
}

export function identifyTransfer(
  sides: Sides,
  choice: CheckedChoice,
  { request, splits }: Pick<ScanPlan, 'request' | 'splits'>,
  mode?: string,
): TransferIdentity {
  const names = choice.families?.map((family) => (typeof family === 'string' ? family : family.name)).sort();
  return {
    ...sides,
    family: names?.length === 1 ? names[0] : names,
    exclude: choice.exclude.length > 0 ? choice.exclude.toSorted() : undefined,
    as: choice.as,
    splits: splits && hashCoverage(splits),
    mode,
    consistency: request.consistency,
  };
}

/** Many clusters keep the default name, so a node must be the same too. The others may have come and gone. */
function isSameKeyspace(stored: unknown, identity: KeyspaceIdentity | undefined): boolean {
  if (identity === undefined) return stored === undefined;
  const { cluster, keyspace, nodes } = identity;
  if (!isRecord(stored) || stored.cluster !== cluster || stored.keyspace !== keyspace) return false;
  return Array.isArray(stored.nodes) && stored.nodes.some((node: string) => nodes.includes(node));
}

function isSameTransfer(stored: unknown, identity: TransferIdentity): boolean {
  if (!isRecord(stored)) return false;
  const names = ['family', 'exclude', 'as', 'splits', 'mode'] as const;
  if (names.some((name) => JSON.stringify(stored[name]) !== JSON.stringify(identity[name]))) return false;
  return isSameKeyspace(stored.from, identity.from) && isSameKeyspace(stored.to, identity.to);
}

function areNotes(notes: unknown): notes is Notes {
  const areCounts = (each: unknown) => isRecord(each) && Object.values(each).every(Number.isSafeInteger);
  return isRecord(notes) && Object.values(notes).every(areCounts);
}

export function refuseFile(path: string, reason: string): InvalidArgumentError {
  return new InvalidArgumentError(`The checkpoint ${quote(path)} ${reason}`);
}

interface Contents {
  readonly scans: readonly ScanCheckpoint[];
  readonly notes: Notes;
  readonly startedAt: number;
  readonly state?: unknown;
}

function parseFile(text: string, path: string, work: Work, identity: TransferIdentity, warnings: Warnings): Contents {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    if (text.includes(getFormat(work))) throw refuseFile(path, 'is damaged or cut off; delete it to start anew');
  }
  if (!isRecord(stored) || stored.format !== getFormat(work))
    throw refuseFile(path, 'is some other file; choose another path');
  if (stored.version !== VERSION) throw refuseFile(path, `is not of version ${VERSION}, the only one known`);
  const { job, done, others } = WORDING[work];
  if (!isSameTransfer(stored[work], identity)) {
    throw refuseFile(
      path,
      `belongs to ${job} of other clusters, keyspaces or families, or has ${others}; delete it to start anew`,
    );
  }
  const { consistency = identity.consistency } = stored[work] as Partial<TransferIdentity>;
  if (consistency !== identity.consistency) {
    warnings.add(
      `The earlier run ${done} at consistency ${consistency}; its rows are not ${done} again at ${identity.consistency}`,
    );
  }
  const { scans, notes = {}, startedAt = Date.now(), state, checksum } = stored;
  const isIntact = checksum === (state === undefined ? undefined : hashJson(state));
  try {
    if (isIntact && Array.isArray(scans) && areNotes(notes) && typeof startedAt === 'number')
      return { scans: scans.map(parseCheckpoint), notes, startedAt, state };
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
  }
  throw refuseFile(path, 'is damaged; delete it to start anew');
}

/** Keeps the progress of some work in a file, which is whole at whatever moment the process dies. */
export class CheckpointFile {
  /** When the first run began, in milliseconds since 1970. */
  readonly startedAt: number;
  readonly #path: string;
  readonly #head: object;
  readonly #scans: Map<string, ScanCheckpoint>;
  #notes: Notes;
  #state: unknown;
  #savedAt = -Infinity;
  #saving: Promise<void> = Promise.resolve();

  private constructor(path: string, head: object, { scans, notes, startedAt, state }: Contents) {
    this.startedAt = startedAt;
    this.#path = path;
    this.#head = head;
    this.#scans = new Map(scans.map((scan) => [scan.family, scan]));
    this.#notes = notes;
    this.#state = state;
  }

  /** Writes the file at once, so that a path that cannot be written fails before any work. */
  static async open(given: string, work: Work, identity: TransferIdentity, warnings: Warnings) {
    const { path, stats, isReplaceable } = await findDestination(given);
    if (!isReplaceable) throw refuseFile(given, 'is not a regular file; choose another path');
    if (stats && stats.size > MAX_FILE_BYTES) throw refuseFile(given, 'is some other file; choose another path');
    const text = stats ? await readFile(path, 'utf8') : '';
    const contents =
      text === '' ? { scans: [], notes: {}, startedAt: Date.now() } : parseFile(text, given, work, identity, warnings);
    const file = new CheckpointFile(path, { format: getFormat(work), version: VERSION, [work]: identity }, contents);
    await file.#write();
    return file;
  }

  /** What `saveState` was last given, in this run or an earlier one. */
  get state(): unknown {
    return this.#state;
  }

  get(family: string): ScanCheckpoint | undefined {
    return this.#scans.get(family);
  }

  getNotes(family: string): Notes[string] | undefined {
    return Object.hasOwn(this.#notes, family) ? this.#notes[family] : undefined;
  }

  forget(family: string): Promise<void> {
    return this.#scans.delete(family) ? this.#write() : Promise.resolve();
  }

  /** Whether enough time has passed since the last save. If so, the caller is to make the next one. */
  claimSave(): boolean {
    if (performance.now() - this.#savedAt < SAVE_INTERVAL) return false;
    this.#savedAt = performance.now();
    return true;
  }

  save(scan: ScanCheckpoint, notes?: Notes): Promise<void> {
    this.#scans.set(scan.family, scan);
    this.#notes = { ...this.#notes, ...notes };
    return this.#queueWrite();
  }

  /** Saves a place that is more than a scan's, as any JSON. A checksum guards it. */
  saveState(state: object): Promise<void> {
    this.#state = state;
    return this.#queueWrite();
  }

  #queueWrite(): Promise<void> {
    this.#savedAt = performance.now();
    return (this.#saving = this.#saving.catch(() => {}).then(() => this.#write()));
  }

  remove(): Promise<void> {
    return rm(this.#path, { force: true });
  }

  async #write(): Promise<void> {
    const stored = { ...this.#head, startedAt: this.startedAt, scans: [...this.#scans.values()], notes: this.#notes };
    const guarded = this.#state === undefined ? {} : { state: this.#state, checksum: hashJson(this.#state) };
    await replaceFile(this.#path, (file) => file.writeFile(`${JSON.stringify({ ...stored, ...guarded })}\n`));
  }
}
