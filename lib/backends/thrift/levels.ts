import { ConsistencyLevel } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';

/** The call's level on the wire. Only calls that touch no data come without one, and the server ignores it there. */
export function toWireLevel({ consistency }: Call): ConsistencyLevel {
  return ConsistencyLevel[consistency ?? 'ONE'];
}
