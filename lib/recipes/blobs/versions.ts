// Each object has a register that lists all its versions. A version is entered before its first chunk is written, and
// struck out after its last is deleted, so whatever a dead client leaves behind can be found.

import type { Call } from '../../calls/call.js';
import { MAX_TTL } from '../../calls/options.js';
import { LINGER_TTL, type Registers } from '../registers.js';
import type { Chunks, Version } from './chunks.js';

/** What is known of a stored object. */
export interface BlobStat {
  /** In bytes. */
  readonly size: number;
  /** Of the whole object, in hexadecimal. */
  readonly sha256: string;
}

/** A version that is complete. With a `ttl`, it lasts as long as the register's lease. */
export interface StoredVersion extends Version, BlobStat {
  readonly ttl?: number | undefined;
}

export interface ObjectState {
  /** The version that readers get. */
  readonly current?: StoredVersion | undefined;
  /** Versions that are being written. Only these can become current. */
  readonly uploads: readonly Version[];
  /** Versions whose chunks are to be deleted. */
  readonly garbage: readonly Version[];
}

const NO_VERSIONS: ObjectState = { uploads: [], garbage: [] };
const PREFIX = 'object ';

export const omit = (versions: readonly Version[], ids: readonly string[]) =>
  versions.filter(({ id }) => !ids.includes(id));

/** A state that lists no lasting chunk expires, so nothing is left of an object that was removed or has expired. */
function chooseTtl({ current, uploads, garbage }: ObjectState): number | undefined {
  if (uploads.length + garbage.length > 0) return undefined;
  return current ? current.ttl && Math.min(current.ttl + LINGER_TTL, MAX_TTL) : LINGER_TTL;
}

/** The lease of a version that is no longer current is cut to a second, so that it does not outlast the state. */
function chooseLease({ current: before }: ObjectState, { current }: ObjectState): number | undefined {
  if (current?.id === before?.id) return undefined;
  return current?.ttl ?? (before?.ttl && 1);
}

/** The state with another current version, or with none. */
export function replaceCurrent(state: ObjectState, current: StoredVersion | undefined): ObjectState {
  const uploads = omit(state.uploads, current ? [current.id] : []);
  return { current, uploads, garbage: state.current ? [...state.garbage, state.current] : state.garbage };
}

/** The lists of versions in one family. */
export class Versions {
  readonly registers: Registers<ObjectState>;
  readonly chunks: Chunks;

  constructor(registers: Registers<ObjectState>, chunks: Chunks) {
    this.registers = registers;
    this.chunks = chunks;
  }

  async findCurrent(key: string, call: Call): Promise<StoredVersion | undefined> {
    const { state, isLeased } = await this.registers.read(PREFIX + key, call);
    return state?.current?.ttl === undefined || isLeased ? state?.current : undefined;
  }

  /** As a register's `update`. It resolves the state afterwards. */
  async update(key: string, call: Call, decide: (state: ObjectState) => ObjectState | undefined): Promise<ObjectState> {
    const after = await this.registers.update(PREFIX + key, call, ({ state: before = NO_VERSIONS }) => {
      const state = decide(before);
      if (state === undefined) return undefined;
      return { state, ttl: chooseTtl(state), lease: chooseLease(before, state) };
    });
    return after.state ?? NO_VERSIONS;
  }

  /** Turns uploads into garbage, so that their writers can no longer finish them. */
  abandon(key: string, ids: readonly string[], call: Call): Promise<ObjectState> {
    return this.update(key, call, (state) => {
      const abandoned = state.uploads.filter(({ id }) => ids.includes(id));
      if (abandoned.length === 0) return undefined;
      return { ...state, uploads: omit(state.uploads, ids), garbage: [...state.garbage, ...abandoned] };
    });
  }

  /** Deletes an object's garbage, and the uploads whose writers are silent. It resolves how many versions that were. */
  async collect(key: string, known: ObjectState, signal?: AbortSignal): Promise<number> {
    const startCall = () => this.registers.startCall('sweep', signal);
    const silent: string[] = [];
    for (const { id } of known.uploads) if (!(await this.chunks.isActive(id))) silent.push(id);
    const { garbage } = silent.length > 0 ? await this.abandon(key, silent, startCall()) : known;
    if (garbage.length === 0) return 0;

    for (const version of garbage) await this.chunks.remove(version);
    const ids = garbage.map(({ id }) => id);
    await this.update(key, startCall(), (state) => {
      const left = omit(state.garbage, ids);
      return left.length < state.garbage.length ? { ...state, garbage: left } : undefined;
    });
    return garbage.length;
  }

  async collectAll(signal: AbortSignal | undefined): Promise<number> {
    let count = 0;
    for await (const [key, state] of this.registers.list(signal)) {
      count += await this.collect(key.slice(PREFIX.length), state, signal);
    }
    return count;
  }
}
