import { InvalidArgumentError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import type { FamilyCodec } from '../model/codecs.js';
import type { FamilyLayout } from '../model/layout.js';

/** What a method works on: a standard family's columns, super columns, sub-columns, or the top level of either kind. */
export type ColumnTarget = 'column' | 'super' | 'sub' | 'top';

export function checkTarget(family: FamilyLayout, target: ColumnTarget): void {
  const isSuper = family.subComparator !== undefined;
  if (target === 'top' || isSuper === (target !== 'column')) return;
  throw new InvalidArgumentError(
    isSuper
      ? `${quote(family.name)} is a super family: use the Super and Sub methods, or db.superColumnFamily()`
      : `${quote(family.name)} has no super columns: use the plain methods, or db.columnFamily()`,
  );
}

/** Checks that a method suits the family, and encodes the super column's name if the method takes one. */
export function encodeSuperName(codec: FamilyCodec, target: ColumnTarget, superName: unknown): Buffer | undefined {
  checkTarget(codec.layout, target);
  return target === 'sub' ? codec.top.names.encode(superName) : undefined;
}
