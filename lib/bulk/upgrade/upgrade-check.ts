import { isUtf8 } from 'node:buffer';
import { toMapKey } from '../../bytes/bytes-map.js';
import { checkOptions, optionalInteger } from '../../calls/options.js';
import type { CqlTable } from '../../cassandra/system-tables.js';
import { type Client, type FamilyDefinition, UnsupportedError } from '../../index.js';
import { Catalogue } from '../common/catalogue.js';
import { getRowReader, isCounterFamily, isSuper, type OpenFamily, openFamily } from '../common/family.js';
import {
  type BulkOptions,
  checkClient,
  parseBulkOptions,
  type RequestOptions,
  toCallOptions,
} from '../common/options.js';
import {
  adviseOnFamily,
  adviseOnKeyspace,
  type FamilyAdvice,
  type FamilyFindings,
  type KeyspaceAdvice,
  type Layout,
} from './advice.js';
import { findKeyspaceObstacles, findTableObstacles, isSystemKeyspace, type Obstacle } from './obstacles.js';
import { formatAlter, formatMarkerOption, hasMarker } from './statements.js';
import { describeStoredTable, readStoredSchema, type StoredTable } from './stored-schema.js';

/** Options of `upgradeCheck`. */
export interface UpgradeCheckOptions extends Pick<BulkOptions, 'consistency' | 'timeout' | 'signal'> {
  /** How many rows of a family to search for undeclared columns: 10,000 unless given. */
  sample?: number | 'all' | undefined;
}

/** What `upgradeCheck` resolves. */
export interface UpgradeReport {
  /** What the keyspace itself needs, apart from its families. */
  readonly keyspace: KeyspaceAdvice;
  /** The column families, and then the CQL tables and views. */
  readonly families: readonly FamilyAdvice[];
}

const OPTIONS = new Set(['consistency', 'timeout', 'signal', 'sample']);
const DEFAULT_SAMPLE = 10_000;

/** The layout as far as the schema tells it. Only rows can tell a mixed family from a static one. */
function findLayout(definition: FamilyDefinition, table: CqlTable | undefined): Layout {
  if (isSuper(definition)) return isCounterFamily(definition) ? 'super-counter' : 'super';
  // How CQL sees a family is fixed at its creation, whatever columns are declared or removed later.
  const isDense = table?.dense ?? definition.columns.length === 0;
  return isDense || definition.types.name.shape.kind === 'composite' ? findDenseLayout(definition) : 'static';
}

function findDenseLayout(definition: FamilyDefinition): Layout {
  if (isCounterFamily(definition)) return 'counter';
  return definition.types.name.shape.kind === 'composite' ? 'composite' : 'dynamic';
}

/** Among one column more than are declared, an undeclared one has to show. */
async function sampleRows({ db, raw }: OpenFamily, limit: number | undefined, request: RequestOptions) {
  const declared = new Set(raw.columns.map(([name]) => toMapKey(name as Buffer)));
  let rows = 0;
  const columns = { count: declared.size + 1 };
  for await (const row of getRowReader(db, raw).getRange({ ...request, limit, columns })) {
    if ([...row].some(({ rawName }) => !declared.has(toMapKey(rawName)))) return { layout: 'mixed' } as const;
    rows++;
  }
  return { layout: 'static', sampled: rows === limit ? rows : undefined } as const;
}

/** One run of the check. */
interface CheckContext {
  readonly db: Client;
  readonly keyspace: string;
  readonly sample: number | undefined;
  readonly request: RequestOptions;
}

type LayoutFindings = Omit<FamilyFindings, 'name' | 'obstacles'>;

function formatAddMarker(keyspace: string, stored: StoredTable, isComposite: boolean): string | undefined {
  if (hasMarker(stored)) return undefined;
  return formatAlter(keyspace, stored, [formatMarkerOption(stored, isComposite ? 'composite' : 'standard')]);
}

async function examineFamily(
  check: CheckContext,
  stored: StoredTable,
  table: CqlTable | undefined,
): Promise<LayoutFindings> {
  const family = await openFamily(check.db, stored.name, check.request);
  const { live, raw } = family;
  const layout = findLayout(live, table);
  const hasUnnameableColumn = !table?.dense && raw.columns.some(([name]) => !isUtf8(name as Buffer));
  if (isSuper(live) || hasUnnameableColumn) return { layout, hasUnnameableColumn };
  if (layout === 'static') {
    // Static columns show that the names are no composites, so only a family without any needs the marker.
    const markerStatement = live.columns.length === 0 ? formatAddMarker(check.keyspace, stored, false) : undefined;
    return {
      ...(await sampleRows(family, check.sample, check.request)),
      markerStatement,
      indexes: stored.plainIndexes,
    };
  }
  // Before Cassandra 3, a table that has only key columns calls its values bytes, and has no column for them.
  const isValueless = live.types.value.notation === 'EmptyType' || (table?.dense === true && !table.valueColumn);
  const { shape } = live.types.name;
  const isSplit = shape.kind === 'composite' && shape.parts.length === (table?.clusteringColumns ?? shape.parts).length;
  return { layout, isValueless, markerStatement: formatAddMarker(check.keyspace, stored, isSplit) };
}

