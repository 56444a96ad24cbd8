import { isUtf8 } from 'node:buffer';
import { LENGTH_SIZE } from '../../../bytes/packed.js';
import type { Release } from '../../../cassandra/release.js';
import { quote } from '../../../errors/wording.js';
import type { CellList } from '../../../model/cell-list.js';
import type { ThriftFamily } from '../family.js';

/**
 * CQL calls the parts of a family `key`, `column1`, `value` and so on. In places the server looks a column's name up
 * among those first, and then finds no such column in the row.
 */
export function isCqlName(name: Buffer): boolean {
  return name.length <= 8 && /^(?:key|column|value)\d*$/.test(name.toString('latin1'));
}

/** For a filter the server makes a CQL column of the name, and Cassandra 3 drops the connection unless it is text. */
export function canBecomeCqlColumn(name: Buffer): boolean {
  return isUtf8(name) && !isCqlName(name);
}

/** Whether a sub-column has the name of one of its family's CQL columns, which may have been renamed. */
export function isNamedAsCqlColumn(name: Buffer, { cqlColumnNames = [] }: ThriftFamily): boolean {
  return cqlColumnNames.some((each) => each.equals(name));
}

/** The same for a list of cells. Every write of sub-columns calls it, so it compares the names in place. */
export function hasCellNamedAsCqlColumn({ pairs }: CellList, { cqlColumnNames = [] }: ThriftFamily): boolean {
  for (let at = pairs.start; at < pairs.end; at = pairs.findEnd(pairs.findEnd(at))) {
    const [start, end] = [at + LENGTH_SIZE, pairs.findEnd(at)];
    for (const name of cqlColumnNames) {
      if (name.length === end - start && name.compare(pairs.bytes, start, end) === 0) return true;
    }
  }
  return false;
}

/** Cassandra 3.0 takes such a sub-column for the CQL column, and reports its internal error as a timeout. */
export function checkSubColumnName(name: Buffer, family: ThriftFamily, release: Release): void {
  if (!isNamedAsCqlColumn(name, family)) return;
  const column = quote(name.toString());
  const advice = `In ${quote(family.name)} that is ${column}. Give the sub-column another name, or upgrade the cluster`;
  release.require('subColumnsNamedAsCql', advice);
}
