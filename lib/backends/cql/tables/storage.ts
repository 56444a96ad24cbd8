// Decides how a table stores a family: by its schema, else by its marker, else by the caller's definition.

import { ConfigurationError, UnknownFamilyError, UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { canReadAs, isBytesType } from '../../../model/compatibility.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { type AnyType, types, withoutReversal } from '../../../types/index.js';
import { qualified } from '../statement.js';
import { holdsCells, isCompact, isFamily, type LiveTable, findSubColumnMap } from './live-table.js';
import { createMarkerError, type Marker, formatMarker } from './marker.js';
import type { Column, NamedColumn, Storage } from './table.js';

const COPY = 'copy it from thrift:// to a family made by createFamily over cql:// (teledamus copy --create)';

export function findStorage(
  table: LiveTable,
  marker: Marker | undefined,
  expected: FamilyLayout | undefined,
  assumesPlainNames: boolean,
): Storage {
  if (findSubColumnMap(table) !== undefined) return findThriftSuperStorage(table);
  if (isCompact(table)) return findCompactStorage(table);
  if (!holdsCells(table) || !(expected || isFamily(table))) throw createNotAFamilyError(table);

  const layout =
    marker?.layout ??
    (expected ? inferLayoutFromDefinition(table, expected) : inferLayoutFromSchema(table, assumesPlainNames));
  const [first, second, ...others] = table.clustering.map(requireName) as [NamedColumn, ...NamedColumn[]];
  const value = requireName(table.regular[0]);
  if (layout === 'composite') {
    return { kind: 'splitNames', parts: table.clustering.map(requireName), value, writesPrefixes: false };
  }
  if (layout !== 'super' && !second) return { kind: 'wholeNames', name: first, value };
  if (layout === 'super' && second && others.length === 0) {
    return { kind: 'superRows', superName: first, name: second, value, isImitated: false };
  }
  throw createMarkerError(table.name, `says ${quote(layout)}, which does not fit the table's clustering columns`);
}

export function createNotAFamilyError({ name }: LiveTable): UnknownFamilyError {
  return new UnknownFamilyError(
    `${quote(name)} is a CQL3 table, not a column family: its cells are laid out for CQL alone. ` +
      'Read and write it with db.cql',
  );
}

export function requireName(column: Column | undefined): NamedColumn {
  if (column?.id !== undefined) return column as NamedColumn;
  throw new UnsupportedError('The table has a key or value column that CQL cannot name');
}

const writeDropCompactStorage = ({ keyspace, name }: LiveTable) =>
  `ALTER TABLE ${qualified(keyspace, name)} DROP COMPACT STORAGE`;

function findCompactStorage(table: LiveTable): Storage {
  const { flags, hasNoCompact, clustering, regular } = table;
  if (!flags.has('dense') && !hasNoCompact) return { kind: 'hidden' };
  const value = requireName(regular[0]);
  const isValueHidden = value.type.notation === types.empty.notation;
  if (isValueHidden && !hasNoCompact) {
    throw new UnsupportedError(
      `Compact storage hides the empty values of ${quote(table.name)} from CQL, and their timestamps with them. ` +
        `Run ${writeDropCompactStorage(table)}`,
    );
  }
  if (!flags.has('compound')) return { kind: 'wholeNames', name: requireName(clustering[0]), value };
  return { kind: 'splitNames', parts: clustering.map(requireName), value, writesPrefixes: !isValueHidden };
}

/**
 * 3.11 shows a super family with a second clustering column that is not stored. Only DROP COMPACT STORAGE on 3.11
 * removes it; later releases take it for a real one.
 */
function findThriftSuperStorage(table: LiveTable): Storage {
  const { flags, hasNoCompact, clustering, regular } = table;
  const [superName, imitated] = clustering.map(requireName) as [NamedColumn, NamedColumn?];
  const family = quote(table.name);
  if (flags.has('counter')) {
    const value = regular.find(({ bytes }) => bytes.length > 0);
    if (hasNoCompact && imitated) {
      return { kind: 'superRows', superName, name: imitated, value: requireName(value), isImitated: true };
    }
    throw new UnsupportedError(
      `${family} is a super counter family made by Thrift, which this server can neither read nor add to over CQL. ` +
        `On 3.11, ${COPY}`,
    );
  }
  if (hasNoCompact || !(imitated || isCompact(table))) return { kind: 'superMap', superName };
  if (!imitated) {
    throw new UnsupportedError(
      `Compact storage hides the super columns of ${family}. Run ${writeDropCompactStorage(table)}`,
    );
  }
  throw new UnsupportedError(
    `${family} is a super family that left 3.11 with compact storage. This server cannot read it, and would store ` +
      `writes in a wrong shape. Restore it on 3.11, and there run ${writeDropCompactStorage(table)}, or ${COPY}`,
  );
}

function inferLayoutFromDefinition({ clustering }: LiveTable, expected: FamilyLayout): Marker['layout'] {
  if (clustering.length > 1) return clustering.length === 2 && expected.subComparator ? 'super' : 'composite';
  return isOnePartOver(expected.comparator, clustering[0]!.type) ? 'composite' : 'standard';
}

/**
 * Whether the names are composites of one part, and the column holds that part. A `blob` column could also hold the
 * whole composite, so it counts only if the part is bytes too.
 */
function isOnePartOver({ shape }: AnyType, stored: AnyType): boolean {
  if (shape.kind !== 'composite' || shape.parts.length !== 1 || isComposite(stored)) return false;
  const [part] = shape.parts as [AnyType];
  const isBytes = (type: AnyType) => isBytesType(withoutReversal(type));
  return isBytes(stored) ? isBytes(part) : canReadAs(part, stored);
}

function isComposite(type: AnyType): boolean {
  return ['composite', 'dynamicComposite'].includes(withoutReversal(type).shape.kind);
}

/** Thrift declares no columns under a composite name, and puts no composite inside a composite of one part. */
function inferLayoutFromSchema({ name, clustering, statics }: LiveTable, assumesPlainNames: boolean): Marker['layout'] {
  if (clustering.length > 1) return 'composite';
  if (assumesPlainNames || statics.length > 0 || isComposite(clustering[0]!.type)) return 'standard';
  throw new ConfigurationError(
    `Without compact storage, the schema of ${quote(name)} does not tell plain names from composites of one part. ` +
      `Give a definition from defineFamily in place of the name, or end the table's comment with ` +
      `${formatMarker({ layout: 'standard' })} or ${formatMarker({ layout: 'composite' })}`,
  );
}
