import type { ConsistencyLevel } from './consistency.js';

/** A node that could take a request, as a `NodeComparator` sees it. */
export interface CandidateNode {
  /** `host:port`. */
  readonly address: string;
  /** Its datacenter, once the node or the ring has told it. */
  readonly datacenter: string | undefined;
  /** Its rack, once the node or the ring has told it. */
  readonly rack: string | undefined;
  /** This client's requests that are running there, or waiting for a connection to it. */
  readonly outstanding: number;
  /** A moving average of its requests' milliseconds. It is absent if none has ended in the last two seconds. */
  readonly averageLatency: number | undefined;
}

/** The request for which a `NodeComparator` ranks nodes. */
export interface RoutedRequest {
  /** The method that made the request, such as `getColumnsFromRow`. */
  readonly operation: string;
  /** Absent for a request that needs none. */
  readonly keyspace: string | undefined;
  /** The encoded key of the row, or of a batch's first row. Do not change its bytes. */
  readonly key: Buffer | undefined;
  /** Absent for requests about the schema or the cluster. */
  readonly consistency: ConsistencyLevel | undefined;
  /** Whether it changes data or the schema. */
  readonly isWrite: boolean;
}

/**
 * A node policy of your own.
 *
 * @example
 * ```ts
 * import { connect } from 'teledamus';
 *
 * const db = await connect('thrift://db1,db2/Support', {
 *   nodePolicy: { compare: (a, b) => Number(b.rack === 'rack2') - Number(a.rack === 'rack2') },
 * });
 * ```
 */
export interface NodeComparator {
  /**
   * Returns a negative number to prefer `a`, and a positive one to prefer `b`. If it returns 0 or throws, the node with
   * fewer outstanding requests is chosen. It runs at least once for each request, so keep it quick.
   */
  compare(a: CandidateNode, b: CandidateNode, request: RoutedRequest): number;
}

export const NODE_POLICY_NAMES = ['least-outstanding', 'round-robin', 'latency-aware'] as const;

/** The `nodePolicy` option: how to choose among nodes that are equally healthy, equally local, and all replicas. */
export type NodePolicy = 'least-outstanding' | 'round-robin' | 'latency-aware' | NodeComparator;
