import type { FamilyHandle } from '../../model/layout.js';
import { writeUsingTimestamp } from './mappings/cell-address.js';
import { CqlRowsMapping } from './mappings/cql-rows.js';
import { DeclaredMapping } from './mappings/declared.js';
import { HiddenMapping } from './mappings/hidden.js';
import { SplitNamesMapping } from './mappings/split-names.js';
import { SuperMapMapping } from './mappings/super-map.js';
import { SuperRowsMapping } from './mappings/super-rows.js';
import type { TableMapping } from './mappings/table-mapping.js';
import { WholeNamesMapping } from './mappings/whole-names.js';
import type { Statement } from './statement.js';
import { type Table, writeKeyClause } from './tables/table.js';

/** A family as the CQL back end describes it, with its table and the statements on it. */
export interface CqlFamily extends FamilyHandle {
  readonly backend: 'cql';
  readonly table: Table;
  readonly mapping: TableMapping;
  readonly deleteRow: Statement;
}

export function createCqlFamily(table: Table): CqlFamily {
  const text = `DELETE FROM ${table.id}${writeUsingTimestamp(table)} WHERE ${writeKeyClause(table)}`;
  return {
    ...table.layout,
    backend: 'cql',
    retiredSettings: table.retiredSettings,
    table,
    mapping: createMapping(table),
    deleteRow: { text, view: table.view },
  };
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
    case 'cqlRows':
      return new CqlRowsMapping(table, storage);
    case 'superMap':
      return new SuperMapMapping(table, storage);
  }
}
