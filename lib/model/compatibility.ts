import { types } from '../types/index.js';
import type { AnyType } from '../types/type.js';

/** The same bytes, and the same meaning: 2.1 keeps the older name. */
const SAME_SCALAR: ReadonlyMap<string, string> = new Map([['DateType', 'TimestampType']]);

function unfreeze(type: AnyType): AnyType {
  return type.shape.kind === 'frozen' ? unfreeze(type.shape.of) : type;
}

export function isBytesType(type: AnyType): boolean {
  return type.notation === types.bytes.notation;
}

function canReadAllAs(wanted: readonly AnyType[], stored: readonly AnyType[]): boolean {
  return wanted.length === stored.length && wanted.every((part, index) => canReadAs(part, stored[index] as AnyType));
}

function canReadNamedAs(wanted: ReadonlyMap<string, AnyType>, stored: ReadonlyMap<string, AnyType>): boolean {
  return [...wanted].every(([name, type]) => stored.has(name) && canReadAs(type, stored.get(name) as AnyType));
}

/** Whether a definition may use `wanted` where the server has `stored`. Bytes on either side suit anything. */
export function canReadAs(wanted: AnyType, stored: AnyType): boolean {
  if (isBytesType(wanted) || isBytesType(stored)) return true;
  const ours = unfreeze(wanted).shape;
  const theirs = unfreeze(stored).shape;
  if (ours.kind !== theirs.kind) return false;
  const alike = <Shape>(_: Shape) => theirs as Shape;
  switch (ours.kind) {
    case 'scalar': {
      const { className } = alike(ours);
      return (SAME_SCALAR.get(ours.className) ?? ours.className) === (SAME_SCALAR.get(className) ?? className);
    }
    case 'reversed':
    case 'frozen':
    case 'list':
    case 'set':
      return canReadAs(ours.of, alike(ours).of);
    case 'vector': {
      // The type of the elements decides whether each has its size before it, so there bytes suit only bytes.
      const { of, length } = alike(ours);
      return ours.length === length && isBytesType(ours.of) === isBytesType(of) && canReadAs(ours.of, of);
    }
    case 'map':
      return canReadAs(ours.key, alike(ours).key) && canReadAs(ours.value, alike(ours).value);
    case 'composite':
    case 'tuple':
      return canReadAllAs(ours.parts, alike(ours).parts);
    case 'dynamicComposite':
      return canReadNamedAs(ours.aliases, alike(ours).aliases);
    case 'udt':
      // The server's type may have gained fields at its end.
      return canReadAllAs([...ours.fields.values()], [...alike(ours).fields.values()].slice(0, ours.fields.size));
    case 'unknown':
      return ours.text === alike(ours).text;
  }
}

/** Whether a column of the stored type takes every value of the wanted one. */
export function canHold(stored: AnyType, wanted: AnyType): boolean {
  return isBytesType(stored) || (!isBytesType(wanted) && canReadAs(wanted, stored));
}
