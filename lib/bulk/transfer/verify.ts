import { checkOptions, optionalFunction, optionalNumber } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import { redefine } from '../common/family.js';
import { checkClient, toCallOptions } from '../common/options.js';
import { type FamilyReport, type Report, type WarningOptions, Warnings } from '../common/report.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { parsePlan, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { Comparison, type Difference } from './comparison.js';
import {
  checkDistinct,
  CHOICE_OPTIONS,
  compareSchemas,
  type FamilyChoice,
  findTarget,
  listContents,
  openSources,
  parseChoice,
} from './families.js';

/** Options of `verify`. */
export interface VerifyOptions extends TraversalOptions, FamilyChoice, ExpiryOptions, WarningOptions {
  /** Seconds by which moments of expiry may differ: 5 unless given. */
  expiryTolerance?: number | undefined;
  /** Gets every difference. A promise that it returns is awaited. */
  onDifference?: ((difference: Difference) => unknown) | undefined;
}

/** What `verify` resolves. */
export interface VerifyReport extends Report<FamilyReport & { readonly differences: number }> {
  /** Whether all that was chosen of the source was compared, and nothing differs. */
  readonly equal: boolean;
  /** The first 1,000. */
  readonly differences: readonly Difference[];
}

const OPTIONS = new Set([
  ...TRAVERSAL_OPTIONS,
  ...CHOICE_OPTIONS,
  'as',
  'expiryTolerance',
  'onDifference',
  'onWarning',
]);
const MAX_KEPT = 1_000;
const DEFAULT_TOLERANCE = 5;

/** Compares families column by column: their bytes, their timestamps and their moments of expiry. */
export async function verify(from: Client, to: Client, options: VerifyOptions): Promise<VerifyReport> {
  checkClient(from, 'from');
  checkClient(to, 'to');
  const given = checkOptions(options, OPTIONS);
  const plan = parsePlan(given);
  const { request } = plan;
  const choice = parseChoice(given);

  const warnings = new Warnings(given);
  const onDifference = optionalFunction(given.onDifference, 'onDifference');
  const tolerance = (optionalNumber(given.expiryTolerance, 'expiryTolerance', 0, 1e9) ?? DEFAULT_TOLERANCE) * 1000;
  const differences: Difference[] = [];
  const report = (difference: Difference) => {
    if (differences.length < MAX_KEPT) differences.push(difference);
    return onDifference?.(difference);
  };
  const families: VerifyReport['families'][number][] = [];
  const reportWhole = async (family: string, kind: Difference['kind']) => {
    await report({ family, kind });
    families.push({ family, rows: 0, columns: 0, differences: 1 });
  };

  const { sources, tables } = await openSources(from, choice, request, warnings);
  if (sources.length + tables.length === 0)
    throw new InvalidArgumentError('The source has no column families to compare');
  if (choice.families === undefined) {
    const target = await listContents(to, request);
    const inTarget = [...target.families, ...target.tables];
    const inSource = [...sources.map(({ name }) => name), ...tables, ...choice.exclude];
    // A keyspace may well gain families of its own, so these are a warning and no difference.
    const extra = target.families.filter((name) => !inSource.includes(name));
    if (extra.length > 0) warnings.add(`Only in the target, and not compared: ${extra.map(quote).join(', ')}`);
    for (const table of tables) await reportWhole(table, inTarget.includes(table) ? 'not-compared' : 'missing-family');
  }

  const findPartitioner = async (db: Client) => (await db.cluster.describe(toCallOptions(request))).partitioner;
  const hasSamePartitioner = (await findPartitioner(from)) === (await findPartitioner(to));
  for (const source of sources) {
    const target = await findTarget(to, redefine(source.live, { name: choice.as ?? source.name }), request);
    if (target === undefined) {
      await reportWhole(source.name, 'missing-family');
      continue;
    }
    warnings.add(...(await checkDistinct(source, target, request)), ...compareSchemas(source.live, target.live));
    const comparison = new Comparison(source, target, { plan, tolerance, hasSamePartitioner, warnings, report });
    families.push({ ...(await comparison.run()), differences: comparison.differences });
  }
  return { equal: differences.length === 0, families, differences, warnings: warnings.list };
}
