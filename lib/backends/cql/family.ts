import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilyLayout } from '../../model/layout.js';
import { DeclaredMapping } from './mappings/declared.js';
import type { TableMapping } from './mappings/table-mapping.js';
import { HiddenMapping } from './mappings/hidden.js';
import { writeUsingTimestamp } from './mappings/cell-address.js';
import { SplitNamesMapping } from './mappings/split-names.js';
import { SuperMapMapping } from './mappings/super-map.js';
import { SuperRowsMapping } from './mappings/super-rows.js';
import { WholeNamesMapping } from './mappings/whole-names.js';
import type { Statement } from './statement.js';
import { writeKeyClause, type Table } from './tables/table.js';

/** A family as this back end works on it. */
export interface StoredFamily {
  readonly table: Table;
  readonly mapping: TableMapping;
  readonly deleteRow: Statement;
}

const families = new WeakMap<FamilyLayout, StoredFamily>();

/** Gives the table's layout, by which `storedAs` then finds it. */
export function register(table: Table): FamilyLayout {
  const text = `DELETE FROM ${table.id}${writeUsingTimestamp(table)} WHERE ${writeKeyClause(table)}`;
  families.set(table.layout, { table, mapping: createMapping(table), deleteRow: { text, view: table.view } });
  return table.layout;
}

export function storedAs(layout: FamilyLayout): StoredFamily {
  const family = families.get(layout);
  if (family !== undefined) return family;
  throw new InvalidArgumentError(`The layout of ${quote(layout.name)} did not come from describeFamily`);
}

function createMapping(table: Table): TableMapping {
  const { storage } = table;
  const withDeclared = (mapping: TableMapping) =>
    table.dedicated.length > 0 ? new DeclaredMapping(table, mapping) : mapping;
  switch (storage.kind) {
    case 'wholeNames':
      return withDeclared(new WholeNamesMapping(table, storage));
    case 'splitNames':
      return new SplitNamesMapping(table, storage);
    case 'hidden':
      return withDeclared(new HiddenMapping(table));
    case 'superRows':
      return new SuperRowsMapping(table, storage);
    case 'superMap':
      return new SuperMapMapping(table, storage);
  }
}
