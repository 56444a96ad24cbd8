import { Cassandra, type SetKeyspaceArgs } from '../../../../gen-thrift/index.js';
import { type Call, createAbortError } from '../../../calls/call.js';
import type { Progress } from '../../../pool/contracts.js';
import type { Method } from '../../../wire/method.js';
import type { Channel } from './channel.js';

/** These name their keyspace or need none, and so work while it does not exist. */
const KEYSPACE_FREE = /^(describe_(?!splits)|system_\w+_keyspace$|set_keyspace$)/;
/** The server starts no trace for these, and would keep it for whichever call came next. */
const UNTRACED = /^(describe_|system_|set_|prepare_)/;

/** A call that is being made in a keyspace, or in none. */
export interface Errand {
  readonly keyspace: string | undefined;
  readonly call: Call;
}

/** Whether the connection can take the call as it is, and stays as it is. */
export function isReady(channel: Channel, errand: Errand, { name }: Method<never, unknown>): boolean {
  return channel.keyspace === errand.keyspace && errand.call.onTrace === undefined && name !== 'set_keyspace';
}

/** Makes one Thrift call for an errand, first putting the connection in the state that it needs. */
export function callOn<Args, Result>(
  channel: Channel,
  errand: Errand,
  progress: Progress,
  method: Method<Args, Result>,
  args: Args,
): Promise<Result> {
  if (isReady(channel, errand, method) && !progress.abandoned) return channel.wire.call(method, args, progress);
  return prepareAndCall(channel, errand, progress, method, args);
}

async function prepareAndCall<Args, Result>(
  channel: Channel,
  { keyspace, call }: Errand,
  progress: Progress,
  method: Method<Args, Result>,
  args: Args,
): Promise<Result> {
  // Once the caller has been told that nothing was sent, nothing may be. The connection may be another's by now, too.
  const checkWanted = () => {
    if (progress.abandoned) throw createAbortError(call);
  };
  checkWanted();
  if (channel.keyspace !== keyspace && !KEYSPACE_FREE.test(method.name)) {
    if (keyspace === undefined) await channel.leaveKeyspace();
    else await channel.wire.call(Cassandra.set_keyspace, { keyspace });
    channel.keyspace = keyspace;
    checkWanted();
  }
  if (call.onTrace !== undefined && !UNTRACED.test(method.name)) {
    call.onTrace(formatUuid(await channel.wire.call(Cassandra.trace_next_query, {})));
    checkWanted();
  }
  const result = await channel.wire.call(method, args, progress);
  if (method.name === 'set_keyspace') channel.keyspace = (args as SetKeyspaceArgs).keyspace;
  return result;
}

function formatUuid(bytes: Buffer): string {
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
