import { ConsistencyLevel } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';
import type { Release } from '../../cassandra/release.js';
import type { Route } from '../../pool/contracts.js';
import type { Method } from '../../wire/method.js';

export type { Route };

/** A question about the cluster or its schema. */
export const DESCRIBE: Route = { kind: 'describe', idempotent: true };

/**
 * The call's consistency level as Thrift's enum. Only calls that touch no data have none, and the server ignores it
 * there.
 */
export function toWireLevel({ consistency }: Call): ConsistencyLevel {
  return ConsistencyLevel[consistency ?? 'ONE'];
}

/** One attempt's use of a connection, logged in and on its keyspace. Its rejections are Thrift's own exceptions, not yet mapped. */
export interface Session {
  /** The same object for every connection to one node, so that it can key what is known of that node. */
  readonly node: NodeFacts;
  call<Args, Result>(method: Method<Args, Result>, args: Args): Promise<Result>;
}

export interface NodeFacts {
  /** `host:port`. */
  readonly address: string;
  /** From `describe_version`: 19.x up to Cassandra 2.1, and 20.x from 2.2 on. */
  readonly apiVersion: string;
  /** Such as `3.11.19`, if the node would tell. */
  readonly releaseVersion: string | undefined;
  /** What the node can do. If it would not tell its version, this is a guess from `apiVersion`. */
  readonly release: Release;
}

/** Runs Thrift calls on the pool, for one keyspace or none. It rejects only with a `CassandraError`. */
export interface Transport {
  readonly keyspace: string | undefined;
  /** One call on a node of the pool's choice, with deadline, abort and failover. */
  send<Args, Result>(method: Method<Args, Result>, args: Args, route: Route, call: Call): Promise<Result>;
  /** The same for work that depends on the node or takes several calls. `work` runs anew for each attempt. */
  run<Result>(route: Route, call: Call, work: (session: Session) => Promise<Result>): Promise<Result>;
  /** A key's replicas as `host:port`, only the local, healthy ones if it has any. None while the ring is unknown. */
  replicasOf(key: Buffer): readonly string[];
  /** Where a request would go now, if it could go anywhere. */
  nodeFor(route: Route, call: Call): Destination | undefined;
}

/** The same object for every request to one node. */
export interface Destination {
  /** Its name in a route's `prefer`. */
  readonly ringAddress: string;
  /** Requests that are running there or waiting for it. */
  readonly outstanding: number;
  /** Has the next choice go to another node, if one is as suitable and no busier. */
  passTurn(): void;
}

/** Whether the server is our own gateway, and not Cassandra. */
export function askIsGateway(transport: Transport, call: Call): Promise<boolean> {
  return transport.run(DESCRIBE, call, async ({ node }) => node.release.isGateway);
}