/** A dynamic family whose compact storage is gone already cannot be used by name until it has a marker. */
function checkDroppedFamily(keyspace: string, stored: StoredTable, table: CqlTable): Obstacle[] {
  const { keyColumns, clusteringColumns, valueColumn, columns } = table;
  if (valueColumn === undefined || columns.length !== keyColumns.length + clusteringColumns.length + 1) return [];
  const hasThriftNames = clusteringColumns.join() === 'column1' && valueColumn === 'value';
  const wasValueless = clusteringColumns.length > 0 && valueColumn === 'value' && stored.types.includes('empty');
  const statement = formatAddMarker(keyspace, stored, clusteringColumns.length > 1);
  if (statement === undefined || !(hasThriftNames || wasValueless)) return [];
  const reason = 'It looks like a family that has lost compact storage, which needs a marker to be used by name.';
  return [{ reason, step: `Run: ${statement}`, needs311: true }];
}

async function examineTable(
  check: CheckContext,
  stored: StoredTable,
  isFamily: boolean,
  catalogue: Catalogue | undefined,
): Promise<FamilyFindings> {
  const { name } = stored;
  const obstacles = findTableObstacles(check.keyspace, stored);
  const table = stored.isView ? undefined : await catalogue?.table(name);
  if (isFamily && !table?.plain) return { name, obstacles, ...(await examineFamily(check, stored, table)) };
  const unmarked = table?.plain ? checkDroppedFamily(check.keyspace, stored, table) : [];
  return { name, layout: 'cql', obstacles: [...obstacles, ...unmarked] };
}

/**
 * Tells what a keyspace on Cassandra 1.2 to 3.11, and each of its tables, needs before Cassandra 4 or 5. It only reads.
 *
 * @example
 * ```ts
 * import { upgradeCheck } from 'teledamus/bulk';
 *
 * const { families } = await upgradeCheck(db, { consistency: 'QUORUM' });
 * for (const { name, verdict, steps } of families) console.log(name, verdict, steps);
 * ```
 */
export async function upgradeCheck(db: Client, options: UpgradeCheckOptions): Promise<UpgradeReport> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const { request } = parseBulkOptions(given);
  const sample = given.sample === 'all' ? undefined : (optionalInteger(given.sample, 'sample', 1) ?? DEFAULT_SAMPLE);
  const catalogue = await Catalogue.open(db, request);
  const release = catalogue?.release;
  if (release && release.major >= 4) {
    throw new UnsupportedError(
      `The check is for Cassandra 1.2 to 3.11, and this cluster is on ${release.major} already`,
    );
  }
  const callOptions = toCallOptions(request);
  const { name: keyspace, families } = await db.schema.describeKeyspace(undefined, callOptions);
  const { nodes } = await db.cluster.describe(callOptions);
  const datacenters = [...new Set(nodes.flatMap(({ datacenter }) => datacenter ?? []))];
  const schema = release && (await readStoredSchema(db, keyspace, release, request));
  const describeTable = async (name: string) => describeStoredTable(await db.schema.describeFamily(name, callOptions));
  const tables = schema?.tables ?? (await Promise.all(families.map(describeTable)));

  const keyspaceObstacles = schema ? findKeyspaceObstacles(keyspace, schema, datacenters) : [];
  const situation = { keyspace, release, keyspaceObstacles };
  const check = { db, keyspace, sample, request };
  const advice: FamilyAdvice[] = [];
  for (const table of tables) {
    advice.push(adviseOnFamily(await examineTable(check, table, families.includes(table.name), catalogue), situation));
  }
  const others = [...(schema?.replication.keys() ?? [])].filter((name) => name !== keyspace && !isSystemKeyspace(name));
  return {
    keyspace: adviseOnKeyspace(situation, others.sort()),
    families: advice.sort((a, b) => Number(a.layout === 'cql') - Number(b.layout === 'cql')),
  };
}
