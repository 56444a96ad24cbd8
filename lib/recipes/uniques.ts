// Each value is a register that names its owner. Several values are taken by a two-phase commit: a claim reserves each,
// and one change to the claim's own register then decides for all. Whoever meets a reservation whose claim is decided, or
// whose lease has ended, finishes that claim. So a client may die at any step.

import { randomUUID } from 'node:crypto';
import { type Call, pause } from '../calls/call.js';
import { checkDefinedPairs } from '../calls/options.js';
import { rethrowAsPartlyApplied } from '../errors/part-way.js';
import { quote, wrongArgument } from '../errors/wording.js';
import { type Client, InvalidArgumentError, type ReadsAt, type WritesAt } from '../index.js';
import { checkName, pickSignal, type RecipeOptions, type SignalOptions } from './options.js';
import { type Change, chooseDelay, LINGER_TTL, Registers } from './registers.js';

/** Values by field, such as `{ email: 'ann@example.com' }`. A field that is `undefined` is left out. */
export type UniqueValues = Readonly<Record<string, string | undefined>>;

/** A value that another owner has. */
export interface Conflict {
  /** The field of the claim under which the value is taken, such as `email`. */
  readonly field: string;
  /** The value that was asked for. */
  readonly value: string;
  /** Who has the value now. */
  readonly owner: string;
}

/** What `claim` resolves. */
export interface ClaimResult {
  /** Whether the owner now has all the values. If not, the call has taken none. */
  readonly claimed: boolean;
  /** Empty if the values were claimed. */
  readonly conflicts: readonly Conflict[];
}

interface ValueState {
  /** Absent if the value is free. */
  readonly owner?: string | undefined;
  /** Present while the value is only reserved: the key of the claim's register. */
  readonly claim?: string;
}

interface ClaimState {
  readonly status: 'open' | 'committed' | 'aborted';
  /** The keys of its values' registers. */
  readonly keys: readonly string[];
}

/** Seconds for which rivals wait for an open claim before they abort it. */
const CLAIM_LEASE = 10;
const MAX_VALUES = 100;
const FREE: Change<ValueState> = { state: {}, ttl: LINGER_TTL };

function toEntry(field: unknown, value: unknown) {
  const name = checkName(field, 'field');
  if (typeof value !== 'string') throw wrongArgument(`the value of ${quote(name)}`, 'a string', value);
  return { field: name, value, key: JSON.stringify([name, value]) };
}

function toEntries(values: unknown) {
  const pairs = checkDefinedPairs(values, 'values');
  if (pairs.length > 0 && pairs.length <= MAX_VALUES) return pairs.map(([field, value]) => toEntry(field, value));
  throw new InvalidArgumentError(`values: expected 1 to ${MAX_VALUES} fields, got ${pairs.length}`);
}

/** A committed claim must not expire until all its values name their owner. */
function decideClaim(status: 'committed' | 'aborted', keys: readonly string[]): Change<ClaimState> {
  return { state: { status, keys }, ttl: status === 'aborted' ? LINGER_TTL : undefined };
}

/** The unique values in one family. It comes from `uniques`. */
export class Uniques {
  readonly #values: Registers<ValueState>;
  readonly #claims: Registers<ClaimState>;

  /** @internal */
  constructor(db: Client, familyName: string, options: RecipeOptions) {
    this.#values = new Registers(db, familyName, options);
    this.#claims = new Registers(db, familyName, options);
  }

  /** Creates the family unless it exists. */
  syncSchema(): Promise<void> {
    return this.#values.createFamily();
  }

