// A repository's client, model and storage, and the options of its calls.

import { CALL_OPTIONS, type Unchecked } from '../calls/options.js';
import {
  type CallOptions,
  CassandraError,
  type ColumnFamilyOptions,
  type ColumnOptions,
  type CompareAndSetOptions,
  type ConsistencyLevel,
  InvalidArgumentError,
} from '../index.js';
import type { Binding } from './models/objects.js';
import type { RequestOptions, Storage } from './storage.js';

/** `consistency` is the level of every call that gives none itself. There is no default. */
export type RepositoryOptions<ReadCheck = unknown, WriteCheck = unknown> = ColumnFamilyOptions<ReadCheck, WriteCheck>;

/** Options of a read by key. */
export interface FindOptions extends CallOptions {
  /** The level for this call, in place of the repository's. */
  consistency?: ConsistencyLevel | undefined;
}

/** Options of running a query. */
export interface QueryOptions extends FindOptions {
  /** Objects to fetch at a time. It never changes the answer. `timeout` applies to each page. */
  pageSize?: number | undefined;
}

/** Options of `page`. */
export interface PageOptions extends FindOptions {
  /** The most objects in the page: 100 unless given. */
  count?: number | undefined;
  /** The `next` of the page before. `null` and `''` ask for the first page. */
  cursor?: string | null | undefined;
}

/** Options of `create`, `save` and `update`. */
export interface WriteOptions extends FindOptions, ColumnOptions {}
/** Options of `delete`. */
export type DeleteOptions = Omit<WriteOptions, 'ttl'>;
/** Options of a write that has a condition. */
export interface ConditionalOptions extends FindOptions, CompareAndSetOptions {}
/** Options of `deleteIf`. */
export type DeleteIfOptions = Omit<ConditionalOptions, 'ttl'>;

export const FIND_OPTIONS: ReadonlySet<string> = new Set([...CALL_OPTIONS, 'consistency']);

export interface Context extends Binding {
  readonly storage: Storage;
  readonly levels: { readonly read?: unknown; readonly write?: unknown };
}

/** The client checks these values when it gets them. */
export function pickCallOptions({ timeout, signal, onTrace }: Unchecked): CallOptions {
  return { timeout, signal, onTrace } as CallOptions;
}

export function resolveOptions({ levels }: Context, use: 'read' | 'write', options: Unchecked): RequestOptions {
  const consistency = (options.consistency ?? levels[use]) as ConsistencyLevel | undefined;
  if (consistency !== undefined) return { ...pickCallOptions(options), consistency };
  throw new InvalidArgumentError(
    `A ${use} needs a consistency level, such as 'QUORUM': give the repository or the call one`,
  );
}

/** Names the mapper's method in an error, in place of the client's call underneath. */
export function labelError(operation: string, error: unknown, writes = false): unknown {
  if (!(error instanceof CassandraError)) return error;
  error.operation = operation;
  if (writes) error.outcome ??= 'not-applied';
  return error;
}

/** `work` starts before this returns. What it throws becomes a rejection. */
export async function runOperation<Result>(operation: string, work: () => Result | Promise<Result>, writes = false) {
  try {
    return await work();
  } catch (error) {
    throw labelError(operation, error, writes);
  }
}
