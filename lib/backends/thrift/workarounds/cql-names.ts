import { isUtf8 } from 'node:buffer';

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
