// Reads of a family's data, as requests.

import type { Call } from '../../calls/call.js';
import type { CqlCluster, CqlRoute } from './cluster/index.js';
import type { Page, Result } from './protocol/results.js';
import type { Bound } from './statement.js';

export type Route = Pick<CqlRoute, 'kind' | 'keyspace' | 'key'>;

const readPage = (result: Result) => result.page();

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
  return cluster.run({ kind, keyspace, key, idempotent: true, bound: query, options, read: readPage }, call);
}
