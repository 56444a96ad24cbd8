import { CassandraError, DeadlineExceededError, UnauthorizedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { type Call, pause } from '../../../model/call.js';
import type { Link } from '../link/index.js';
import { DESCRIBE, type Transport } from '../transport.js';
import { Catalogue } from './catalogue.js';

const PAUSE = 50;

/** Each node builds a new index in the background. Meanwhile Cassandra 3 fails queries, and Cassandra 2 misses rows. */
export async function awaitIndex(link: Link, transport: Transport, family: string, index: string, call: Call) {
  const isBuiltOn = (address: string) =>
    transport.run({ ...DESCRIBE, prefer: [address], anyDatacenter: true }, call, (session) =>
      new Catalogue(session, transport.keyspace ?? '').isIndexBuilt(family, index),
    );
  try {
    for (const { address } of link.stats().nodes.filter(({ state }) => state === 'up')) {
      while (!(await isBuiltOn(address))) await pause(call, PAUSE);
    }
  } catch (cause) {
    // The table that tells is closed to a user without a grant on the system keyspace.
    if (cause instanceof UnauthorizedError) return;
    const message = `The index ${quote(index)} was created, but is still being built after ${call.timeout} ms`;
    const error = cause instanceof DeadlineExceededError ? new DeadlineExceededError(message, { cause }) : cause;
    if (error instanceof CassandraError) error.outcome = 'unknown';
    throw error;
  }
}
