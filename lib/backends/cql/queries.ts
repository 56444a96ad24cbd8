// Reads, as requests for the executor.

import type { Call } from '../../calls/call.js';
import type { ConsistencyLevel } from '../../model/consistency.js';
import type { Node } from './driver/node.js';
import type { Executor, Request } from './executor.js';
import { getLearnedLimits } from './protocol/guardrails.js';
import type { Page } from './protocol/results.js';
import type { Bound } from './statement.js';
import type { Visit } from './visit.js';

export type Route = Pick<Request<unknown>, 'kind' | 'keyspace' | 'key'>;

const NEAREST_READ_LEVELS = new Map<unknown, ConsistencyLevel>([
  ['ANY', 'ONE'],
  ['SERIAL', 'QUORUM'],
  ['LOCAL_SERIAL', 'LOCAL_QUORUM'],
]);

/** The call, at the level nearest to its own that any read takes. */
export function asPlainRead(call: Call): Call {
  return { ...call, consistency: NEAREST_READ_LEVELS.get(call.consistency) ?? call.consistency };
}

/** A page of a family's data, at the call's level. A guardrail can make it shorter than `pageSize` and yet not the last. */
export function fetchPage(
  executor: Executor,
  query: Bound,
  route: Route,
  call: Call,
  pageSize?: number,
  pagingState?: Buffer,
): Promise<Page> {
  if (pageSize === undefined) return requestPage(executor, query, route, call);
  const request = (size: number) => requestPage(executor, query, route, call, size, pagingState);
  return getLearnedLimits(executor).pageSize.run(pageSize, request);
}

function requestPage(
  executor: Executor,
  query: Bound,
  { kind, keyspace, key }: Route,
  call: Call,
  pageSize?: number,
  pagingState?: Buffer,
): Promise<Page> {
  const consistency = call.consistency ?? 'ONE';
  const traced = call.onTrace !== undefined;
  const options = { consistency, traced, described: query.statement.described, pageSize, pagingState };
  const perform = async (visit: Visit) => (await visit.execute(query, options)).page();
  return executor.run({ kind, keyspace, key, consistency, idempotent: true, perform }, call);
}

export type SystemRow = Readonly<Record<string, unknown>>;
/** Reads a node's own tables. The values are text. */
export type SystemQuery = <Row = SystemRow>(text: string, ...values: string[]) => Promise<Row[]>;

function systemQueryOn(visit: Visit): SystemQuery {
  return async <Row>(text: string, ...values: string[]) => {
    // Not prepared: the columns behind `*` differ between releases, and these queries are few.
    const statement = { text, view: 'expanded', unprepared: true } as const;
    const bound = { statement, values: values.map((value) => Buffer.from(value)) };
    const page = (await visit.execute(bound, { consistency: 'ONE', described: true })).page();
    const decodeRow = () =>
      page.columns.map(({ name, type }) => {
        const bytes = page.field();
        return [name, bytes === null ? undefined : type.decode(bytes)];
      });
    return Array.from({ length: page.rowCount }, () => Object.fromEntries(decodeRow()) as Row);
  };
}

/** Runs queries that must all see the same node's tables. */
export function askOneNode<Result>(
  executor: Executor,
  call: Call,
  ask: (query: SystemQuery, visit: Visit) => Promise<Result>,
  node?: Node,
): Promise<Result> {
  const perform = (visit: Visit) => ask(systemQueryOn(visit), visit);
  return executor.run({ kind: 'read', consistency: 'ONE', idempotent: true, node, perform }, call);
}
