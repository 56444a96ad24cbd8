// One back end over two others. The primary answers, and every change goes to both.

import { type Call, createInternalCall } from '../../calls/call.js';
import { isSameCluster } from '../../cassandra/cluster-identity.js';
import { AlreadyExistsError, ConfigurationError, ConnectionError, UnknownKeyspaceError } from '../../errors/index.js';
import type { ClientStats } from '../../model/cluster.js';
import type { MirrorCounts, MirrorSettings } from '../../model/mirror.js';
import type { Backend, Capabilities, KeyspaceBackend, KeyspaceDefinition } from '../backend.js';
import { Backlog } from './backlog.js';
import { blameSecondary, ChangeSender, type MirrorContext } from './changes.js';
import { ReadComparer } from './comparer.js';
import { MirrorData } from './data.js';
import { ignore, MirrorSchema } from './schema.js';
import { forkCall, type MirrorFamily, SecondaryCluster, SecondaryKeyspace } from './secondary.js';
import { runStatement } from './statements.js';

/** Milliseconds that the start waits for a secondary whose failures are only reported, to show a wrong setting early. */
const START_WAIT = 2_000;

export interface MirrorPlan {
  readonly settings: MirrorSettings;
  readonly counts: MirrorCounts;
  readonly openSecondary: (call: Call) => Promise<Backend>;
  /** The keyspaces of the two URLs. Any other has one name on both sides. */
  readonly keyspace: string | undefined;
  readonly secondaryKeyspace: string | undefined;
  /** What to create the secondary's keyspace with, if it is missing. */
  readonly createKeyspace: KeyspaceDefinition | undefined;
  readonly takeTimestamp: () => bigint;
}

/** Two new clusters can have the same name and schema, so their tokens must agree too. */
async function shareCluster(one: Backend, other: Backend, call: Call): Promise<boolean> {
  const askBoth = <Answer>(ask: (side: Backend, own: Call) => Promise<Answer>) =>
    Promise.all([ask(one, forkCall(call)), ask(other, forkCall(call))]);
  if (!isSameCluster(...(await askBoth((side, own) => side.describeCluster(own))))) return false;
  const [ours, theirs] = await askBoth((side, own) => side.keyspace(undefined).ring(own));
  return ours[0]?.endToken === theirs[0]?.endToken;
}

class MirrorBackend implements Backend<MirrorFamily> {
  readonly partitioner: Backend['partitioner'];
  readonly #primary: Backend;
  readonly #secondary: SecondaryCluster;
  readonly #plan: MirrorPlan;
  readonly #context: MirrorContext;
  readonly #comparer: ReadComparer | undefined;

  constructor(primary: Backend, plan: MirrorPlan) {
    const { settings, counts } = plan;
    this.partitioner = primary.partitioner;
    this.#primary = primary;
    this.#secondary = new SecondaryCluster((call) => this.#openSecondary(call));
    this.#plan = plan;
    this.#context = { settings, counts, backlog: new Backlog(counts, settings.maxBacklogBytes) };
    this.#comparer = settings.reads === 'compare' ? new ReadComparer(this.#context) : undefined;
  }

  /** A statement must suit the newer of the two. */
  get capabilities(): Capabilities {
    const own = this.#primary.capabilities;
    return this.#secondary.backend?.capabilities.reachesCassandra4 ? { ...own, reachesCassandra4: true } : own;
  }

  keyspace(name: string | undefined): KeyspaceBackend<MirrorFamily> {
    const { keyspace: own, secondaryKeyspace = own, createKeyspace, settings, takeTimestamp } = this.#plan;
    const primary = this.#primary.keyspace(name);
    const secondary = new SecondaryKeyspace(this.#secondary, name === own ? secondaryKeyspace : name, name);
    const sender = new ChangeSender(this.#context, name, secondary);
    const keyspaceSettings = name === own ? createKeyspace : undefined;
    const openSecondary = async (call: Call) => {
      const backend = await secondary.connect(call);
      await backend.open(call).catch(async (error: unknown) => {
        if (!(error instanceof UnknownKeyspaceError && keyspaceSettings)) throw error;
        await backend.schema.createKeyspace(keyspaceSettings, call).catch(ignore(AlreadyExistsError));
      });
    };
    return {
      data: new MirrorData({
        keyspace: name ?? '',
        primary: primary.data,
        secondary,
        sender,
        comparer: this.#comparer,
        pausesCounters: settings.pauseCounters,
      }),
      schema: new MirrorSchema({
        primary: primary.schema,
        secondary,
        secondaryCluster: this.#secondary,
        sender,
        keyspaceSettings,
      }),
      open: (call) => primary.open(call).then(() => this.checkSecondary(call, openSecondary)),
      cql: (statement, call) =>
        runStatement({ keyspace: name, primary, secondary, sender, takeTimestamp }, statement, call),
      prepareCql: (text, call) => primary.prepareCql(text, call),
      ring: (call) => primary.ring(call),
      splits: (family, rowsPerSplit, call) => primary.splits(family.primary, rowsPerSplit, call),
    };
  }

  listKeyspaces(call: Call): Promise<string[]> {
    return this.#primary.listKeyspaces(call);
  }

  describeCluster(call: Call): ReturnType<Backend['describeCluster']> {
    return this.#primary.describeCluster(call);
  }

  stats(): ClientStats {
    const nodes = this.#secondary.backend?.stats().nodes ?? [];
    return { ...this.#primary.stats(), mirror: { ...this.#context.counts, nodes } };
  }

  async close(): Promise<void> {
    await Promise.all([this.#context.backlog.drain(), this.#comparer?.close()]);
    await Promise.all([this.#primary.close(), this.#secondary.close()]);
  }

  /** Runs a check at the start. Where the primary decides, a secondary that does not answer passes it. */
  async checkSecondary(call: Call, check = (own: Call): Promise<unknown> => this.#secondary.connect(own)) {
    const mayBeAway = this.#plan.settings.failures === 'report';
    try {
      await check(mayBeAway ? createInternalCall(call.operation, START_WAIT, call.signal) : forkCall(call));
    } catch (error) {
      if (!(mayBeAway && error instanceof ConnectionError)) throw blameSecondary(error);
    }
  }

  /** A keyspace that mirrored to itself would count every increment twice. */
  async #openSecondary(call: Call): Promise<Backend> {
    const { openSecondary, keyspace, secondaryKeyspace = keyspace } = this.#plan;
    const backend = await openSecondary(call);
    try {
      this.#secondary.isOnPrimaryCluster = await shareCluster(this.#primary, backend, call);
      if (!this.#secondary.isOnPrimaryCluster || secondaryKeyspace !== keyspace) return backend;
      throw new ConfigurationError('It is the primary itself. Give another cluster, or another keyspace');
    } catch (error) {
      await backend.close();
      throw error;
    }
  }
}

/** Takes over the primary, and closes it if it rejects. */
export async function openMirror(primary: Backend, plan: MirrorPlan, call: Call): Promise<Backend> {
  const mirror = new MirrorBackend(primary, plan);
  try {
    await mirror.checkSecondary(call);
    return mirror;
  } catch (error) {
    await mirror.close();
    throw error;
  }
}
