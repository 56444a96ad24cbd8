import { randomBytes } from 'node:crypto';
import {
  type CassandraCluster,
  type CassandraNode,
  type ClusterOptions,
  DEFAULT_VERSION,
  findSharedNode,
  type NodeOptions,
  Server,
  sharedNode,
  startCluster,
  startNode,
  type Version,
} from '../../tools/cassandra/index.js';
import { beforeOrSkip } from './prerequisites.js';

/** The node of a version that all specs share. Never stop it, and drop what you create on it. */
export function useServer(version: Version = DEFAULT_VERSION): Server {
  return new Server(started(`Cassandra ${version}`, () => sharedNode(version)));
}

/**
 * The same for a version that few specs use. Unless such a node is up already, it lives only as long as the enclosing
 * `describe`, so that the matrix does not hold the memory of every version at once.
 */
export function useShortLivedServer(version: Version): Server {
  const start = async (suite: Mocha.Suite) =>
    (await findSharedNode(version)) ?? removeAfter(suite, `Cassandra ${version}`, await startNode({ version }));
  return new Server(started(`Cassandra ${version}`, start));
}

/** A node for the enclosing `describe` alone. Call the result, in a hook or a test, to get it. */
export function useNode(options?: NodeOptions): () => CassandraNode {
  return startedAndRemoved('a private node', () => startNode(options));
}

/** A cluster for the enclosing `describe` alone. Call the result, in a hook or a test, to get it. */
export function useCluster(options?: ClusterOptions): () => CassandraCluster {
  return startedAndRemoved('a cluster', () => startCluster(options));
}

/** A keyspace name that no other spec or run uses. */
export function uniqueName(prefix = 'spec'): string {
  return `${prefix}_${randomBytes(5).toString('hex')}`;
}

function started<T>(what: string, start: (suite: Mocha.Suite) => Promise<T>): () => T {
  let value: T | undefined;
  beforeOrSkip(`start ${what}`, async (suite) => (value = await start(suite)));
  return () => {
    if (!value) throw new Error(`${what} has not started: use it in a hook or a test, not in the body of a describe.`);
    return value;
  };
}

function startedAndRemoved<T extends AsyncDisposable>(what: string, start: () => Promise<T>): () => T {
  return started(what, async (suite) => removeAfter(suite, what, await start()));
}

/** Called from a `before` hook, so that the removal follows the spec's own `after` hooks, which may still need the node. */
function removeAfter<T extends AsyncDisposable>(suite: Mocha.Suite, what: string, value: T): T {
  suite.afterAll(`remove ${what}`, () => value[Symbol.asyncDispose]());
  return value;
}
