import { performance } from 'node:perf_hooks';
import type { SchemaBackend } from '../backends/backend.js';
import {
  AbortedError,
  CassandraError,
  DeadlineExceededError,
  type ErrorDetails,
  RequestValidationError,
} from '../errors/index.js';
import { type Call, internalCall, interruptionOf, within } from '../calls/call.js';
import { type FamilyDefinition, familyNameOf, isDefinition } from '../model/definition.js';
import { layoutOf } from '../model/definition-layout.js';
import { codecFor, type FamilyCodec } from '../model/family-codec.js';

/** How long calls wait for a refresh before they go on with what they have: the node asked may be hanging. */
const REFRESH_PATIENCE = 250;
const REFRESH_TIMEOUT = 10_000;

/** One family as seen through one definition, or through none. */
interface View {
  codec?: FamilyCodec | undefined;
  freshUntil: number;
  loading?: Promise<FamilyCodec> | undefined;
  refreshing?: Promise<void> | undefined;
}

const BY_NAME = {};

/** Each caller gets an error of its own, since its operation and outcome are written on it. */
function copyOf(error: CassandraError): CassandraError {
  const Class = error.constructor as new (message: string, details: ErrorDetails) => CassandraError;
  return new Class(error.message, { cause: error.cause, attempts: error.attempts });
}

/** Keeps each family's live schema and codecs, and reads them again once they are older than `maxAge`. */
export class FamilyCache {
  readonly #schema: () => SchemaBackend;
  readonly #maxAge: number;
  readonly #views = new Map<string, WeakMap<object, View>>();

  constructor(schema: () => SchemaBackend, maxAge: number) {
    this.#schema = schema;
    this.#maxAge = maxAge;
  }

  /** The codec if it is at hand, which spares most calls a promise. */
  peek(family: unknown, call: Call): FamilyCodec | undefined {
    const byName = typeof family === 'string';
    const views = this.#views.get(byName ? family : familyNameOf(family));
    const view = views?.get(byName ? BY_NAME : (family as object));
    return view !== undefined && call.deadline - call.timeout < view.freshUntil ? view.codec : undefined;
  }

  async get(family: unknown, call: Call): Promise<FamilyCodec> {
    if (this.#maxAge === 0) return this.describe(family, call);
    const view = this.#viewOf(family);
    if (view.codec !== undefined && performance.now() >= view.freshUntil) {
      view.refreshing ??= this.#refresh(family, view, Math.min(REFRESH_PATIENCE, call.timeout / 2));
      await within(call, view.refreshing);
    }
    if (view.codec !== undefined) return view.codec;
    if (view.loading === undefined) return (view.loading = this.#load(family, view, call));
    try {
      return await within(call, view.loading);
    } catch (error) {
      // The first caller's deadline and signal are not this one's.
      const wasCutShort = error instanceof AbortedError || error instanceof DeadlineExceededError;
      if (wasCutShort && interruptionOf(call) === undefined) return this.get(family, call);
      throw interruptionOf(call) ?? (error instanceof CassandraError ? copyOf(error) : error);
    }
  }

  /** Asks the server, whatever is kept. */
  async describe(family: unknown, call: Call): Promise<FamilyCodec> {
    const definition: FamilyDefinition | undefined = isDefinition(family) ? family : undefined;
    const layout = await this.#schema().describeFamily(familyNameOf(family), definition && layoutOf(definition), call);
    return codecFor(layout, definition);
  }

  /** Forgets one family, or all. */
  forget(name?: string): void {
    if (name === undefined) this.#views.clear();
    else this.#views.delete(name);
  }

  #viewOf(family: unknown): View {
    const name = familyNameOf(family);
    let views = this.#views.get(name);
    if (views === undefined) this.#views.set(name, (views = new WeakMap()));
    const viewer = isDefinition(family) ? family : BY_NAME;
    let view = views.get(viewer);
    if (view === undefined) views.set(viewer, (view = { freshUntil: 0 }));
    return view;
  }

  async #load(family: unknown, view: View, call: Call): Promise<FamilyCodec> {
    try {
      // The lookup is no part of what the caller asked to have traced, and has no consistency level.
      view.codec = await this.describe(family, { ...call, consistency: undefined, onTrace: undefined });
      view.freshUntil = performance.now() + this.#maxAge;
      return view.codec;
    } finally {
      view.loading = undefined;
    }
  }

  /** Resolves when the answer is in or patience has run out; the request goes on regardless. */
  #refresh(family: unknown, view: View, patience: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, patience);
      void this.describe(family, { ...internalCall('describeFamily', REFRESH_TIMEOUT), background: true })
        .then(
          (codec) => (view.codec = codec),
          (error: unknown) => {
            // The family is gone or no longer fits, which the next load reports. An outage changes no schema.
            if (error instanceof RequestValidationError) view.codec = undefined;
          },
        )
        .then(() => {
          view.freshUntil = performance.now() + this.#maxAge;
          view.refreshing = undefined;
          clearTimeout(timer);
          resolve();
        });
    });
  }
}
