// The two ways in which the server names a type. Both follow from the type's shape.

import type { AnyType, Shape } from './type.js';

export const MARSHAL_PACKAGE = 'org.apache.cassandra.db.marshal.';

/** The scalar classes that CQL has a word for. */
export const CQL_NAMES: ReadonlyMap<string, string> = new Map([
  ['AsciiType', 'ascii'],
  ['BooleanType', 'boolean'],
  ['ByteType', 'tinyint'],
  ['BytesType', 'blob'],
  ['CounterColumnType', 'counter'],
  ['DecimalType', 'decimal'],
  ['DoubleType', 'double'],
  ['DurationType', 'duration'],
  ['FloatType', 'float'],
  ['InetAddressType', 'inet'],
  ['Int32Type', 'int'],
  ['IntegerType', 'varint'],
  ['LongType', 'bigint'],
  ['ShortType', 'smallint'],
  ['SimpleDateType', 'date'],
  ['TimeType', 'time'],
  ['TimeUUIDType', 'timeuuid'],
  ['TimestampType', 'timestamp'],
  ['UTF8Type', 'text'],
  ['UUIDType', 'uuid'],
]);

const CONTAINER_CLASSES = {
  reversed: 'ReversedType',
  frozen: 'FrozenType',
  list: 'ListType',
  set: 'SetType',
  map: 'MapType',
  composite: 'CompositeType',
  tuple: 'TupleType',
  dynamicComposite: 'DynamicCompositeType',
  udt: 'UserType',
};

/** The class name without package or parameters. */
export function classNameOf(shape: Shape): string {
  if (shape.kind === 'unknown') return shape.text.replace(/\(.*/s, '').replace(/.*\./s, '');
  return shape.kind === 'scalar' ? shape.className : CONTAINER_CLASSES[shape.kind];
}

const hexOf = (text: string) => Buffer.from(text).toString('hex');

function parametersOf(shape: Exclude<Shape, { kind: 'scalar' | 'unknown' }>, name: (type: AnyType) => string) {
  switch (shape.kind) {
    case 'map':
      return [name(shape.key), name(shape.value)];
    case 'composite':
    case 'tuple':
      return shape.parts.map(name);
    case 'dynamicComposite':
      // The server lists aliases in hash order. Sorted, equal types have equal notations.
      return [...shape.aliases].map(([alias, type]) => `${alias}=>${name(type)}`).toSorted();
    case 'udt': {
      const fields = [...shape.fields].map(([field, type]) => `${hexOf(field)}:${name(type)}`);
      return [shape.keyspace ?? '', hexOf(shape.name), ...fields];
    }
    default:
      return [name(shape.of)];
  }
}

export function notationOf(shape: Shape, prefix = ''): string {
  if (shape.kind === 'unknown') return shape.text;
  if (shape.kind === 'scalar') return prefix + shape.className;
  const parameters = parametersOf(shape, (type) => (prefix === '' ? type.notation : notationOf(type.shape, prefix)));
  return `${prefix}${classNameOf(shape)}(${parameters.join(',')})`;
}

/** The notation with the package before every class, as the server writes it. */
export function qualifiedNotation(type: AnyType): string {
  return notationOf(type.shape, MARSHAL_PACKAGE);
}

/** CQL wants whatever has parts to be frozen inside another type. */
function nestedCql({ shape, cql }: AnyType): string {
  if (shape.kind === 'reversed') return nestedCql(shape.of);
  return ['list', 'set', 'map', 'tuple', 'udt'].includes(shape.kind) ? `frozen<${cql}>` : cql;
}

function quotedClass(shape: Shape): string {
  return `'${notationOf(shape, MARSHAL_PACKAGE).replaceAll("'", "''")}'`;
}

export function cqlOf(shape: Shape): string {
  switch (shape.kind) {
    case 'scalar':
      return CQL_NAMES.get(shape.className) ?? quotedClass(shape);
    case 'reversed':
      return shape.of.cql;
    case 'frozen':
      return nestedCql(shape.of);
    case 'list':
    case 'set':
      return `${shape.kind}<${nestedCql(shape.of)}>`;
    case 'map':
      return `map<${nestedCql(shape.key)}, ${nestedCql(shape.value)}>`;
    case 'tuple':
      return `tuple<${shape.parts.map(nestedCql).join(', ')}>`;
    case 'udt':
      // Always quoted, since the name may be one of CQL's own words.
      return `"${shape.name.replaceAll('"', '""')}"`;
    default:
      return quotedClass(shape);
  }
}
