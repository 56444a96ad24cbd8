import { type Call, pause } from '../../calls/call.js';
import { RequestTooLargeError } from '../../errors/index.js';
import type { Entries } from '../../model/cell.js';
import type { DataBackend } from '../backend.js';
import type { Batch, CompareAndSet, CompareAndSetReply, Read, RowPage, RowRange } from '../requests.js';
import { listFamilies, measureHeldBytes, toSide } from './batches.js';
import type { ChangeSender } from './changes.js';
import { readResult } from './compare-and-set.js';
import type { ComparedRead, ReadComparer } from './comparer.js';
import { forkCall, type MirrorFamily, type SecondaryKeyspace } from './secondary.js';

/**
 * With `pauseCounters`, counter updates wait for the first 1.5 of every 5 seconds on the wall clock. All mirrors thus pause
 * together without talking to each other, and even the busiest counter rests for long enough to be repaired.
 */
const COUNTER_PAUSE = { every: 5_000, length: 1_500 };

export interface MirrorDataParts {
  readonly keyspace: string;
  readonly primary: DataBackend;
  readonly secondary: SecondaryKeyspace;
  readonly sender: ChangeSender;
  /** Present if reads are compared. */
  readonly comparer: ReadComparer | undefined;
  readonly pausesCounters: boolean;
}

const onPrimary = ({ family, superName, selection }: Read<MirrorFamily>) => ({
  family: family.primary,
  superName,
  selection,
});

export class MirrorData implements DataBackend<MirrorFamily> {
  readonly #parts: MirrorDataParts;
  readonly #primary: DataBackend;

  constructor(parts: MirrorDataParts) {
    this.#parts = parts;
    this.#primary = parts.primary;
  }

  slice(read: Read<MirrorFamily>, key: Buffer, call: Call): Promise<Entries> {
    const reading = this.#primary.slice(onPrimary(read), key, call);
    return this.#compare(reading, read, call, (entries) => ({ method: 'multiSlice', keys: [key], answers: [entries] }));
  }

  multiSlice(read: Read<MirrorFamily>, keys: readonly Buffer[], call: Call): Promise<readonly Entries[]> {
    const reading = this.#primary.multiSlice(onPrimary(read), keys, call);
    return this.#compare(reading, read, call, (answers) => ({ method: 'multiSlice', keys, answers }));
  }

  count(read: Read<MirrorFamily>, keys: readonly Buffer[], call: Call): Promise<readonly (number | undefined)[]> {
    const reading = this.#primary.count(onPrimary(read), keys, call);
    return this.#compare(reading, read, call, (answers) => ({ method: 'count', keys, answers }));
  }

  /** The sides may order rows differently, so the primary's rows are looked up by their keys. */
  range(read: Read<MirrorFamily>, range: RowRange, call: Call): Promise<RowPage> {
    return this.#compare(this.#primary.range(onPrimary(read), range, call), read, call, ({ rows }) => {
      const whole = rows.filter(({ isCut }) => !isCut);
      return { method: 'multiSlice', keys: whole.map(({ key }) => key), answers: whole.map(({ entries }) => entries) };
    });
  }

  mutate(batch: Batch<MirrorFamily>, call: Call): Promise<void> {
    const { sender, pausesCounters } = this.#parts;
    const change = {
      families: listFamilies(batch),
      measure: () => measureHeldBytes(batch),
      onPrimary: () => this.#primary.mutate(toSide(batch, 'primary'), call),
      onSecondary: (own: Call, waited: number) => this.#mutateSecondary(batch, own, waited),
    };
    const wait = batch.counters && pausesCounters ? COUNTER_PAUSE.length - (Date.now() % COUNTER_PAUSE.every) : 0;
    return wait > 0 ? pause(call, wait).then(() => sender.send(change, call)) : sender.send(change, call);
  }

  compareAndSet(request: CompareAndSet<MirrorFamily>, call: Call): Promise<CompareAndSetReply> {
    const { sender, secondary } = this.#parts;
    const { family, key, updates, deletion } = request;
    const decided = { ...request, family: family.primary };
    let answeredAt = 0;
    const copyResult = async (own: Call) => {
      const changes = await readResult(this.#primary, decided, answeredAt, forkCall(own));
      const rows = [{ key, families: [{ family: family.secondary!, changes }] }];
      if (changes.length > 0) await secondary.backend.data.mutate({ rows, atomic: false, counters: false }, own);
    };
    return sender.send(
      {
        families: [family],
        measure: () => updates.reduce((sum, { name, value }) => sum + name.length + value.length, 0),
        onPrimary: () => this.#primary.compareAndSet(decided, call).finally(() => (answeredAt = Date.now())),
        isApplied: ({ applied }) => applied && (updates.length > 0 || deletion !== undefined),
        onSecondary: copyResult,
      },
      call,
    );
  }

  truncate(family: MirrorFamily, call: Call): Promise<void> {
    const { sender, secondary } = this.#parts;
    return sender.send(
      {
        families: [family],
        isExclusive: true,
        onPrimary: () => this.#primary.truncate(family.primary, call),
        onSecondary: (own) => secondary.backend.data.truncate(family.secondary!, own),
      },
      call,
    );
  }

  #mutateSecondary(given: Batch<MirrorFamily>, call: Call, waited: number): Promise<void> {
    const { data } = this.#parts.secondary.backend;
    const batch = toSide(given, 'secondary', Math.floor(waited / 1000));
    if (!batch.atomic) return data.mutate(batch, call);
    // The primary has taken all of it, so the secondary had better have it row by row than not at all.
    return data.mutate(batch, call).catch((error: unknown) => {
      if (!(error instanceof RequestTooLargeError)) throw error;
      return data.mutate({ ...batch, atomic: false }, call);
    });
  }

  #compare<Result>(
    reading: Promise<Result>,
    read: Read<MirrorFamily>,
    call: Call,
    describe: (result: Result) => Pick<ComparedRead, 'method' | 'keys' | 'answers'>,
  ): Promise<Result> {
    const { keyspace, primary, secondary, comparer } = this.#parts;
    if (comparer === undefined) return reading;
    return reading.then((result) => {
      comparer.add({ keyspace, primary, secondary, read, ...describe(result) }, call);
      return result;
    });
  }
}
