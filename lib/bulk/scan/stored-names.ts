// A scan goes on from the bytes that it last saw. Going on from their value would fail where they do not decode, and
// would skip all that lies under a composite prefix.

import { type AnyType, type Bounds, type Predicate, types } from '../../index.js';

/** A key or name exactly as it is stored. */
export class Stored {
  constructor(readonly bytes: Buffer) {}
}

/** Reads and writes as `type` does, and takes `Stored` too. */
export function orStored(type: AnyType): AnyType {
  return types.custom({
    base: types.bytes,
    encode: (value: unknown) => (value instanceof Stored ? value.bytes : type.encode(value)),
    decode: (bytes) => type.decode(bytes),
  });
}

/** The far end of a slice under `type`, as a bound for `orStored(type)`. */
export function farEndOf({ finish, finishBefore, reversed }: Predicate, type: AnyType): Bounds<Stored> {
  if (finish === undefined && finishBefore === undefined) return {};
  const included = finish !== undefined;
  const { bytes, inclusive } = type.bound(included ? finish : finishBefore, reversed ? 'low' : 'high', included);
  return inclusive ? { finish: new Stored(bytes) } : { finishBefore: new Stored(bytes) };
}
