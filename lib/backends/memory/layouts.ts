// Turns the layout that a caller asks for into the one that a server would store and describe.

import { listShapes } from '../../cassandra/type-parts.js';
import { ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { DeclaredColumn, FamilyLayout } from '../../model/layout.js';
import { type AnyType, parseType } from '../../types/index.js';
import type { Shape } from '../../types/type.js';
import { renameDateType, toStoredNotation } from '../family-rules/new-families.js';
import { mergeSettings } from './settings.js';

const hasDuration = (type: AnyType) =>
  listShapes(type).some((shape) => shape.kind === 'scalar' && shape.className === 'DurationType');

function sortsDurations(shape: Shape): boolean {
  return shape.kind === 'set' ? hasDuration(shape.of) : shape.kind === 'map' && hasDuration(shape.key);
}

/** A server gets only a type's notation, so a caller's own codecs are dropped. 3.11 also renames DateType. */
function toStoredType(type: AnyType, keyspace: string): AnyType {
  const unknown = listShapes(type).find((shape) => shape.kind === 'unknown');
  if (unknown) {
    throw new ConfigurationError(
      `memory:// cannot order or validate the class ${quote(unknown.text)}; use types.bytes`,
    );
  }
  if (listShapes(type).some(sortsDurations))
    throw new ConfigurationError('Durations cannot be in a set, or keys of a map');
  return renameDateType(parseType(toStoredNotation(type, keyspace)));
}

/** `taken` has the keyspace's index names; this column's is added to it. */
export function toStoredColumn(
  column: DeclaredColumn,
  layout: FamilyLayout,
  keyspace: string,
  taken: Set<string>,
): DeclaredColumn {
  const stored = { name: Buffer.from(column.name), type: toStoredType(column.type, keyspace) };
  if (column.index === undefined) return stored;
  const name = column.index.name ?? chooseIndexName(layout, column.name, taken);
  taken.add(name);
  return { ...stored, index: { name } };
}

function chooseIndexName({ name: family, comparator }: FamilyLayout, column: Buffer, taken: Set<string>): string {
  const isText = comparator.cql === 'text' || comparator.cql === 'ascii';
  const stem = `${family}_${column.toString(isText ? 'utf8' : 'hex')}_idx`.replace(/\W/g, '');
  let name = stem;
  for (let suffix = 1; taken.has(name); suffix++) name = `${stem}_${suffix}`;
  return name;
}

/** The family without its declared columns, which are added as in an alteration. */
export function toStoredLayout(layout: FamilyLayout, keyspace: string): FamilyLayout {
  if (layout.subComparator && hasDuration(layout.subComparator)) {
    throw new ConfigurationError('Durations cannot be the names of sub-columns');
  }
  return {
    name: layout.name,
    key: toStoredType(layout.key, keyspace),
    keyAlias: layout.keyAlias,
    comparator: toStoredType(layout.comparator, keyspace),
    subComparator: layout.subComparator && toStoredType(layout.subComparator, keyspace),
    validator: toStoredType(layout.validator, keyspace),
    counter: layout.counter,
    declared: [],
    settings: mergeSettings({}, layout.settings),
  };
}

/** A layout that shares nothing changeable with the stored one. */
export function copyLayout(layout: FamilyLayout): FamilyLayout {
  const declared = layout.declared.map((column) => ({
    ...column,
    ...(column.index && { index: { ...column.index } }),
    name: Buffer.from(column.name),
  }));
  return { ...layout, declared, settings: structuredClone(layout.settings) };
}
