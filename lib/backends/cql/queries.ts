// Reads of a family's data, as requests.

import type { Call } from '../../calls/call.js';
import type { CqlCluster, CqlWork } from './cluster/index.js';
import type { CqlSession } from './cluster/session.js';
import type { Page } from './protocol/results.js';
import type { Bound } from './statement.js';

export type Route = Pick<CqlWork<unknown>, 'kind' | 'keyspace' | 'key'>;

/** A page of a family's data, at the call's level. A guardrail can make it shorter than `pageSize` and yet not the last. */
export function fetchPage(
  cluster: CqlCluster,
  query: Bound,
  route: Route,
  call: Call,
  pageSize?: number,
  pagingState?: Buffer,
): Promise<Page> {
  if (pageSize === undefined) return requestPage(cluster, query, route, call);
  const request = (size: number) => requestPage(cluster, query, route, call, size, pagingState);
  return cluster.limits.pageSize.run(pageSize, request);
}

function requestPage(
  cluster: CqlCluster,
  query: Bound,
  { kind, keyspace, key }: Route,
  call: Call,
  pageSize?: number,
  pagingState?: Buffer,
): Promise<Page> {
  const consistency = call.consistency ?? 'ONE';
  const traced = call.onTrace !== undefined;
  const options = { consistency, traced, described: query.statement.described, pageSize, pagingState };
  const perform = async (session: CqlSession) => (await session.execute(query, options)).page();
  return cluster.run({ kind, keyspace, key, idempotent: true, perform }, call);
}
