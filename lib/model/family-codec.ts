import { toMapKey } from '../bytes/bytes-map.js';
import { ConfigurationError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import { toRowKeyType } from '../types/index.js';
import type { AnyType } from '../types/type.js';
import { type ColumnCodecs, type FamilyCodec, NameCodec, type TypedName, ValueCodec } from './codecs.js';
import { canReadAs } from './compatibility.js';
import { type FamilyDefinition, type FamilyTypes, isCounter } from './definition.js';
import type { FamilyHandle, FamilyLayout } from './layout.js';

export function getLiveTypes(layout: FamilyLayout): FamilyTypes {
  const { key, comparator, subComparator, validator } = layout;
  return { key: toRowKeyType(key), name: comparator, subName: subComparator, value: validator };
}

/** Codecs from the definition if there is one, and otherwise from the live schema. */
export function createFamilyCodec(layout: FamilyHandle, definition: FamilyDefinition | undefined): FamilyCodec {
  const { name: family, comparator, subComparator } = layout;
  const { key, name, subName, value } = definition?.types ?? getLiveTypes(layout);
  const keys = new NameCodec(family, 'key', key, layout.key);
  const topNames = new NameCodec(family, subName ? 'super column name' : 'column name', name, comparator);
  const names = subName ? new NameCodec(family, 'sub-column name', subName, subComparator) : topNames;
  const columns = definition?.columns.map(([column, type]) => ({ name: names.encode(column), type }));
  const values = new ValueCodec(family, names, value, columns ?? layout.declared);
  const cells: ColumnCodecs = { keys, names, values, inner: undefined };
  const codec = { layout, cells, top: subName ? { keys, names: topNames, values, inner: cells } : cells };
  if (definition !== undefined) checkDefinitionFits(codec, definition, columns ?? []);
  return codec;
}

function checkDefinitionFits({ layout, cells }: FamilyCodec, { types }: FamilyDefinition, columns: TypedName[]): void {
  const conflict = (detail: string) =>
    new ConfigurationError(`The definition of ${quote(layout.name)} conflicts with the live schema: ${detail}`);
  const check = (what: string, wanted: AnyType, stored: AnyType) => {
    if (!canReadAs(wanted, stored)) throw conflict(`${what} is ${stored.notation} there, not ${wanted.notation}`);
  };

  if (types.subName && !layout.subComparator) throw conflict('it has a subName, but this is no super family');
  if (!types.subName && layout.subComparator) throw conflict('this is a super family, so it needs a subName');
  if (isCounter(types.value) && !layout.counter) throw conflict('this is no counter family');
  check('the key', types.key, layout.key);
  check('the name', types.name, layout.comparator);
  if (types.subName && layout.subComparator) check('the subName', types.subName, layout.subComparator);
  check('the value', types.value, layout.validator);

  const declared = new Map(layout.declared.map(({ name, type }) => [toMapKey(name), type]));
  for (const { name } of [...columns, ...layout.declared]) {
    const stored = declared.get(toMapKey(name)) ?? layout.validator;
    check(`column ${cells.names.show(name)}`, cells.values.getType(name), stored);
  }
}
