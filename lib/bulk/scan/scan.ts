import { checkOptions, type Unchecked } from '../../calls/options.js';
import type { Filtered, ReadsAt } from '../../calls/refusals.js';
import {
  type Client,
  type ConditionOf,
  type Family,
  InvalidArgumentError,
  type PredicateOf,
  type RowOf,
  type SuperRowOf,
} from '../../index.js';
import { type IfSuper, isSuper, openFamily } from '../common/family.js';
import { checkMapping, type Mapped, type Mapping } from '../common/mapping.js';
import { openFamilyOrTable } from '../tables/choice.js';
import { openTableScan, TABLE_SCAN_OPTIONS } from '../tables/scan.js';
import type { ExpiryOptions } from './expiry.js';
import { createScan, type ResumeOptions, type Scan, type ScanSource } from './iteration.js';
import { ObjectReader } from './objects.js';
import type { Page } from './pages.js';
import { type ScanPlan, Traversal, TRAVERSAL_OPTIONS, type TraversalOptions } from './traversal.js';

/** Options of `scan`. */
export interface ScanOptions<F = string> extends TraversalOptions, ExpiryOptions, ResumeOptions {
  /** Which columns of each row to read. With `names` or `count`, rows come whole. */
  columns?: PredicateOf<F> | undefined;
  /** Conditions that the server applies. */
  where?: readonly ConditionOf<F>[] | undefined;
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, 'columns', 'where', 'splits', 'resume', 'onCheckpoint', 'mapping']);

async function openScan(db: Client, given: Family, plan: ScanPlan, options: Unchecked): Promise<ScanSource> {
  const { family, table } = await openFamilyOrTable(db, given, plan.request, () => openFamily(db, given, plan.request));
  if (table)
    return openTableScan(table, plan, checkOptions(options, TABLE_SCAN_OPTIONS, 'the options for a CQL table'));
  const traverse = (columns: ScanPlan['columns']) =>
    Traversal.open(family, family.typed, { ...plan, columns, cutsByCount: true });
  if (options.mapping === undefined)
    return { traversal: await traverse(plan.columns), toItems: ({ rows }: Page) => rows };
  if (options.columns !== undefined)
    throw new InvalidArgumentError('A mapping selects its own columns; omit `columns`');
  const mapping = checkMapping(options.mapping, isSuper(family.live));
  const traversal = await traverse({ names: mapping.fields.map(({ name }) => name) });
  const objects = new ObjectReader(family, mapping, plan.unit);
  return { traversal, toItems: ({ rows }: Page, request) => objects.read(rows, request) };
}

/**
 * Reads a whole family, several splits at once, and gives each row as an object with the fields that `mapping` names.
 *
 * @example
 * ```ts
 * import { scan } from 'teledamus/bulk';
 *
 * const mapping = { key: 'id', columns: { email: 'email' } } as const;
 * for await (const { id, email } of scan(db, 'Users', { consistency: 'QUORUM', mapping })) console.log(id, email);
 * ```
 */
export function scan<F extends Family, const M extends Mapping<F>, Options = unknown, const Where = unknown>(
  db: Client,
  family: F,
  options: Filtered<F, Where, ScanOptions<F>> & { mapping: M } & ReadsAt<Options>,
): Scan<Mapped<F, M>>;
/**
 * Reads a whole family, several splits at once, and gives its rows in no order. A wide row comes as several `Row`s with
 * the same key. Given the name of a CQL table it gives plain objects instead, as `scanTable` does with the right types.
 *
 * @example
 * ```ts
 * import { scan } from 'teledamus/bulk';
 *
 * for await (const row of scan(db, 'Users', { consistency: 'QUORUM' })) console.log(row.key, row.toObject());
 * ```
 */
export function scan<F extends Family, Options = unknown, const Where = unknown>(
  db: Client,
  family: F,
  options: Filtered<F, Where, ScanOptions<F>> & ReadsAt<Options>,
): Scan<IfSuper<F, SuperRowOf<F>, RowOf<F>>>;
export function scan(db: Client, family: Family, options: ScanOptions): Scan<unknown> {
  const checkGiven = () => checkOptions(options, OPTIONS);
  return createScan(db, options?.resume, checkGiven, (plan, given) => openScan(db, family, plan, given));
}
