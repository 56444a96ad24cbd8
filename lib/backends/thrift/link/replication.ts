import { Cassandra, type KsDef, type TimedOutException } from '../../../../gen-thrift/index.js';
import { type CassandraError, ReadTimeoutError, UnavailableError, WriteTimeoutError } from '../../../errors/index.js';
import { type Call, internalCall, within } from '../../../model/call.js';
import { replicasNeeded } from '../../../model/consistency.js';
import type { Replication } from '../../../model/layout.js';
import type { Route, Transport } from '../transport.js';
import { DESCRIBE } from './rings.js';

/** Milliseconds that an error may be held up for its count, and for which one answer serves a burst of errors. */
const PATIENCE = 1000;

function replicationOf({ strategy_class, strategy_options }: KsDef): Replication | undefined {
  const factors = [...(strategy_options ?? [])].map(([name, factor]) => [name, Number(factor)] as const);
  if (/\bNetworkTopologyStrategy$/.test(strategy_class)) return Object.fromEntries(factors);
  return /\bSimpleStrategy$/.test(strategy_class) ? new Map(factors).get('replication_factor') : undefined;
}

/** Thrift's exceptions do not say how many replicas were needed. The keyspace's replication does. */
export class ReplicaCounter {
  readonly #transport: Transport;
  readonly #recent = new Map<string, Promise<Replication | undefined>>();

  constructor(backgroundTransport: Transport) {
    this.#transport = backgroundTransport;
  }

  /** Sets `required` on an error that is about replicas, where it can be known. It never rejects. */
  annotate(error: CassandraError, keyspace: string | undefined, route: Route, call: Call): Promise<void> | undefined {
    const { consistency, node } = call;
    const isAboutReplicas =
      error instanceof UnavailableError || error instanceof ReadTimeoutError || error instanceof WriteTimeoutError;
    if (!isAboutReplicas || keyspace === undefined || consistency === undefined) return undefined;
    // These may have failed at another level than the call's: that of a Paxos round, the batch log or a login.
    const atBatchLog = (error.cause as TimedOutException | undefined)?.acknowledged_by_batchlog === false;
    if (route.kind === 'cas' || route.kind === 'truncate' || atBatchLog || !error.attempts.at(-1)?.sent)
      return undefined;

    return within(call, this.#replicationOf(keyspace))
      .then((replication) => {
        if (replication !== undefined) error.required = replicasNeeded(consistency, replication, node?.datacenter);
      })
      .catch(() => {});
  }

  forget(): void {
    this.#recent.clear();
  }

  #replicationOf(keyspace: string): Promise<Replication | undefined> {
    let replication = this.#recent.get(keyspace);
    if (replication === undefined) {
      const call = internalCall('describeKeyspace', PATIENCE);
      replication = this.#transport.send(Cassandra.describe_keyspace, { keyspace }, DESCRIBE, call).then(replicationOf);
      this.#recent.set(keyspace, replication);
      setTimeout(() => this.#recent.delete(keyspace), PATIENCE).unref();
    }
    return replication;
  }
}
