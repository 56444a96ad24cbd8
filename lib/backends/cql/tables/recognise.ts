import { CassandraError, UnknownFamilyError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { canReadAs } from '../../../model/compatibility.js';
import type { DeclaredColumn, FamilyLayout } from '../../../model/layout.js';
import { type AnyType, parseType, types, withoutReversal } from '../../../types/index.js';
import { qualified } from '../statement.js';
import { isCompact, type LiveColumn, type LiveTable, findSubColumnMap } from './live-table.js';
import { createMarkerError, hasBrokenMarker, type Marker, parseMarker } from './marker.js';
import { requireName, findStorage } from './storage.js';
import type { Column, Storage, Table } from './table.js';

type Types = Pick<FamilyLayout, 'comparator' | 'subComparator' | 'validator'>;
type Declaration = DeclaredColumn & { readonly column?: LiveColumn; readonly undeclared?: boolean | undefined };

/** Describes how a family lies in a table, or says why it cannot be used. */
export function recogniseTable(live: LiveTable, expected: FamilyLayout | undefined, assumesPlainNames = false): Table {
  if (!isCompact(live) && hasBrokenMarker(live.comment)) {
    throw createMarkerError(live.name, 'is cut off, or is not at the end of the comment, where it must stand');
  }
  const marker = parseMarker(live.comment.marker, live.name);
  const storage = findStorage(live, marker, expected, assumesPlainNames);
  const marked = (notation: string | undefined, stored: AnyType) =>
    notation === undefined ? stored : checkMarkedType(live, parseMarkedType(live, notation), stored);
  const found = findTypes(live, storage);
  const comparator = marked(marker?.name, found.comparator);
  const subComparator = found.subComparator && marked(marker?.subName, found.subComparator);
  const isReversed = (type: AnyType | undefined) => type?.shape.kind === 'reversed';
  if (
    isReversed(comparator) !== isReversed(found.comparator) ||
    isReversed(subComparator) !== isReversed(found.subComparator)
  ) {
    throw createMarkerError(live.name, "gives the names another order than the table's");
  }
  const order = subComparator ?? comparator;
  const declarations = findDeclarations(live, storage, marker).sort((a, b) => order.compare(a.name, b.name));
  const layout: FamilyLayout = {
    name: live.name,
    key: marked(marker?.key, live.key.length === 1 ? live.key[0]!.type : toCompositeType(live.key)),
    ...(live.key.length === 1 && live.key[0]!.name !== 'key' && { keyAlias: live.key[0]!.name }),
    comparator,
    subComparator,
    validator: marked(marker?.value, found.validator),
    counter: live.flags.has('counter'),
    declared: declarations
      .filter(({ undeclared }) => !undeclared)
      .map(({ name, type, index }) => (index ? { name, type, index } : { name, type })),
    settings: live.settings,
  };
  // A column declared on a dense table gets a static column, which stays null: its cells are still CQL rows.
  const stored = live.flags.has('dense') ? [] : declarations;
  return {
    keyspace: live.keyspace,
    layout,
    id: qualified(live.keyspace, live.name),
    // During an upgrade, the node that runs a statement may be older than the one that has described the table.
    view: needsCompactView(storage) ? 'compact' : 'expanded',
    isCompact: isCompact(live),
    hidesAfterUpgrade: storage.kind === 'wholeNames' && isCompact(live) && !live.flags.has('dense'),
    key: live.key.map(requireName),
    storage,
    dedicated: stored.flatMap(({ name, column, index }) =>
      column ? { name, column, indexed: index !== undefined, indexedLength: column.indexedLength } : [],
    ),
    hasStrays: storage.kind !== 'hidden' && marker?.noStrays !== true,
    retiredSettings: marker?.retired,
  };
}

/** Describes a table that is no family as Thrift showed it. */
export function recogniseCqlTable(live: LiveTable): Table {
  const hasCellsOfItsOwn = ({ type }: Column) => ['list', 'set', 'map', 'udt'].includes(type.shape.kind);
  if (live.statics.length > 0 || live.regular.some(hasCellsOfItsOwn)) {
    throw new UnknownFamilyError(
      `${quote(live.name)} is a CQL3 table with static columns or with collections that are not frozen, whose cells CQL ` +
        'does not show. Read and write it with CQL',
    );
  }
  const counter = live.flags.has('counter');
  const columns = live.regular.toSorted((a, b) => a.bytes.compare(b.bytes)).map(requireName);
  const layout: FamilyLayout = {
    name: live.name,
    key: live.key.length === 1 ? live.key[0]!.type : toCompositeType(live.key),
    comparator: toCompositeType([...live.clustering, { type: types.utf8 }]),
    subComparator: undefined,
    validator: counter ? types.counter : types.bytes,
    counter,
    declared: [],
    settings: live.settings,
  };
  return {
    keyspace: live.keyspace,
    layout,
    id: qualified(live.keyspace, live.name),
    view: 'expanded',
    isCompact: false,
    key: live.key.map(requireName),
    storage: { kind: 'cqlRows', clustering: live.clustering.map(requireName), columns },
    dedicated: [],
    hasStrays: false,
  };
}

function needsCompactView(storage: Storage): boolean {
  return storage.kind === 'splitNames' ? storage.writesPrefixes : storage.kind === 'superRows' && storage.isImitated;
}

function parseMarkedType({ name }: LiveTable, notation: string): AnyType {
  try {
    return parseType(notation);
  } catch (cause) {
    throw cause instanceof CassandraError ? createMarkerError(name, 'has a malformed type', cause) : cause;
  }
}

/** Refuses a marker, such as one copied from another table, under which the stored bytes would read as other values. */
function checkMarkedType({ name }: LiveTable, marked: AnyType, stored: AnyType): AnyType {
  const [wanted, found] = [withoutReversal(marked), withoutReversal(stored)];
  // CQL has its own forms of the types that have parts, so only plain ones can be compared.
  if (wanted.shape.kind !== 'scalar' || found.shape.kind !== 'scalar' || canReadAs(wanted, found)) return marked;
  throw createMarkerError(name, `says ${wanted.notation} where the table has ${found.notation}`);
}

function toCompositeType(columns: readonly Pick<Column, 'type'>[]): AnyType {
  return parseType(`CompositeType(${columns.map(({ type }) => type.notation).join(',')})`);
}

/** The types of the CQL columns, whatever a marker says. */
export function findTypes(live: LiveTable, storage: Storage): Types {
  const comparator = live.clustering[0]!.type;
  const map = findSubColumnMap(live)?.type.shape;
  if (map?.kind === 'map') return { comparator, subComparator: map.key, validator: map.value };
  return {
    comparator: storage.kind === 'splitNames' ? toCompositeType(storage.parts) : comparator,
    subComparator: storage.kind === 'superRows' ? storage.name.type : undefined,
    validator: live.regular[0]!.type,
  };
}

/** Every column that has a CQL column to itself, or that the marker declares. */
export function findDeclarations(live: LiveTable, storage: Storage, marker: Marker | undefined): Declaration[] {
  const marked = (marker?.declared ?? []).map(({ name, type, column, undeclared }) => ({
    name: Buffer.from(name, 'hex'),
    type: parseMarkedType(live, type),
    heldIn: column,
    undeclared,
  }));
  if (storage.kind === 'superRows') return marked;
  const dedicated = findDedicatedColumns(live, storage).map((column) => {
    const found = marked.find(({ heldIn }) => heldIn === column.name);
    const { name, type } = found ?? { ...column, name: column.bytes };
    checkMarkedType(live, type, column.type);
    const index = column.indexName === undefined ? undefined : { name: column.indexName };
    return { name, type, column, index, undeclared: found?.undeclared };
  });
  const isDedicated = (name: Buffer) => dedicated.some((each) => each.name.equals(name));
  return [...dedicated, ...marked.filter(({ name, heldIn }) => heldIn === undefined && !isDedicated(name))];
}

function findDedicatedColumns(live: LiveTable, storage: Storage): readonly LiveColumn[] {
  if (storage.kind !== 'superMap') return live.statics;
  // A dense super family has no declared columns, only the value column that 3.11 imitates.
  return live.flags.has('dense') ? [] : live.regular.filter(({ bytes }) => bytes.length > 0);
}
