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
  vector: 'VectorType',
  composite: 'CompositeType',
  tuple: 'TupleType',
  dynamicComposite: 'DynamicCompositeType',
  udt: 'UserType',
};

/** The class name without package or parameters. */
export function getClassName(shape: Shape): string {
  if (shape.kind === 'unknown') return shape.text.replace(/\(.*/s, '').replace(/.*\./s, '');
  return shape.kind === 'scalar' ? shape.className : CONTAINER_CLASSES[shape.kind];
}

const toHex = (text: string) => Buffer.from(text).toString('hex');

function formatParameters(shape: Exclude<Shape, { kind: 'scalar' | 'unknown' }>, name: (type: AnyType) => string) {
  switch (shape.kind) {
    case 'map':
      return [name(shape.key), name(shape.value)];
    case 'vector':
      return [name(shape.of), shape.length];
    case 'composite':
    case 'tuple':
      return shape.parts.map(name);
    case 'dynamicComposite':
      // The server lists aliases in hash order. Sorted, equal types have equal notations.
      return [...shape.aliases].map(([alias, type]) => `${alias}=>${name(type)}`).toSorted();
    case 'udt': {
      const fields = [...shape.fields].map(([field, type]) => `${toHex(field)}:${name(type)}`);
      return [shape.keyspace ?? '', toHex(shape.name), ...fields];
    }
    default:
      return [name(shape.of)];
  }
}

export function formatNotation(shape: Shape, prefix = ''): string {
  if (shape.kind === 'unknown') return shape.text;
  if (shape.kind === 'scalar') return prefix + shape.className;
  const parameters = formatParameters(shape, (type) =>
    prefix === '' ? type.notation : formatNotation(type.shape, prefix),
  );
  return `${prefix}${getClassName(shape)}(${parameters.join(',')})`;
}

/** The notation with the package before every class, as the server writes it. */
export function qualifiedNotation(type: AnyType): string {
  return formatNotation(type.shape, MARSHAL_PACKAGE);
}

/** CQL wants whatever has parts to be frozen inside another type. */
function formatNestedCql({ shape, cql }: AnyType): string {
  if (shape.kind === 'reversed') return formatNestedCql(shape.of);
  return ['list', 'set', 'map', 'tuple', 'udt'].includes(shape.kind) ? `frozen<${cql}>` : cql;
}

function quoteClass(shape: Shape): string {
  return `'${formatNotation(shape, MARSHAL_PACKAGE).replaceAll("'", "''")}'`;
}

export function formatCql(shape: Shape): string {
  switch (shape.kind) {
    case 'scalar':
      return CQL_NAMES.get(shape.className) ?? quoteClass(shape);
    case 'reversed':
      return shape.of.cql;
    case 'frozen':
      return formatNestedCql(shape.of);
    case 'list':
    case 'set':
      return `${shape.kind}<${formatNestedCql(shape.of)}>`;
    case 'map':
      return `map<${formatNestedCql(shape.key)}, ${formatNestedCql(shape.value)}>`;
    case 'vector':
      return `vector<${formatNestedCql(shape.of)}, ${shape.length}>`;
    case 'tuple':
      return `tuple<${shape.parts.map(formatNestedCql).join(', ')}>`;
    case 'udt':
      // Always quoted, since the name may be one of CQL's own words.
      return `"${shape.name.replaceAll('"', '""')}"`;
    default:
      return quoteClass(shape);
  }
}
