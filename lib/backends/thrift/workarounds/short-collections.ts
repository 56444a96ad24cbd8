// Over Thrift, Cassandra 2 frames CQL collections with 16-bit counts and lengths. That holds for the outermost level
// of any bound collection, and of any result that is not frozen. All that lies deeper has 32 bits, as in Cassandra 3.

import { ProtocolError, UnsupportedError } from '../../../errors/index.js';
import type { AnyType } from '../../../types/type.js';

type Width = 2 | 4;

const isCollection = ({ shape }: AnyType) => shape.kind === 'list' || shape.kind === 'set' || shape.kind === 'map';

function reframe(bytes: Buffer, from: Width, to: Width): Buffer {
  const pieces: Buffer[] = [];
  let at = 0;
  const take = (length: number) => {
    if (length > bytes.length - at) throw new ProtocolError('The reply is malformed: a collection is cut short');
    return bytes.subarray(at, (at += length));
  };
  const copySize = () => {
    const size = take(from).readUIntBE(0, from);
    if (size >= 2 ** (8 * to)) {
      throw new UnsupportedError(
        'Over Thrift, Cassandra 2 takes collections of at most 65,535 elements of at most 65,535 bytes each. ' +
          'Split the collection, or use a blob',
      );
    }
    const piece = Buffer.allocUnsafe(to);
    piece.writeUIntBE(size, 0, to);
    pieces.push(piece);
    return size;
  };
  if (bytes.length > 0) copySize();
  while (at < bytes.length) pieces.push(take(copySize()));
  return Buffer.concat(pieces);
}

export function narrowBoundValue(value: Buffer, type: AnyType): Buffer {
  return isCollection(type.shape.kind === 'frozen' ? type.shape.of : type) ? reframe(value, 4, 2) : value;
}

export function widenResult(value: Buffer, type: AnyType): Buffer {
  return isCollection(type) ? reframe(value, 2, 4) : value;
}
