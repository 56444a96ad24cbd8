// Definitions that the server accepts and then changes, or stores and then cannot load. The second kind drops the
// connection, and on Cassandra 3 makes every later schema change of that keyspace fail too.

import { ConfigurationError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { parseType, qualifiedNotation } from '../../../types/index.js';
import type { AnyType, Shape } from '../../../types/type.js';

function childrenOf(shape: Shape): readonly AnyType[] {
  if ('of' in shape) return [shape.of];
  if ('parts' in shape) return shape.parts;
  if (shape.kind === 'map') return [shape.key, shape.value];
  if (shape.kind === 'udt') return [...shape.fields.values()];
  return shape.kind === 'dynamicComposite' ? [...shape.aliases.values()] : [];
}

/** The shapes of some types and of all that they are made of. */
export function shapesIn(...some: readonly (AnyType | undefined)[]): Shape[] {
  return some.flatMap((type) => (type ? [type.shape, ...shapesIn(...childrenOf(type.shape))] : []));
}

/**
 * A type as the server must be told it. A collection or user type is one value here, which the server calls frozen;
 * Cassandra 3 would take it for many cells and fail on each write. A user type is one of the family's keyspace.
 */
export function storedNotation(type: AnyType, keyspace: string): string {
  const frozen = ({ shape, notation }: AnyType): string => {
    if (shape.kind === 'reversed') return `ReversedType(${frozen(shape.of)})`;
    if (shape.kind === 'composite') return `CompositeType(${shape.parts.map(frozen).join(',')})`;
    return ['list', 'set', 'map'].includes(shape.kind) ? `FrozenType(${notation})` : notation;
  };
  const text = qualifiedNotation(parseType(frozen(type)));
  return text.replaceAll('UserType(,', `UserType(${keyspace},`);
}

function hasScalar(shapes: readonly Shape[], className: string): boolean {
  return shapes.some((shape) => shape.kind === 'scalar' && shape.className === className);
}

function faultOf(layout: FamilyLayout, onCassandra2: boolean): string | undefined {
  const { key, comparator, subComparator, declared } = layout;
  if (hasScalar(shapesIn(key, comparator, subComparator), 'CounterColumnType')) return 'only values can be counters';
  if (comparator.shape.kind === 'composite' && declared.length > 0) {
    return 'with declared columns under a composite name, the server would make a CQL3 table of it. Declare none';
  }
  if (onCassandra2) return undefined;
  if (hasScalar(shapesIn(comparator, subComparator), 'DateType')) {
    return 'Cassandra 3 turns DateType into TimestampType, which sorts dates before 1970 differently. Use types.timestamp';
  }
  if (subComparator?.shape.kind === 'reversed') {
    return 'Cassandra 3 ignores the reversal of sub-column names. Store them ascending, and read with reversed: true';
  }
  if (key.shape.kind === 'composite' && key.shape.parts.length === 1) {
    return "Cassandra 3 turns a composite key of one part into that part. Use the part's own type";
  }
  return undefined;
}

export function refusal(family: string, reason: string): ConfigurationError {
  return new ConfigurationError(`Family ${quote(family)}: ${reason}`);
}

export function checkNewFamily(layout: FamilyLayout, onCassandra2: boolean): void {
  const fault = faultOf(layout, onCassandra2);
  if (fault !== undefined) throw refusal(layout.name, fault);
}
