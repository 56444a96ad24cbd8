// Takes a change to both sides: to the primary, and to the secondary only once the primary has acknowledged it. So the
// secondary never holds a write that the primary lacks, and a repair may remove whatever it finds only there.

import type { Call } from '../../calls/call.js';
import { CassandraError } from '../../errors/index.js';
import type { MirrorCounts, MirrorSettings } from '../../model/mirror.js';
import type { Backlog } from './backlog.js';
import { forkCall, type MirrorFamily, type SecondaryKeyspace } from './secondary.js';

/** What the parts of a mirror share. */
export interface MirrorContext {
  readonly settings: MirrorSettings;
  readonly counts: MirrorCounts;
  readonly backlog: Backlog;
}

export interface MirroredChange<Result> {
  /** Those whose `secondary` handles `onSecondary` needs. */
  readonly families: readonly MirrorFamily[];
  /** Set for a change of schema or a truncation. */
  readonly isExclusive?: boolean;
  /** The bytes that it holds while it waits. */
  measure?(): number;
  onPrimary(): Promise<Result>;
  /** Whether the primary has changed anything. Left out, it has. */
  isApplied?(result: Result): boolean;
  /** `waited` is the milliseconds that it has spent in the backlog. */
  onSecondary(call: Call, waited: number): Promise<unknown>;
}

/** Says in an error of the secondary whose it is. */
export function blameSecondary<Failure>(error: Failure): Failure {
  if (error instanceof CassandraError) error.message = `The mirror's secondary: ${error.message}`;
  return error;
}

/** Sends the changes of one keyspace. */
export class ChangeSender {
  readonly #context: MirrorContext;
  readonly #keyspace: string | undefined;
  readonly #secondary: SecondaryKeyspace;

  constructor(context: MirrorContext, keyspace: string | undefined, secondary: SecondaryKeyspace) {
    this.#context = context;
    this.#keyspace = keyspace;
    this.#secondary = secondary;
  }

  /** Runs a check on the secondary, if its refusal of the change would fail the call. */
  async checkSecondary(check: (call: Call) => Promise<void>, call: Call): Promise<void> {
    if (this.#context.settings.failures !== 'fail') return;
    await check(forkCall(call)).catch((error: unknown) => Promise.reject(blameSecondary(error)));
  }

  async send<Result>(change: MirroredChange<Result>, call: Call): Promise<Result> {
    const { settings, counts } = this.#context;
    const needsBoth = settings.failures === 'fail';
    // A secondary that is away, or lacks the family, then fails the call before the primary has changed.
    if (needsBoth && !isReady(change))
      await this.#prepare(change, forkCall(call)).catch((error: unknown) => Promise.reject(blameSecondary(error)));
    let result: Result;
    try {
      result = await change.onPrimary();
    } catch (error) {
      if (error instanceof CassandraError && error.outcome === 'unknown') this.#report(error, call);
      throw error;
    }
    if (change.isApplied?.(result) === false) return result;
    if (!needsBoth) {
      this.#sendLater(change, call);
      return result;
    }
    try {
      await this.#sendToSecondary(change, forkCall(call), 0);
    } catch (error) {
      throw this.#failOnSecondary(change, error, call);
    }
    counts.writes++;
    return result;
  }

  async #prepare({ families }: MirroredChange<unknown>, call: Call): Promise<void> {
    await this.#secondary.connect(call);
    // The failure of another call may take a handle away meanwhile.
    for (let family; (family = families.find(({ secondary }) => secondary === undefined)); )
      await this.#secondary.findFamily(family, call);
  }

  #sendToSecondary(change: MirroredChange<unknown>, call: Call, waited: number): Promise<unknown> {
    if (isReady(change)) return change.onSecondary(call, waited);
    return this.#prepare(change, call).then(() =>
      change.families.length === 0 ? change.onSecondary(call, waited) : this.#sendToSecondary(change, call, waited),
    );
  }

  #sendLater(change: MirroredChange<unknown>, call: Call): void {
    const { backlog, counts } = this.#context;
    const send = (later: Call, waited: number) => this.#sendToSecondary(change, later, waited);
    backlog.add({ bytes: change.measure?.() ?? 0, isExclusive: change.isExclusive ?? false, send }, call).then(
      () => counts.writes++,
      (error: unknown) => this.#failOnSecondary(change, error, call),
    );
  }

  /** Forgets the handles, since the schema may have changed, and so that the next change looks whether the side is back. */
  #failOnSecondary({ families }: MirroredChange<unknown>, error: unknown, call: Call): unknown {
    for (const family of families) family.secondary = undefined;
    if (!(error instanceof CassandraError)) return error;
    error.outcome = 'unknown';
    this.#report(blameSecondary(error), call);
    return error;
  }

  #report(error: CassandraError, { operation }: Call): void {
    this.#context.counts.failures++;
    this.#context.settings.onFailure({ keyspace: this.#keyspace, operation, error });
  }
}

/** Whether the secondary is known to be open, and to have the families. */
function isReady({ families }: MirroredChange<unknown>): boolean {
  return families.length > 0 && families.every(({ secondary }) => secondary !== undefined);
}
