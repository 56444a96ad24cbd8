import { quote } from '../../../errors/wording.js';
import type { AnyType } from '../../../types/type.js';
import type { Catalogue } from '../schema/catalogue.js';
import { refusal, shapesIn } from './new-families.js';

/** Cassandra 3 stores only a user type's name, and cannot load the keyspace's schema again if it finds no such type. */
export async function checkUserTypes(
  catalogue: Catalogue,
  family: string,
  used: readonly (AnyType | undefined)[],
): Promise<void> {
  if (catalogue.onCassandra2) return;
  for (const shape of shapesIn(...used)) {
    if (shape.kind !== 'udt' || (await catalogue.hasUserType(shape.name))) continue;
    const wayOut = 'Create it first with CREATE TYPE, or use types.tuple, which has the same bytes';
    throw refusal(family, `the keyspace has no user type ${quote(shape.name)}. ${wayOut}`);
  }
}
