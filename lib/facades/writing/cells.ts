// The columns of a write, from a caller's values to a list of cells with distinct names.

import { CellList, type CellWrite } from '../../model/cell-list.js';
import { isNameLength, type NameCodec } from '../../model/codecs.js';
import type { ColumnCodecs } from '../../model/family-codec.js';
import { LENGTH_SIZE, type Packable, PackedBytes } from '../../bytes/packed.js';
import type { ColumnsInput } from './steps.js';

function hasStorableNames(pairs: PackedBytes): boolean {
  for (let at = pairs.start; at < pairs.end; ) {
    const end = pairs.findEnd(at);
    if (!isNameLength(end - at - LENGTH_SIZE)) return false;
    at = pairs.findEnd(end);
  }
  return true;
}

/** Bytes under types that take them as they are have been encoded since they were copied. */
function encode(given: ColumnsInput['pairs'], { names, values }: ColumnCodecs): PackedBytes {
  if (given instanceof PackedBytes && names.keepsBytes && values.keepsBytes && hasStorableNames(given)) return given;
  const items: unknown[] = given.unpack();
  for (let index = 0; index < items.length; index += 2) {
    const name = names.toPackable(items[index]);
    items[index] = name;
    items[index + 1] = values.toPackable(name, items[index + 1]);
  }
  return PackedBytes.from(items as Packable[]);
}

/** Compares the names whose lengths lie at two offsets. */
function compareAt(pairs: PackedBytes, one: number, other: number, { order }: NameCodec): number {
  const { bytes } = pairs;
  return order.compareSpans(
    bytes,
    one + LENGTH_SIZE,
    pairs.findEnd(one),
    bytes,
    other + LENGTH_SIZE,
    pairs.findEnd(other),
  );
}

function ascends(pairs: PackedBytes, { order }: NameCodec): boolean {
  const { bytes } = pairs;
  let start = pairs.start + LENGTH_SIZE;
  let end = pairs.findEnd(pairs.start);
  for (let at = pairs.findEnd(end); at < pairs.end; at = pairs.findEnd(end)) {
    const nextEnd = pairs.findEnd(at);
    if (order.compareSpans(bytes, start, end, bytes, at + LENGTH_SIZE, nextEnd) >= 0) return false;
    start = at + LENGTH_SIZE;
    end = nextEnd;
  }
  return true;
}

function repeatsName(pairs: PackedBytes, names: NameCodec): boolean {
  if (pairs.count <= 2 || ascends(pairs, names)) return false;
  const offsets: number[] = [];
  for (let at = pairs.start; at < pairs.end; at = pairs.findEnd(pairs.findEnd(at))) offsets.push(at);
  offsets.sort((one, other) => compareAt(pairs, one, other, names));
  return offsets.some((at, index) => index > 0 && compareAt(pairs, offsets[index - 1]!, at, names) === 0);
}

/** Of two cells with one name and timestamp the server keeps the greater value, where a caller expects the later. */
function lastOfEachName(cells: CellWrite[], { order }: NameCodec): CellWrite[] {
  const byName = (a: CellWrite, b: CellWrite) => order.compare(a.name, b.name);
  return cells.sort(byName).filter((cell, index) => {
    for (let later = index + 1; later < cells.length; later++) {
      const other = cells[later]!;
      if (byName(cell, other) !== 0) break;
      if (other.timestamp >= cell.timestamp) return false;
    }
    return true;
  });
}

export function cellsOf(
  columns: ColumnsInput,
  level: ColumnCodecs,
  timestamp: bigint,
  ttl: number | undefined,
): CellList {
  const cells = new CellList(encode(columns.pairs, level), timestamp, ttl, columns.cellAttributes);
  return repeatsName(cells.pairs, level.names) ? CellList.from(lastOfEachName(cells.toArray(), level.names)) : cells;
}
