// An empty bound means "open", but the server checks it as a name, and some comparators take no empty name.

import { MAX_NAME_BYTES } from '../../../cassandra/limits.js';
import { UnsupportedError } from '../../../errors/index.js';
import type { AnyType, Side } from '../../../types/type.js';
import { getSequence } from './neighbours.js';

export const OPEN: Buffer = Buffer.alloc(0);

const REFUSING_SCALARS = new Set(['ByteType', 'ShortType', 'SimpleDateType', 'TimeType', 'DurationType']);

function refusesEmpty({ shape }: AnyType): boolean {
  if (shape.kind === 'reversed' || shape.kind === 'frozen') return refusesEmpty(shape.of);
  return shape.kind === 'scalar' ? REFUSING_SCALARS.has(shape.className) : shape.kind === 'list';
}

/** A bound that is not empty, and leaves out no name on its side. */
export function getExtremeBound(order: AnyType, side: Side, room = MAX_NAME_BYTES): Buffer {
  const bound = getSequence(order)[side === 'low' ? 'first' : 'last'](room);
  if (bound !== undefined) return bound;
  throw new UnsupportedError(
    `This server takes no open bound here, and ${order.notation} has no ${side}est value to put in its place. ` +
      'Give the slice both a start and a finish',
  );
}

export function getOpenBound(order: AnyType, side: Side): Buffer {
  return refusesEmpty(order) ? getExtremeBound(order, side) : OPEN;
}
