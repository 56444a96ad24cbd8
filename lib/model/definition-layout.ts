import { toMapKey } from '../bytes/bytes-map.js';
import { ConfigurationError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import { types, withoutReversal } from '../types/index.js';
import { NameCodec } from './codecs.js';
import { defineFamily, type FamilyDefinition, isCounter } from './definition.js';
import { getLiveTypes } from './family-codec.js';
import type { DeclaredColumn, FamilyLayout } from './layout.js';

/** What to declare to the server; a definition says so itself, and `createFamily` may say otherwise. */
export type Declarations = Pick<FamilyDefinition, 'indexes' | 'declareColumns'>;

/** The family that a definition creates. */
export function toLayout(definition: FamilyDefinition, declarations: Declarations = definition): FamilyLayout {
  const { key, name, subName, value } = definition.types;
  const names = new NameCodec(definition.name, 'column name', subName ?? name);
  const columns = new Map<string, DeclaredColumn>();
  for (const [column, type] of definition.columns) {
    const bytes = names.encode(column);
    columns.set(toMapKey(bytes), { name: bytes, type });
  }
  for (const column of declarations.indexes) {
    const bytes = names.encode(column);
    columns.set(toMapKey(bytes), { name: bytes, type: columns.get(toMapKey(bytes))?.type ?? value, index: {} });
  }

  const isDeclared = (column: DeclaredColumn) => declarations.declareColumns || column.index !== undefined;
  const all = [...columns.values()];
  const oneValidatorFits = all.every((column) => isDeclared(column) || column.type.notation === value.notation);
  return {
    name: definition.name,
    key,
    comparator: name,
    subComparator: subName,
    validator: oneValidatorFits ? value : types.bytes,
    counter: isCounter(value),
    declared: all.filter(isDeclared),
    settings: definition.settings,
  };
}

/** The definition that would create this family again. */
export function toDefinition(layout: FamilyLayout): FamilyDefinition {
  const nameOf = (column: DeclaredColumn) => (layout.subComparator ?? layout.comparator).decode(column.name);
  return defineFamily(layout.name, {
    ...getLiveTypes(layout),
    columns: layout.declared.map((column) => [nameOf(column), column.type] as const),
    indexes: layout.declared.filter((column) => column.index).map(nameOf),
    declareColumns: layout.declared.length > 0,
    settings: layout.settings,
  });
}

function createRefusal({ name }: FamilyLayout, reason: string): ConfigurationError {
  return new ConfigurationError(`Family ${quote(name)}: ${reason}`);
}

/** Refuses what the server would turn into another kind of table, or cannot do. */
export function checkLayout(layout: FamilyLayout): void {
  const isComposite = withoutReversal(layout.subComparator ?? layout.comparator).shape.kind === 'composite';
  if (isComposite && layout.declared.length > 0) {
    throw createRefusal(
      layout,
      'columns cannot be declared or indexed under a composite name, since the server would make a CQL3 table of it. ' +
        'Without indexes and declareColumns, `columns` still types their values in the client',
    );
  }
  checkKindOfFamily(layout);
}

/** Refuses what super columns or counters rule out. */
export function checkKindOfFamily(layout: FamilyLayout): void {
  const refuse = (reason: string) => createRefusal(layout, reason);
  const isIndexed = layout.declared.some((column) => column.index);
  if (isIndexed && layout.subComparator) throw refuse('sub-columns cannot be indexed');
  if (isIndexed && layout.counter) throw refuse('counters cannot be indexed');
  if (layout.counter && layout.settings.defaultTtl) throw refuse('counters cannot expire, so it takes no defaultTtl');
  if (layout.declared.some((column) => isCounter(column.type) !== layout.counter)) {
    throw refuse('either all values are counters or none is');
  }
}
