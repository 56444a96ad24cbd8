// Compares reads with the secondary, after their callers have their answers.

import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { asPlainRead, type Call, linkAbortController } from '../../calls/call.js';
import { measureEntries } from '../../calls/page-size.js';
import { type Entries, type Entry, isSuperCell } from '../../model/cell.js';
import type { FamilyHandle } from '../../model/layout.js';
import type { DataBackend } from '../backend.js';
import type { Read } from '../requests.js';
import type { MirrorContext } from './changes.js';
import { forkCall, type MirrorFamily, type SecondaryKeyspace } from './secondary.js';

/** Milliseconds before each further look at a row that differs. A write needs a moment to reach both sides. */
const RECHECK_DELAYS = [500, 1_500];
/** What may be held for comparisons at a time. Reads beyond it are skipped. */
const MAX_READS = 256;
const MAX_BYTES = 32 << 20;

/** A row's columns, or how many it has. `undefined` is a count that the back end could not give. */
type Answer = Entries | number | undefined;

export interface ComparedRead {
  readonly keyspace: string;
  readonly primary: DataBackend;
  readonly secondary: SecondaryKeyspace;
  readonly read: Read<MirrorFamily>;
  /** How to read rows again. */
  readonly method: 'multiSlice' | 'count';
  readonly keys: readonly Buffer[];
  /** The primary's, for each key. */
  readonly answers: readonly Answer[];
}

/** A side may not tell timestamps, and each tells expiry in its own way, so `verify` is stricter than this. */
function isSameEntry(one: Entry, other: Entry): boolean {
  if (!one.name.equals(other.name)) return false;
  if (isSuperCell(one) || isSuperCell(other))
    return isSuperCell(one) && isSuperCell(other) && isSameAnswer(one.columns, other.columns);
  const [a, b] = [one.timestamp, other.timestamp];
  return one.value.equals(other.value) && (a === undefined || b === undefined || a === b);
}

function isSameAnswer(one: Answer, other: Answer): boolean {
  if (typeof one !== 'object' || typeof other !== 'object')
    return one === undefined || other === undefined || one === other;
  return one.length === other.length && Array.from(one).every((entry, at) => isSameEntry(entry, other.at(at)!));
}

const measureAnswer = (answer: Answer) => (typeof answer === 'object' ? measureEntries(answer).bytes : 0);

export class ReadComparer {
  readonly #context: MirrorContext;
  readonly #closing = linkAbortController(undefined);
  readonly #running = new Set<Promise<void>>();
  #bytes = 0;

  constructor(context: MirrorContext) {
    this.#context = context;
  }

  /** Returns at once. */
  add(compared: ComparedRead, call: Call): void {
    const { counts } = this.#context;
    if (compared.keys.length === 0) return;
    const bytes = compared.answers.reduce<number>((sum, answer) => sum + measureAnswer(answer), 0);
    if (this.#running.size >= MAX_READS || this.#bytes + bytes > MAX_BYTES) {
      counts.skippedReads++;
      return;
    }
    this.#bytes += bytes;
    const running: Promise<void> = this.#compare(compared, call)
      .catch(() => {
        compared.read.family.secondary = undefined;
        return false;
      })
      .then((isDecided) => {
        counts[isDecided ? 'comparedReads' : 'skippedReads']++;
        this.#bytes -= bytes;
        this.#running.delete(running);
      });
    this.#running.add(running);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all(this.#running);
  }

  /** Resolves whether each row has turned out equal or different. */
  async #compare(compared: ComparedRead, call: Call): Promise<boolean> {
    const { keyspace, primary, secondary, read, method } = compared;
    const { backlog, counts, settings } = this.#context;
    const { signal } = this.#closing;
    const begin = (): Call => {
      const deadline = performance.now() + call.timeout;
      return { ...asPlainRead(forkCall(call)), deadline, signal, background: true };
    };
    const fetch = (data: DataBackend, family: FamilyHandle, rows: readonly { key: Buffer }[]) => {
      const keys = rows.map(({ key }) => key);
      return data[method]({ ...read, family }, keys, begin());
    };
    const keepDiffering = async <Row extends { key: Buffer; answer: Answer }>(rows: readonly Row[]) => {
      const family = await secondary.findFamily(read.family, begin());
      const theirs = await fetch(secondary.backend.data, family, rows);
      return rows.filter(({ answer }, at) => !isSameAnswer(answer, theirs[at]));
    };

    let rows = await keepDiffering(
      compared.keys.map((key, at) => ({ key, answer: compared.answers[at], rests: false })),
    );
    for (const delay of RECHECK_DELAYS) {
      if (rows.length === 0) break;
      await Promise.all([sleep(delay, undefined, { signal, ref: false }), backlog.flush()]);
      const ours = await fetch(primary, read.family.primary, rows);
      rows = await keepDiffering(
        rows.map(({ key, answer }, at) => ({ key, answer: ours[at], rests: isSameAnswer(answer, ours[at]) })),
      );
    }
    for (const { key } of rows.filter(({ rests }) => rests)) {
      counts.mismatches++;
      settings.onMismatch({ keyspace, family: read.family.name, key: Buffer.from(key), operation: call.operation });
    }
    return rows.every(({ rests }) => rests);
  }
}