  /** Takes all the values or none. A value that the owner has already counts as taken, so a claim may be repeated. */
  async claim(owner: string, values: UniqueValues, options?: SignalOptions): Promise<ClaimResult> {
    checkName(owner, 'owner');
    const entries = toEntries(values);
    const call = this.#values.startCall('claim', pickSignal(options));
    for (let tries = 0; ; tries++) {
      const states = await Promise.all(entries.map(({ key }) => this.#readValue(key, call)));
      const conflicts = entries.flatMap(({ field, value }, index) => {
        const { owner: other, claim } = states[index]!;
        return other === undefined || other === owner || claim ? [] : { field, value, owner: other };
      });
      if (conflicts.length > 0) return { claimed: false, conflicts };
      if (!states.some(({ claim }) => claim)) {
        const free = entries.filter((_, index) => states[index]!.owner === undefined).map(({ key }) => key);
        if (await this.#takeAll(owner, free, call)) return { claimed: true, conflicts };
      }
      await pause(call, chooseDelay(tries));
    }
  }

  /** Frees those of the values that the owner has. */
  async release(owner: string, values: UniqueValues, options?: SignalOptions): Promise<void> {
    checkName(owner, 'owner');
    const call = this.#values.startCall('release', pickSignal(options));
    for (const [index, { key }] of toEntries(values).entries()) {
      const releasing = this.#readValue(key, call).then(() =>
        this.#values.update(key, call, ({ state }) => (state?.owner === owner && !state.claim ? FREE : undefined)),
      );
      await (index === 0 ? releasing : releasing.catch(rethrowAsPartlyApplied));
    }
  }

  /** The owner of a value, or `undefined` if it is free. */
  async ownerOf(field: string, value: string, options?: SignalOptions): Promise<string | undefined> {
    const call = this.#values.startCall('ownerOf', pickSignal(options));
    const { owner, claim } = await this.#readValue(toEntry(field, value).key, call);
    return claim ? undefined : owner;
  }

  /** A value's state, which is a reservation only if its claim is open and within its lease. */
  async #readValue(key: string, call: Call): Promise<ValueState> {
    for (;;) {
      const { state: value = {} } = await this.#values.read(key, call);
      if (!value.claim) return value;
      const { state: claim } = await this.#claims.update(value.claim, call, ({ state, isLeased }) => {
        const isAbandoned = state === undefined || (state.status === 'open' && !isLeased);
        return isAbandoned ? decideClaim('aborted', state?.keys ?? []) : undefined;
      });
      if (claim!.status === 'open') return value;
      // A claim that has expired no longer knows its values.
      await this.#finish(value.claim, { ...claim!, keys: [...new Set([key, ...claim!.keys])] }, call);
    }
  }

  /** Resolves `false` if a rival came first. */
  async #takeAll(owner: string, keys: readonly string[], call: Call): Promise<boolean> {
    if (keys.length <= 1) return keys.length === 0 || this.#take(keys[0]!, { owner }, call);
    const id = `claim ${randomUUID()}`;
    const opening = { state: { status: 'open', keys }, ttl: LINGER_TTL, lease: CLAIM_LEASE } as const;
    await this.#claims.update(id, call, ({ state }) => (state ? undefined : opening));
    let hasAll = true;
    // In one order, rivals meet at the first value that they share, and one of them gets on.
    for (const key of keys.toSorted()) hasAll &&= await this.#take(key, { owner, claim: id }, call);

    const { state } = await this.#claims.update(id, call, ({ state: found }) =>
      found?.status === 'open' ? decideClaim(hasAll ? 'committed' : 'aborted', keys) : undefined,
    );
    const status = state?.status ?? 'aborted';
    // The claim is decided. If this fails, the next one to meet a reservation does it.
    await this.#finish(id, { status, keys }, call).catch(() => {});
    return status === 'committed';
  }

  async #take(key: string, wanted: ValueState, call: Call): Promise<boolean> {
    const { state } = await this.#values.update(key, call, (found) =>
      found.state?.owner === undefined ? { state: wanted } : undefined,
    );
    return state?.owner === wanted.owner && state?.claim === wanted.claim;
  }

  /** Turns a decided claim's reservations into owned or free values. */
  async #finish(id: string, { status, keys }: ClaimState, call: Call): Promise<void> {
    const settle = (key: string) =>
      this.#values.update(key, call, ({ state }) => {
        if (state?.claim !== id) return undefined;
        return status === 'committed' ? { state: { owner: state.owner } } : FREE;
      });
    await Promise.all(keys.map(settle));
    if (status !== 'committed') return;
    await this.#claims.update(id, call, ({ state }) =>
      state?.keys.length ? { state: { status, keys: [] }, ttl: LINGER_TTL } : undefined,
    );
  }
}

/**
 * Values that have one owner each, such as logins and email addresses, kept in the family of this name.
 *
 * @example
 * ```ts
 * import { uniques } from 'teledamus/recipes';
 *
 * const accounts = uniques(db, 'AccountNames', { consistency: 'QUORUM' });
 * await accounts.syncSchema();
 * const { claimed, conflicts } = await accounts.claim('user-42', { login: 'ann', email: 'ann@example.com' });
 * ```
 */
export function uniques<Options>(
  db: Client,
  familyName: string,
  options: RecipeOptions & ReadsAt<Options> & WritesAt<Options>,
): Uniques {
  return new Uniques(db, familyName, options);
}
