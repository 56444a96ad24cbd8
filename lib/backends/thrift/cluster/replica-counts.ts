import { Cassandra, InvalidRequestException } from '../../../../gen-thrift/index.js';
import { type Call, createBackgroundCall, withDeadline } from '../../../calls/call.js';
import { parseKnownReplication } from '../../../cassandra/placement.js';
import { type CassandraError, ReadTimeoutError, UnavailableError, WriteTimeoutError } from '../../../errors/index.js';
import { replicasNeeded } from '../../../model/consistency.js';
import type { Replication } from '../../../model/layout.js';
import { DESCRIBE, type Transport } from '../transport.js';

/** Milliseconds that an error may be held up for its count, and for which one answer serves a burst of errors. */
const LOOKUP_TIME = 1000;

/** Thrift's exceptions do not say how many replicas were needed. The keyspace's replication does. */
export class ReplicaCounter {
  readonly #transport: Transport;
  readonly #recent = new Map<string, Promise<Replication | undefined>>();

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Sets `required` on an error that is about replicas, where it can be known. It never rejects. */
  addRequiredCount(error: CassandraError, keyspace: string | undefined, call: Call): Promise<void> | undefined {
    const { consistency, node } = call;
    const isAboutReplicas =
      error instanceof UnavailableError || error instanceof ReadTimeoutError || error instanceof WriteTimeoutError;
    if (!isAboutReplicas || keyspace === undefined || consistency === undefined) return undefined;
    // Such a refusal is about the replicas of system_auth.
    if (error.cause instanceof InvalidRequestException) return undefined;
    if (!error.attempts.at(-1)?.sent) return undefined;

    return withDeadline(call, this.#readReplication(keyspace))
      .then((replication) => {
        if (replication !== undefined) error.required = replicasNeeded(consistency, replication, node?.datacenter);
      })
      .catch(() => {});
  }

  forget(): void {
    this.#recent.clear();
  }

  #readReplication(keyspace: string): Promise<Replication | undefined> {
    let replication = this.#recent.get(keyspace);
    if (replication === undefined) {
      const call = createBackgroundCall('describeKeyspace', LOOKUP_TIME);
      replication = this.#transport
        .send(Cassandra.describe_keyspace, { keyspace }, DESCRIBE, call)
        .then(({ strategy_class, strategy_options }) => parseKnownReplication(strategy_class, strategy_options));
      this.#recent.set(keyspace, replication);
      setTimeout(() => this.#recent.delete(keyspace), LOOKUP_TIME).unref();
    }
    return replication;
  }
}
