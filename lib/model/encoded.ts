// Stored bytes on their way back to the server. The mapper sends a key or a value this way when no JavaScript value
// would encode to the same bytes: a timestamp beyond the range of Date, say, or an integer with leading zeros.

import { toCodec } from '../types/codec.js';
import type { AnyType } from '../types/type.js';
import { AcceptingEncoded } from '../types/wrappers.js';

export { Encoded } from '../types/wrappers.js';

/** The same type, which also takes an `Encoded`. `db.cql` takes one for any bound value. */
export function acceptEncoded(type: AnyType): AnyType {
  return new AcceptingEncoded(toCodec(type, 'acceptEncoded'));
}
