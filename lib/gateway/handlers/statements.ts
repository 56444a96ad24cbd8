// Runs clients' CQL statements. They go to the cluster as they are, but for what depends on the connection or the release.

import type { CqlReply, CqlStatement } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { InvalidRequestError } from '../../errors/index.js';
import { DEFAULT_SLOW_TIMEOUT } from '../../facades/calls/runner.js';
import { classifyStatement } from '../../operations/cql-statement.js';
import type { AnyType } from '../../types/type.js';
import { refuse } from '../calls/exceptions.js';
import type { ServedCall } from '../calls/served-call.js';
import type { PreparedStatement } from '../calls/prepared.js';
import { findUnalteredTable, modernise, parseUse } from './old-cql.js';
import { set_keyspace } from './session.js';
import { answerLocally, answerRefusedQuery } from './system-tables.js';

/** Characters of a `USE` or a change of the schema. The gateway has to read those itself, while other clients wait. */
const MAX_REWRITTEN_LENGTH = 256 * 1024;

const NO_REPLY: CqlReply = { columns: [], rows: [] };

/** Only reads are sent again after a failure. The client decides about all else. */
export function toCqlStatement(text: string, values: readonly Buffer[] = []): CqlStatement & { firstWord: string } {
  const traits = classifyStatement(text);
  const bind = ({ length }: readonly AnyType[]) => {
    if (length === values.length) return [...values];
    throw new InvalidRequestError(`The statement takes ${length} values, and got ${values.length}`);
  };
  const idempotent = traits.kind === 'read';
  return {
    ...traits,
    text,
    bind,
    valueCount: values.length,
    serialConsistency: undefined,
    idempotent,
  };
}

export async function findScope(served: ServedCall, keyspace: string | undefined, call: Call) {
  if (keyspace !== undefined && keyspace === served.session.keyspace) return served.checkKeyspace(call);
  return served.cluster.keyspace(keyspace);
}

/** Runs a statement in the keyspace that it was written for. */
export async function runText(
  served: ServedCall,
  { keyspace, text }: PreparedStatement,
  values: readonly Buffer[],
  call: Call,
): Promise<CqlReply> {
  const { capabilities } = served.cluster.backend;
  let statement = toCqlStatement(text, values);
  const isData = statement.kind === 'read' || statement.kind === 'write';
  if (text.length > MAX_REWRITTEN_LENGTH && (statement.firstWord === 'use' || !isData))
    refuse(`A statement that neither reads nor writes has at most ${MAX_REWRITTEN_LENGTH} characters`);
  // The cluster's connections are shared, so this must never reach them.
  if (statement.firstWord === 'use') {
    await set_keyspace(
      { keyspace: parseUse(text) ?? refuse('USE takes the name of a keyspace, and nothing else') },
      served,
    );
    return NO_REPLY;
  }
  const local = statement.kind === 'read' ? answerLocally(served, text, call) : undefined;
  if (local !== undefined) return local;
  const { backend } = await findScope(served, keyspace, call);
  if (isData) {
    return backend
      .cql({ ...statement, maxResultSize: served.settings.maxReplySize }, call)
      .catch((error: unknown) => answerRefusedQuery(text, error));
  }

  const modern = capabilities.reachesCassandra4 ? modernise(text) : text;
  const unaltered = modern === text ? undefined : findUnalteredTable(modern);
  if (unaltered !== undefined) {
    // This runs nothing, and fails if there is no such table.
    await backend.prepareCql(`SELECT * FROM ${unaltered}`, call);
    return NO_REPLY;
  }
  statement = toCqlStatement(modern, values);
  const slowCall = { ...call, timeout: DEFAULT_SLOW_TIMEOUT, deadline: served.startedAt + DEFAULT_SLOW_TIMEOUT };
  return backend.cql(statement, slowCall).finally(served.upstream.forgetSchema);
}
