import { performance } from 'node:perf_hooks';
import type { SchemaBackend } from '../../backends/backend.js';
import { type Call, createInternalCall, findInterruption, withDeadline } from '../../calls/call.js';
import { copyError } from '../../errors/copy.js';
import {
  AbortedError,
  CassandraError,
  DeadlineExceededError,
  InvalidRequestError,
  RequestValidationError,
  UnknownFamilyError,
  UnknownKeyspaceError,
  UnsupportedError,
} from '../../errors/index.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { toLayout } from '../../model/definition-layout.js';
import { type FamilyDefinition, getFamilyName, isDefinition } from '../../model/definition.js';
import { createFamilyCodec } from '../../model/family-codec.js';

/** How long calls wait for a refresh before they go on with what they have: the node asked may be hanging. */
const MAX_REFRESH_WAIT = 250;
const REFRESH_TIMEOUT = 10_000;

/** One family as seen through one definition, or through none. */
interface CacheEntry {
  codec?: FamilyCodec | undefined;
  freshUntil: number;
  loading?: Promise<FamilyCodec> | undefined;
  refreshing?: Promise<void> | undefined;
}

/** Stands for the definition of a family that is given by name. */
const BY_NAME = {};

/** What a server may answer to a request that was made with an outdated schema. */
const STALE_SCHEMA_ERRORS = [InvalidRequestError, UnknownFamilyError, UnknownKeyspaceError, UnsupportedError];

/** Keeps each family's live schema and codecs, and reads them again once they are older than `maxAge`. */
export class SchemaCache {
  readonly #schema: () => SchemaBackend;
  readonly #maxAge: number;
  readonly #entries = new Map<string, WeakMap<object, CacheEntry>>();

  constructor(schema: () => SchemaBackend, maxAge: number) {
    this.#schema = schema;
    this.#maxAge = maxAge;
  }

  /** The codec if it is at hand, which spares most calls a promise. */
  peek(family: unknown, call: Call): FamilyCodec | undefined {
    const byName = typeof family === 'string';
    const byDefinition = this.#entries.get(byName ? family : getFamilyName(family));
    const entry = byDefinition?.get(byName ? BY_NAME : (family as object));
    return entry !== undefined && call.deadline - call.timeout < entry.freshUntil ? entry.codec : undefined;
  }

  async get(family: unknown, call: Call): Promise<FamilyCodec> {
    if (this.#maxAge === 0) return this.describe(family, call);
    const entry = this.#getEntry(family);
    if (entry.codec !== undefined && performance.now() >= entry.freshUntil) {
      entry.refreshing ??= this.#refresh(family, entry, Math.min(MAX_REFRESH_WAIT, call.timeout / 2));
      await withDeadline(call, entry.refreshing);
    }
    if (entry.codec !== undefined) return entry.codec;
    if (entry.loading === undefined) return (entry.loading = this.#load(family, entry, call));
    try {
      return await withDeadline(call, entry.loading);
    } catch (error) {
      // The first caller's deadline and signal are not this one's.
      const wasCutShort = error instanceof AbortedError || error instanceof DeadlineExceededError;
      if (wasCutShort && findInterruption(call) === undefined) return this.get(family, call);
      // Each caller gets an error of its own, since its operation and outcome are written on it.
      throw findInterruption(call) ?? (error instanceof CassandraError ? copyError(error) : error);
    }
  }

  /** Asks the server, whatever is kept. */
  async describe(family: unknown, call: Call): Promise<FamilyCodec> {
    const definition: FamilyDefinition | undefined = isDefinition(family) ? family : undefined;
    const layout = await this.#schema().describeFamily(getFamilyName(family), definition && toLayout(definition), call);
    return createFamilyCodec(layout, definition);
  }

  /** Forgets one family, or all. */
  forget(name?: string): void {
    if (name === undefined) this.#entries.clear();
    else this.#entries.delete(name);
  }

  /** Forgets one family, or all, if a request's error may mean that the schema has changed. */
  forgetIfStale(error: CassandraError, name: string | undefined): void {
    if (STALE_SCHEMA_ERRORS.some((Class) => error instanceof Class)) this.forget(name);
  }

  #getEntry(family: unknown): CacheEntry {
    const name = getFamilyName(family);
    let byDefinition = this.#entries.get(name);
    if (byDefinition === undefined) this.#entries.set(name, (byDefinition = new WeakMap()));
    const definition = isDefinition(family) ? family : BY_NAME;
    let entry = byDefinition.get(definition);
    if (entry === undefined) byDefinition.set(definition, (entry = { freshUntil: 0 }));
    return entry;
  }

  async #load(family: unknown, entry: CacheEntry, call: Call): Promise<FamilyCodec> {
    try {
      // The lookup is no part of what the caller asked to have traced, and has no consistency level.
      entry.codec = await this.describe(family, { ...call, consistency: undefined, onTrace: undefined });
      entry.freshUntil = performance.now() + this.#maxAge;
      return entry.codec;
    } finally {
      entry.loading = undefined;
    }
  }

  /** Resolves when the answer is in or `maxWait` has passed; the request goes on regardless. */
  #refresh(family: unknown, entry: CacheEntry, maxWait: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, maxWait);
      void this.describe(family, { ...createInternalCall('describeFamily', REFRESH_TIMEOUT), background: true })
        .then(
          (codec) => (entry.codec = codec),
          (error: unknown) => {
            // The family is gone or no longer fits, which the next load reports. An outage changes no schema.
            if (error instanceof RequestValidationError) entry.codec = undefined;
          },
        )
        .then(() => {
          entry.freshUntil = performance.now() + this.#maxAge;
          entry.refreshing = undefined;
          clearTimeout(timer);
          resolve();
        });
    });
  }
}
