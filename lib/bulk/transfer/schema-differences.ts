// What a target lacks although it holds the same rows. Applications notice these once they are pointed at it.

import { quote } from '../../errors/wording.js';
import type { Client, FamilyDefinition } from '../../index.js';
import { getCellNameType, type OpenFamily } from '../common/family.js';
import { toCallOptions, type RequestOptions } from '../common/options.js';
import { quoteValue } from '../common/places.js';

function listIndexes(definition: FamilyDefinition): Buffer[] {
  return definition.indexes.map((name) => getCellNameType(definition).encode(name));
}

/** Warnings about the indexes and the settings that change what applications see. Tuning is not compared. */
export function compareSchemas(source: FamilyDefinition, target: FamilyDefinition): string[] {
  const warnings: string[] = [];
  const present = listIndexes(target);
  const missing = listIndexes(source).filter((name) => !present.some((each) => each.equals(name)));
  if (missing.length > 0) {
    const names = missing.map((name) => quoteValue(getCellNameType(source), name)).join(', ');
    warnings.push(`${quote(target.name)}: the target has no index on ${names}, so queries by value will fail there`);
  }
  // The header of an export may leave the setting out.
  const { defaultTtl: wanted } = source.settings;
  const { defaultTtl: found = 0 } = target.settings;
  if (wanted !== undefined && wanted !== found) {
    warnings.push(`${quote(target.name)}: the default TTL is ${found} s in the target, and ${wanted} s in the source`);
  }
  return warnings;
}

async function identifyKeyspace(db: Client, request: RequestOptions): Promise<string> {
  const { name, nodes } = await db.cluster.describe(toCallOptions(request));
  return JSON.stringify([name, db.keyspaceName, nodes.map(({ address }) => address).sort()]);
}

/** A family always equals itself, so the same URL given twice would pass for a finished move. */
export async function checkDistinct(
  source: OpenFamily,
  target: OpenFamily,
  request: RequestOptions,
): Promise<string[]> {
  if (source.name !== target.name || source.db.keyspaceName !== target.db.keyspaceName) return [];
  const isSame = (await identifyKeyspace(source.db, request)) === (await identifyKeyspace(target.db, request));
  return isSame ? ['The source and the target are the same keyspace on the same nodes'] : [];
}
