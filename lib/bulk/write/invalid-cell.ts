import { DecodeError, type FamilyDefinition } from '../../index.js';
import type { Cell, Piece } from '../common/cells.js';
import { getCellNameType, createValueTypeLookup } from '../common/family.js';

const MAX_NAME_BYTES = 0xffff;
const MAX_INDEXED_VALUE_BYTES = 0xffff;

/**
 * A refused row, cut down to the first cell that the live schema does not allow, or whole if there is none. Sending
 * parts of the row would find the cell too, but would leave the row half written.
 */
export function narrowToInvalidCell(live: FamilyDefinition, piece: Piece): Piece {
  const names = getCellNameType(live);
  const findValueType = createValueTypeLookup(live);
  const indexed = live.indexes.map((name) => names.encode(name));
  const isInvalid = ({ superName, name, value }: Cell) => {
    if (name.length === 0 || name.length > MAX_NAME_BYTES) return true;
    if (value.length >= MAX_INDEXED_VALUE_BYTES && indexed.some((each) => each.equals(name))) return true;
    try {
      if (superName) live.types.name.decode(superName);
      names.decode(name);
      findValueType(name).decode(value);
      return false;
    } catch (error) {
      return error instanceof DecodeError;
    }
  };
  const invalid = piece.cells.find(isInvalid);
  return invalid ? { ...piece, cells: [invalid] } : piece;
}
