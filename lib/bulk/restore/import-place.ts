import { createHash } from 'node:crypto';
import { quote } from '../../errors/wording.js';
import { type Client, UnknownFamilyError } from '../../index.js';
import { openFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import type { Line } from '../format/lines.js';
import { CheckpointFile, refuseFile, type TransferIdentity } from '../transfer/checkpoint-file.js';
import { hasRows } from '../transfer/families.js';
import { openFamilyOrTable } from '../tables/choice.js';
import { hasTableRows } from '../tables/copy.js';

interface ImportState {
  /** How many lines are written, blank ones aside, and their hash. */
  readonly lines: number;
  readonly sha256: string;
  /** The target's families that were written to. */
  readonly families: readonly string[];
}

async function findEmptied(db: Client, families: readonly string[], request: RequestOptions) {
  for (const name of families) {
    try {
      const { family, table } = await openFamilyOrTable(db, name, request, () => openFamily(db, name, request));
      if (!(await (table ? hasTableRows(table, request) : hasRows(family, request)))) return name;
    } catch (error) {
      if (error instanceof UnknownFamilyError) return name;
      throw error;
    }
  }
  return undefined;
}

/**
 * How far an import has come. A resumed one reads its input from the start, since gzip cannot be entered midway, and
 * writes nothing until it has found the same lines that the earlier run wrote.
 */
export class ImportPlace {
  readonly #path: string;
  readonly #file: CheckpointFile;
  readonly #earlier: ImportState | undefined;
  readonly #hash = createHash('sha256');
  #lines = 0;
  #isCatchingUp: boolean;

  private constructor(path: string, file: CheckpointFile, earlier: ImportState | undefined) {
    this.#path = path;
    this.#file = file;
    this.#earlier = earlier;
    this.#isCatchingUp = earlier !== undefined;
  }

  static async open(path: string, identity: TransferIdentity, db: Client, request: RequestOptions, warnings: Warnings) {
    const file = await CheckpointFile.open(path, 'import', identity, warnings);
    const earlier = file.state as ImportState | undefined;
    if (!earlier?.lines) return new ImportPlace(path, file, undefined);
    const emptied = await findEmptied(db, earlier.families, request);
    warnings.add(
      emptied === undefined
        ? `The import was resumed after line ${earlier.lines}: its counts are of this run alone`
        : `${quote(emptied)} is gone or empty in the target, so the import starts anew`,
    );
    return new ImportPlace(path, file, emptied === undefined ? earlier : undefined);
  }

  /** Whether the next line is one that the earlier run wrote. */
  get isCatchingUp(): boolean {
    return this.#isCatchingUp;
  }

  /** Notes a line that has been taken, and tells if it was the last of the earlier run's. */
  pass({ text }: Line): 'caught up' | undefined {
    this.#hash.update(text).update('\n');
    if (++this.#lines !== this.#earlier?.lines) return undefined;
    if (this.#hash.copy().digest('hex') !== this.#earlier.sha256) this.#refuse();
    this.#isCatchingUp = false;
    return 'caught up';
  }

  /** Throws if the input has ended before the earlier run's place. */
  checkEnd(): void {
    if (this.#isCatchingUp) this.#refuse();
  }

  claimSave(): boolean {
    return !this.#isCatchingUp && this.#file.claimSave();
  }

  save(written: readonly string[]): Promise<void> {
    const families = [...new Set([...(this.#earlier?.families ?? []), ...written])];
    const state: ImportState = { lines: this.#lines, sha256: this.#hash.copy().digest('hex'), families };
    return this.#file.saveState(state);
  }

  remove(): Promise<void> {
    return this.#file.remove();
  }

  #refuse(): never {
    throw refuseFile(this.#path, 'belongs to another input, or this one has changed; delete it to start anew');
  }
}
