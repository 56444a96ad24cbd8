import { InvalidRequestException, TApplicationException } from '../../../../gen-thrift/index.js';
import type { UnsupportedError } from '../../../errors/index.js';
import { type ConsistencyLevel, isSerial } from '../../../model/consistency.js';
import type { Release } from '../../../cassandra/release.js';

/**
 * The error for a request that a node refused because its release lacks the level. A level that the node does not know
 * at all is reported as a missing field. Checking only after a refusal costs the other requests nothing.
 */
export function explainMissingLevel(
  cause: unknown,
  level: ConsistencyLevel | undefined,
  release: Release,
): UnsupportedError | undefined {
  if (cause instanceof InvalidRequestException) {
    if (!cause.why.startsWith('EACH_QUORUM ConsistencyLevel is only supported for writes')) return undefined;
    return release.explainMissing('eachQuorumReads', 'Read at QUORUM or LOCAL_QUORUM', { cause });
  }
  if (!(cause instanceof TApplicationException && /^Required field '\w*consistency\w*'/.test(cause.message))) {
    return undefined;
  }
  // The exception goes on to print the whole request, so it is not kept as the cause.
  if (isSerial(level) && !release.has('paxos')) return release.explainMissing('paxos', 'Read and write at QUORUM');
  return level === 'LOCAL_ONE' ? release.explainMissing('localOne', 'Use ONE or LOCAL_QUORUM') : undefined;
}
