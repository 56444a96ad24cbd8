import { isUtf8 } from 'node:buffer';
import { type Client, type FamilyDefinition, UnsupportedError } from '../../index.js';
import { checkOptions, optionalInteger } from '../../model/options.js';
import { Catalogue } from '../common/catalogue.js';
import { idOf, isCounter, isSuper, type OpenFamily, openFamily, readerOf } from '../common/family.js';
import { type BulkOptions, callOptionsOf, checkClient, type RequestOptions, settingsIn } from '../common/options.js';
import { adviceFor, type FamilyAdvice, type Findings, type Layout } from './advice.js';

/** Options of `upgradeCheck`. */
export interface UpgradeCheckOptions extends Pick<BulkOptions, 'consistency' | 'timeout' | 'signal'> {
  /** How many rows of a family to search for undeclared columns: 10,000 unless given. */
  sample?: number | 'all' | undefined;
}

/** What `upgradeCheck` resolves. */
export interface UpgradeReport {
  readonly families: readonly FamilyAdvice[];
}

const OPTIONS = new Set(['consistency', 'timeout', 'signal', 'sample']);
const DEFAULT_SAMPLE = 10_000;

/** The layout as far as the definition tells it. Only rows can tell a mixed family from a static one. */
function layoutOf(definition: FamilyDefinition): Layout {
  if (isSuper(definition)) return isCounter(definition) ? 'super-counter' : 'super';
  return definition.columns.length > 0 ? 'static' : denseLayoutOf(definition);
}

function denseLayoutOf(definition: FamilyDefinition): Layout {
  if (isCounter(definition)) return 'counter';
  return definition.types.name.shape.kind === 'composite' ? 'composite' : 'dynamic';
}

/** Among one column more than are declared, an undeclared one has to show. */
async function sampleRows({ db, raw }: OpenFamily, limit: number | undefined, request: RequestOptions) {
  const declared = new Set(raw.columns.map(([name]) => idOf(name as Buffer)));
  let rows = 0;
  for await (const row of readerOf(db, raw).getRange({ ...request, limit, columns: { count: declared.size + 1 } })) {
    if ([...row].some(({ rawName }) => !declared.has(idOf(rawName)))) return { layout: 'mixed' } as const;
    rows++;
  }
  return { layout: 'static', sampled: rows === limit ? rows : undefined } as const;
}

async function examine(
  family: OpenFamily,
  catalogue: Catalogue | undefined,
  sample: number | undefined,
  request: RequestOptions,
): Promise<Pick<Findings, 'layout'> & Partial<Findings>> {
  const table = await catalogue?.table(family.name);
  const layout = table?.plain ? 'cql' : layoutOf(family.live);
  const isValueless = !isSuper(family.live) && family.live.types.value.notation === 'EmptyType';
  if (layout !== 'static') return { layout, isValueless };
  // Columns that were declared later leave a family as CQL saw it before.
  if (table?.dense) return { layout: denseLayoutOf(family.live), isValueless };
  const hasUnnameableColumn = family.raw.columns.some(([name]) => !isUtf8(name as Buffer));
  return { hasUnnameableColumn, ...(await sampleRows(family, sample, request)) };
}

/** Tells for each family of a keyspace on Cassandra 2.1 or 3.11 how it gets to Cassandra 4 or 5. It only reads. */
export async function upgradeCheck(db: Client, options: UpgradeCheckOptions): Promise<UpgradeReport> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const { request } = settingsIn(given);
  const sample = given.sample === 'all' ? undefined : (optionalInteger(given.sample, 'sample', 1) ?? DEFAULT_SAMPLE);
  const catalogue = await Catalogue.of(db, request);
  if (catalogue && catalogue.major >= 4) {
    throw new UnsupportedError(
      `The check is for Cassandra 2.1 and 3.11, and this cluster is on ${catalogue.major} already`,
    );
  }
  const { name: keyspace, families } = await db.schema.describeKeyspace(undefined, callOptionsOf(request));
  const usual = { keyspace, onCassandra2: catalogue?.major === 2, hasUnnameableColumn: false, sampled: undefined };
  const advice: FamilyAdvice[] = [];
  for (const name of families) {
    const found = await examine(await openFamily(db, name, request), catalogue, sample, request);
    advice.push(adviceFor({ ...usual, name, ...found }));
  }
  const tables = (await catalogue?.tablesBesides(families)) ?? [];
  return { families: [...advice, ...tables.map((name) => adviceFor({ ...usual, name, layout: 'cql' }))] };
}
