import type { FileHandle } from 'node:fs/promises';
import { defuse } from './fields.js';
import { REASON_HEADING } from './layouts.js';
import type { CsvRecord } from './records.js';
import { formatLines } from './write.js';

/** Bad lines under the input's headings, each after its reason, so that the file can be mended and imported. */
export class RejectsFile {
  readonly #file: FileHandle;
  readonly #delimiter: string;
  readonly #headings: readonly string[] | undefined;
  readonly #unsaved: string[][] = [];

  /** Without headings, nothing could tell the reasons from the data, so they are left out. */
  constructor(file: FileHandle, delimiter: string, headings: CsvRecord | undefined) {
    this.#file = file;
    this.#delimiter = delimiter;
    this.#headings = headings?.fields;
    if (headings) this.add(headings, REASON_HEADING);
  }

  add({ fields }: CsvRecord, reason: string): void {
    // The input may be a file of rejects itself.
    const data = fields.filter((_, at) => this.#headings?.[at]?.trim() !== REASON_HEADING).map(defuse);
    this.#unsaved.push(this.#headings ? [reason, ...data] : data);
  }

  async save(): Promise<void> {
    if (this.#unsaved.length > 0) await this.#file.writeFile(formatLines(this.#unsaved.splice(0), this.#delimiter));
  }
}
