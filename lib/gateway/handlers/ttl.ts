// Thrift gives a column's TTL as it was written, and CQL only the time that is left. The timestamp tells the rest.

import { MAX_TTL } from '../../calls/options.js';
import type { Cell } from '../../model/cell.js';

/** What clients count their timestamps in: microseconds, milliseconds, seconds, nanoseconds and tenths of a microsecond. */
const UNITS_PER_SECOND = [1e6, 1e3, 1, 1e9, 1e7];
/** Seconds by which a client's clock may be ahead. */
const LEEWAY = 60;
/** The part of a second that a request may take to reach the server, or its reply to come back. */
const TRAVEL_TIME = 0.25;

/** The second of the write, if the timestamp is a time in some unit. No timestamp fits two of them. */
function findWriteTime(timestamp: bigint | undefined, expiry: number, now: number): number | undefined {
  const times = UNITS_PER_SECOND.map((unit) => Number(timestamp) / unit);
  return times.find((time) => time <= now + LEEWAY && time >= expiry - MAX_TTL - 1);
}

/** The TTL that a cell was written with, or where that cannot be told, the seconds that it has left. */
export function recoverTtl({ ttl, expiresAt, timestamp }: Cell, now = Date.now() / 1000): number | undefined {
  if (ttl !== undefined || expiresAt === undefined) return ttl;
  const expiry = expiresAt / 1000;
  const left = Math.max(1, expiry - Math.floor(now));
  const written = findWriteTime(timestamp, expiry, now);
  const estimate = written === undefined ? left : Math.max(left, expiry - Math.floor(written));
  // The server counts whole seconds. If one ended while the write or this read was on its way, the estimate is one too
  // high, and then a round number is the better guess.
  const isNearTurn = (written ?? 0) % 1 > 1 - TRAVEL_TIME || now % 1 < TRAVEL_TIME;
  return isNearTurn && estimate > 1 && estimate % 10 === 1 ? estimate - 1 : estimate;
}
