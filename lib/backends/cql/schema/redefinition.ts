// Works out how a table comes to hold another definition of its family. CQL changes no column's type, so a new type is
// only noted in the marker, and that takes a column which can hold its values.

import { canHold } from '../../../model/compatibility.js';
import { type DeclaredColumn, type FamilyLayout, type FamilySettings, findDeclared } from '../../../model/layout.js';
import type { AnyType } from '../../../types/index.js';
import { createFamilyError } from '../../family-rules/new-families.js';
import type { LiveTable } from '../tables/live-table.js';
import { formatMarker, type MarkedColumn, type Marker, parseMarker } from '../tables/marker.js';
import { findDeclarations, findTypes } from '../tables/recognise.js';
import type { Storage, Table } from '../tables/table.js';
import { nameStaticColumn, renameDateTypes, toMarkedColumn } from './definitions.js';

export interface Redefinition {
  /** As it is to be stored, or empty. */
  readonly marker: string;
  readonly droppedIndexes: readonly string[];
  /** The columns that get a static column. */
  readonly added: readonly DeclaredColumn[];
  /** The columns that get an index. */
  readonly indexed: readonly DeclaredColumn[];
}

const MARKED_LAYOUTS: Readonly<Record<Exclude<Storage['kind'], 'cqlRows'>, Marker['layout']>> = {
  wholeNames: 'standard',
  hidden: 'standard',
  splitNames: 'composite',
  superRows: 'super',
  superMap: 'super',
};

const COPY = 'Create a family with this definition, and copy the data to it';

function checkHolds({ layout }: Table, what: string, stored: AnyType, wanted: AnyType): void {
  if (canHold(stored, wanted)) return;
  throw createFamilyError(
    layout.name,
    `${what} lies in a CQL column of ${stored.notation}, which cannot become ${wanted.notation}. ${COPY}`,
  );
}

/** The type to note in the marker. */
function markType(table: Table, what: 'key' | 'validator', stored: AnyType, wanted: FamilyLayout): string | undefined {
  if (wanted[what].notation === table.layout[what].notation) return undefined;
  checkHolds(table, what === 'key' ? 'the key' : 'the value', stored, wanted[what]);
  return wanted[what].notation;
}

function checkTakesStaticColumn({ layout, storage, isCompact, hidesAfterUpgrade, id }: Table): void {
  const need = 'an index, or a type that the value column cannot hold, needs a CQL column of its own';
  if (storage.kind !== 'wholeNames' && storage.kind !== 'hidden') {
    throw createFamilyError(layout.name, `${need}, and this table has no place for one. ${COPY}`);
  }
  if (!isCompact) return;
  const orThrift = hidesAfterUpgrade ? ', or make the change over thrift://' : '';
  throw createFamilyError(layout.name, `${need}. First run ALTER TABLE ${id} DROP COMPACT STORAGE${orThrift}`);
}

function planColumns(live: LiveTable, table: Table, old: Marker | undefined, wanted: FamilyLayout) {
  const held = findDeclarations(live, table.storage, old).flatMap(({ column, ...rest }) =>
    column ? { ...rest, column } : [],
  );
  const valueType = findTypes(live, table.storage).validator;
  // Where other declared columns have CQL columns, statements expect to find a new one by its name too.
  const prefersStatic = table.storage.kind === 'wholeNames' && !table.isCompact && table.dedicated.length > 0;
  const added: DeclaredColumn[] = [];
  const marked = wanted.declared.map((declared): MarkedColumn => {
    const own = held.find(({ name }) => name.equals(declared.name));
    if (own) {
      if (own.type.notation !== declared.type.notation)
        checkHolds(table, 'a declared column', own.column.type, declared.type);
      return toMarkedColumn(declared, own.column.name);
    }
    const fitsValueColumn = table.storage.kind !== 'hidden' && canHold(valueType, declared.type);
    if (fitsValueColumn && !declared.index && !prefersStatic) return toMarkedColumn(declared, undefined);
    checkTakesStaticColumn(table);
    added.push(declared);
    return toMarkedColumn(declared, nameStaticColumn(declared));
  });
  const left = held.filter(({ name }) => !findDeclared(wanted, name));
  return {
    added,
    marked: [...marked, ...left.map((each) => ({ ...toMarkedColumn(each, each.column.name), undeclared: true }))],
  };
}

/** Whether an index that exists is the wanted one. One that is wanted without a name may have any. */
function keepsIndex(current: DeclaredColumn | undefined, wanted: DeclaredColumn | undefined): boolean {
  return !!current?.index && !!wanted?.index && (wanted.index.name ?? current.index.name) === current.index.name;
}

/** Throws, before anything is changed, if the table cannot hold the definition. */
export function planRedefinition(
  live: LiveTable,
  table: Table,
  wanted: FamilyLayout,
  retired: FamilySettings | undefined,
): Redefinition {
  const { layout, storage } = table;
  if (storage.kind === 'cqlRows')
    throw createFamilyError(layout.name, 'it is a CQL3 table. Change it with ALTER TABLE');
  const old = parseMarker(live.comment.marker, live.name);
  const { added, marked } = planColumns(live, table, old, wanted);
  const indexed = wanted.declared.filter(
    (column) => column.index && !keepsIndex(findDeclared(layout, column.name), column),
  );
  const isStored = ({ name }: DeclaredColumn) => [...table.dedicated, ...added].some((each) => each.name.equals(name));
  if (!indexed.every(isStored)) checkTakesStaticColumn(table);
  const dropped = layout.declared.filter(
    (column) => column.index && !keepsIndex(column, findDeclared(wanted, column.name)),
  );

  const marker: Marker = {
    ...(old ?? { layout: MARKED_LAYOUTS[storage.kind] }),
    key: markType(table, 'key', live.key.length === 1 ? live.key[0]!.type : layout.key, wanted) ?? old?.key,
    value: markType(table, 'validator', findTypes(live, storage).validator, wanted) ?? old?.value,
    declared: marked.length > 0 ? marked : undefined,
    noStrays: added.length > 0 ? undefined : old?.noStrays,
    retired,
  };
  const saysNothing = old === undefined && [marker.key, marker.value, marker.declared, retired].every((each) => !each);
  return {
    marker: saysNothing ? '' : formatMarker(marker),
    droppedIndexes: dropped.flatMap(({ index }) => index?.name ?? []),
    added,
    indexed,
  };
}

/** The redefinition that adds these declarations and indexes, and keeps all else. */
export function planAdditions(live: LiveTable, table: Table, columns: readonly DeclaredColumn[]): Redefinition {
  const { layout } = table;
  const unchanged = { marker: live.comment.marker, droppedIndexes: [], added: [], indexed: [] };
  if (columns.length === 0) return unchanged;
  const given = renameDateTypes({ ...layout, declared: columns });
  const kept = layout.declared.map((known) => ({
    ...known,
    index: known.index ?? findDeclared(given, known.name)?.index,
  }));
  const fresh = given.declared.filter(({ name }) => !findDeclared(layout, name));
  const plan = planRedefinition(live, table, { ...layout, declared: [...kept, ...fresh] }, table.retiredSettings);
  // An index alone needs no marker, which Thrift would show in the comment of a table that it shares.
  return fresh.length === 0 && plan.added.length === 0 ? { ...unchanged, indexed: plan.indexed } : plan;
}
