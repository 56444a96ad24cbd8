import { Cassandra, InvalidRequestException, type KsDef } from '../../../../gen-thrift/index.js';
import { type Call, createInternalCall, withDeadline } from '../../../calls/call.js';
import { parseReplication } from '../../../cassandra/strategy-options.js';
import { type CassandraError, ReadTimeoutError, UnavailableError, WriteTimeoutError } from '../../../errors/index.js';
import { replicasNeeded } from '../../../model/consistency.js';
import type { Replication } from '../../../model/layout.js';
import { DESCRIBE, type Transport } from '../transport.js';

/** Milliseconds that an error may be held up for its count, and for which one answer serves a burst of errors. */
const PATIENCE = 1000;

/** The others may fail at another level than the call's, that of Paxos or the batch log, or in another keyspace. */
const HAS_ONE_LEVEL = /^(get|multiget_|insert|add|remove|batch_mutate)/;

function replicationOf({ strategy_class, strategy_options }: KsDef): Replication | undefined {
  const isKnown = /\b(?:Simple|NetworkTopology)Strategy$/.test(strategy_class);
  return isKnown ? parseReplication(strategy_class, strategy_options) : undefined;
}

/** Thrift's exceptions do not say how many replicas were needed. The keyspace's replication does. */
export class ReplicaCounter {
  readonly #transport: Transport;
  readonly #recent = new Map<string, Promise<Replication | undefined>>();

  constructor(backgroundTransport: Transport) {
    this.#transport = backgroundTransport;
  }

  /** Sets `required` on an error that is about replicas, where it can be known. It never rejects. */
  addDetails(
    error: CassandraError,
    keyspace: string | undefined,
    method: string,
    call: Call,
  ): Promise<void> | undefined {
    const { consistency, node } = call;
    const isAboutReplicas =
      error instanceof UnavailableError || error instanceof ReadTimeoutError || error instanceof WriteTimeoutError;
    if (!isAboutReplicas || keyspace === undefined || consistency === undefined) return undefined;
    // Such a refusal is about the replicas of system_auth.
    if (error.cause instanceof InvalidRequestException) return undefined;
    if (!HAS_ONE_LEVEL.test(method) || !error.attempts.at(-1)?.sent) return undefined;

    return withDeadline(call, this.#replicationOf(keyspace))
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
      const call = createInternalCall('describeKeyspace', PATIENCE);
      replication = this.#transport.send(Cassandra.describe_keyspace, { keyspace }, DESCRIBE, call).then(replicationOf);
      this.#recent.set(keyspace, replication);
      setTimeout(() => this.#recent.delete(keyspace), PATIENCE).unref();
    }
    return replication;
  }
}
