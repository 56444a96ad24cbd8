import { tracingChannel } from 'node:diagnostics_channel';
import type { Debugger } from 'debug';
import type { Call } from '../../calls/call.js';
import { CassandraError } from '../../errors/index.js';

/** The message on the tracing channel `teledamus:call`. It holds no key, name, value or result. */
export interface CallTrace {
  /** The operation and its target, as OpenTelemetry names a span. */
  readonly name: string;
  /** Under OpenTelemetry's names. The node and the error's type are added when the call ends. */
  readonly attributes: Record<string, string | number | boolean>;
  /** What the call rejected with. It is set before the channel's `error` event. */
  error?: unknown;
}

/** What a call is about. */
export interface CallSubject {
  readonly keyspace: string | undefined;
  readonly family: string | undefined;
  readonly batchSize: number | undefined;
  readonly queryText: string | undefined;
}

export const callChannel = tracingChannel<unknown, CallTrace>('teledamus:call');

const QUOTED_NAME = /"(?:[^"]|"")*"?/;
const LITERALS = [
  /'(?:[^']|'')*'?/,
  /\$\$[^]*?(?:\$\$|$)/,
  /(?:--|\/\/).*|\/\*[^]*?(?:\*\/|$)/,
  /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/,
  /\b(?:\d[\w.]*|true\b|false\b)/,
];
const NAME_OR_LITERAL = new RegExp([QUOTED_NAME, ...LITERALS].map(({ source }) => source).join('|'), 'gi');
const MAX_QUERY_TEXT = 4096;

/** A statement may spell out values, and `CREATE ROLE` a password. */
export function redactLiterals(text: string): string {
  return text.slice(0, MAX_QUERY_TEXT).replace(NAME_OR_LITERAL, (token) => (token.startsWith('"') ? token : '?'));
}

function addAttributes(trace: CallTrace, attributes: Record<string, string | number | undefined>): void {
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) trace.attributes[name] = value;
}

export async function traceCall<Result>(
  call: Call,
  subject: CallSubject,
  work: () => Promise<Result>,
): Promise<Result> {
  const target = subject.family ?? subject.keyspace;
  const trace: CallTrace = { name: target ? `${call.operation} ${target}` : call.operation, attributes: {} };
  addAttributes(trace, {
    'db.system.name': 'cassandra',
    'db.namespace': subject.keyspace,
    'db.collection.name': subject.family,
    'db.operation.name': call.operation,
    'db.operation.batch.size': subject.batchSize === 1 ? undefined : subject.batchSize,
    'db.query.text': subject.queryText && redactLiterals(subject.queryText),
    'cassandra.consistency.level': call.consistency?.toLowerCase(),
  });

  // The channel publishes what the traced function returns, so the result goes around it.
  let result!: Result;
  const workAndNote = async () => {
    try {
      result = await work();
    } catch (error) {
      addAttributes(trace, { 'error.type': error instanceof CassandraError ? error.code : '_OTHER' });
      throw error;
    } finally {
      const { host, port, datacenter } = call.node ?? {};
      addAttributes(trace, { 'server.address': host, 'server.port': port, 'cassandra.coordinator.dc': datacenter });
      addAttributes(trace, { 'network.peer.address': host, 'network.peer.port': port });
    }
  };
  await callChannel.tracePromise(workAndNote, trace);
  return result;
}

/** Loaded at the first failure, since it would be a quarter of the time that importing the package takes. */
let logger: Promise<Debugger> | undefined;

export function logFailure({ operation, code, attempts }: CassandraError): void {
  logger ??= import('debug').then(({ default: createDebug }) => createDebug('teledamus:call'));
  // A line that cannot be printed is no reason to end the process.
  logger
    .then((debug) => debug('%s failed with %s after %d attempts', operation, code, attempts.length))
    .catch(() => {});
}
