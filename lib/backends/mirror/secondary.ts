// The second cluster of a mirror. It may be away at any time, even at the start, so it is opened when it is needed.

import { performance } from 'node:perf_hooks';
import { type Call, createInternalCall, withDeadline } from '../../calls/call.js';
import { copyError } from '../../errors/copy.js';
import { CassandraError, ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilyHandle } from '../../model/layout.js';
import type { Backend, KeyspaceBackend } from '../backend.js';

/** Milliseconds to open it, or to describe a family. Several calls share that work, so it has a deadline of its own. */
const SHARED_TIMEOUT = 30_000;
/** Milliseconds for which a failure to open it answers further calls. */
const REOPEN_DELAY = 1_000;

/** A family as the primary has described it. */
export interface MirrorFamily extends FamilyHandle {
  readonly backend: 'mirror';
  readonly primary: FamilyHandle;
  /** The secondary's handle, from its first use until a request there fails. */
  secondary: FamilyHandle | undefined;
  describing: Promise<FamilyHandle> | undefined;
}

/** The same call for the secondary, whose pool must not take the primary's notes for its own. */
export function forkCall(call: Call): Call {
  return { ...call, onTrace: undefined, node: undefined, admittedBy: undefined };
}

/** Each caller gets an error of its own, since its operation and outcome are written on it. */
function awaitShared<Result>(call: Call, work: Promise<Result>): Promise<Result> {
  return withDeadline(call, work).catch((error: unknown) => {
    throw error instanceof CassandraError ? copyError(error) : error;
  });
}

export class SecondaryCluster {
  /** Present once it has been opened. */
  backend: Backend | undefined;
  /** Set if it is only another keyspace of the primary's cluster. */
  isOnPrimaryCluster = false;
  readonly #open: (call: Call) => Promise<Backend>;
  readonly #closing = new AbortController();
  #opening: Promise<Backend> | undefined;
  #reopenAt = Infinity;

  constructor(open: (call: Call) => Promise<Backend>) {
    this.#open = open;
  }

  async connect(call: Call): Promise<Backend> {
    if (this.backend !== undefined) return this.backend;
    if (this.#opening === undefined || performance.now() >= this.#reopenAt) {
      this.#reopenAt = Infinity;
      this.#opening = this.#open(this.createSharedCall(call.operation));
      this.#opening.then(
        (backend) => (this.backend = backend),
        () => (this.#reopenAt = performance.now() + REOPEN_DELAY),
      );
    }
    return awaitShared(call, this.#opening);
  }

  createSharedCall(operation: string): Call {
    return createInternalCall(operation, SHARED_TIMEOUT, this.#closing.signal);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await (await this.#opening?.catch(() => undefined))?.close();
  }
}

/** One keyspace of the secondary, which may have another name than the primary's. */
export class SecondaryKeyspace {
  readonly name: string | undefined;
  readonly #cluster: SecondaryCluster;
  readonly #primaryName: string | undefined;
  #backend: KeyspaceBackend | undefined;

  constructor(cluster: SecondaryCluster, name: string | undefined, primaryName: string | undefined) {
    this.#primaryName = primaryName;
    this.#cluster = cluster;
    this.name = name;
  }

  async connect(call: Call): Promise<KeyspaceBackend> {
    const backend = await this.#cluster.connect(call);
    if (this.#cluster.isOnPrimaryCluster && this.name === this.#primaryName)
      throw new ConfigurationError("It is in the primary's cluster, so only the keyspace of the URL can be changed");
    return (this.#backend ??= backend.keyspace(this.name));
  }

  /** It is there once `connect` or `findFamily` has succeeded. */
  get backend(): KeyspaceBackend {
    return this.#backend!;
  }

  /** The secondary's handle of a family. It lasts as long as the primary's, and so is read again as often. */
  async findFamily(family: MirrorFamily, call: Call): Promise<FamilyHandle> {
    if (family.secondary !== undefined) return family.secondary;
    family.describing ??= this.describe(family, this.#cluster.createSharedCall(call.operation))
      .then((found) => (family.secondary = found))
      .finally(() => (family.describing = undefined));
    return awaitShared(call, family.describing);
  }

  /** Asks the server, whatever is kept. */
  async describe({ primary }: MirrorFamily, call: Call): Promise<FamilyHandle> {
    const found = await (await this.connect(call)).schema.describeFamily(primary.name, primary, call);
    if (found.counter === primary.counter && !found.subComparator === !primary.subComparator) return found;
    throw new ConfigurationError(`${quote(primary.name)} has counters or super columns on one side only`);
  }
}
