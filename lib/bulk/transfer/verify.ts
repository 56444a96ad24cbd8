import {
  checkOptions,
  joinOptionNames,
  optionalBoolean,
  optionalFunction,
  optionalInteger,
  optionalNumber,
  optionalString,
  type Unchecked,
} from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { quote } from '../../errors/wording.js';
import { type Client, type ConsistencyLevel, InvalidArgumentError } from '../../index.js';
import { type OpenFamily, redefine } from '../common/family.js';
import { checkClient, checkLevelOption } from '../common/options.js';
import { type FamilyReport, type Report, type WarningOptions, Warnings } from '../common/report.js';
import type { SplitBounds } from '../scan/checkpoint.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { parsePlan, type ScanPlan, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { BATCH_OPTIONS, type BatchOptions } from '../write/batches.js';
import { CheckpointFile, identifyTransfer } from './checkpoint-file.js';
import { Comparison, createTally, DEFAULT_RECHECK_AFTER, type Tally } from './comparison.js';
import type { Difference } from './differences.js';
import {
  CHOICE_OPTIONS,
  compareClusters,
  compareSchemas,
  createMirroringTargetError,
  type FamilyChoice,
  findTarget,
  openSources,
  parseChoice,
  SAME_FAMILY,
} from './families.js';
import type { RepairSettings } from './repair.js';
import { parseSinkOptions } from './sink.js';
import { listViews } from '../tables/catalogue.js';
import { listContents } from '../tables/choice.js';
import { verifyTable } from '../tables/verify.js';

/** Options of `verify`. */
export interface VerifyOptions extends TraversalOptions, FamilyChoice, BatchOptions, ExpiryOptions, WarningOptions {
  /** Seconds by which moments of expiry may differ: 5 unless given. */
  expiryTolerance?: number | undefined;
  /** Gets every difference. A promise that it returns is awaited. */
  onDifference?: ((difference: Difference) => unknown) | undefined;
  /** Milliseconds for which a difference must last, longer than a write takes to reach both sides: 500 unless given. */
  recheckAfter?: number | undefined;
  /** Seconds to wait for a busy counter to rest, before it is reported as `unproved`: 20 unless given. */
  counterWait?: number | undefined;
  /** Makes the target agree. It writes what is missing or older, removes what the source lacks, and sets counters. */
  repair?: boolean | undefined;
  /** With `repair`: changes nothing, and tells what it would do. */
  dryRun?: boolean | undefined;
  /** With `repair`: the level at which the source, and the target's counters, are read before a change: `ALL`. */
  repairConsistency?: ConsistencyLevel | undefined;
  /** The parts of the ring to compare, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
  /** Compares only about so many rows of each side of a family, from other places in every run. */
  sample?: number | undefined;
  /** A file in which progress is kept. If it exists, the work goes on from it; it is deleted at the end. */
  checkpoint?: string | undefined;
}

/** What `verify` has found in one family. */
export interface VerifiedFamily extends FamilyReport {
  /** How many differences were found. */
  readonly differences: number;
  /** Present with `repair`. In a dry run it counts what would be done. */
  readonly repairs?: {
    /** Columns that were written. */
    readonly written: number;
    /** Columns and counters that were deleted. */
    readonly deleted: number;
    /** Counters that were added to. */
    readonly added: number;
    /** Differences that are left. */
    readonly left: number;
  };
}

/** What `verify` resolves. */
export interface VerifyReport extends Report<VerifiedFamily> {
  /** Whether all that was chosen of the source was compared, and nothing differs, or does any more after a repair. */
  readonly equal: boolean;
  /** The first 1,000 of this run. Those that a repair has left come before those that it has mended. */
  readonly differences: readonly Difference[];
}

const REPAIR_OPTIONS = ['dryRun', 'repairConsistency', ...BATCH_OPTIONS];
const OPTIONS = joinOptionNames(
  new Set([...TRAVERSAL_OPTIONS, ...CHOICE_OPTIONS, ...REPAIR_OPTIONS]),
  new Set(['as', 'expiryTolerance', 'onDifference', 'onWarning', 'recheckAfter', 'counterWait']),
  new Set(['repair', 'splits', 'sample', 'checkpoint']),
);
const ADDITIONS_WARNING =
  'Counters were added to. An increment that a mirror held up meanwhile would count twice, so if one is running, ' +
  'verify again when its backlog is empty';
const MAX_KEPT = 1_000;
const DEFAULT_TOLERANCE = 5;
const DEFAULT_COUNTER_WAIT = 20;

function parseRepair(given: Unchecked): RepairSettings | undefined {
  if (optionalBoolean(given.repair, 'repair')) {
    const level = checkLevelOption(given.repairConsistency ?? 'ALL', 'repairConsistency');
    return { sink: parseSinkOptions(given), isDryRun: optionalBoolean(given.dryRun, 'dryRun') ?? false, level };
  }
  const unused = REPAIR_OPTIONS.find((name) => given[name] !== undefined && given[name] !== false);
  if (unused) throw new InvalidArgumentError(`\`${unused}\` needs \`repair\` (--repair)`);
  return undefined;
}

/** The milliseconds by which moments of expiry may differ. */
export function parseTolerance(given: Unchecked): number {
  return (optionalNumber(given.expiryTolerance, 'expiryTolerance', 0, 1e9) ?? DEFAULT_TOLERANCE) * 1000;
}

function parseRules(given: Unchecked, plan: ScanPlan) {
  const sample = optionalInteger(given.sample, 'sample', 1);
  if (sample !== undefined && (plan.splits ?? given.checkpoint) !== undefined)
    throw new InvalidArgumentError('A sample chooses its own rows, so it takes neither `splits` nor `checkpoint`');
  if (plan.splits?.length === 0) throw new InvalidArgumentError('No splits were given, so nothing would be compared');
  return {
    sample,
    repair: parseRepair(given),
    tolerance: parseTolerance(given),
    recheckAfter: optionalInteger(given.recheckAfter, 'recheckAfter', 1) ?? DEFAULT_RECHECK_AFTER,
    counterWait: (optionalNumber(given.counterWait, 'counterWait', 0, 86_400) ?? DEFAULT_COUNTER_WAIT) * 1000,
  };
}

/** Gathers what a report has. */
export class Findings {
  readonly families: VerifiedFamily[] = [];
  isEqual = true;
  readonly #left: Difference[] = [];
  readonly #repaired: Difference[] = [];
  readonly #onDifference: ((difference: Difference) => unknown) | undefined;
  readonly #repair: RepairSettings | undefined;

  constructor(given: Unchecked, repair: RepairSettings | undefined) {
    this.#onDifference = optionalFunction(given.onDifference, 'onDifference');
    this.#repair = repair;
  }

  get differences(): Difference[] {
    return [...this.#left, ...this.#repaired].slice(0, MAX_KEPT);
  }

  readonly report = (difference: Difference): unknown => {
    const list = difference.repaired ? this.#repaired : this.#left;
    if (list.length < MAX_KEPT) list.push(difference);
    return this.#onDifference?.(difference);
  };

  addFamily(read: FamilyReport, { differences, unrepaired, written, deleted, added }: Tally): void {
    const left = differences - written - deleted - added;
    this.families.push({ ...read, differences, ...(this.#repair && { repairs: { written, deleted, added, left } }) });
    this.isEqual &&= unrepaired === 0;
  }

  /** For a family or table that cannot be compared at all. */
  async reportWhole(family: string, kind: Difference['kind']): Promise<void> {
    await this.report({ family, kind });
    this.addFamily({ family, rows: 0, columns: 0 }, { ...createTally(), differences: 1, unrepaired: 1 });
  }
}

/**
 * Compares the families and CQL tables of two keyspaces column by column: their bytes, their timestamps and their
 * moments of expiry. It may run while both sides are written to through a mirror. With `repair` it makes `to` agree
 * with `from`, and so also deletes from `to` what `from` lacks.
 *
 * @example
 * ```ts
 * import { connect } from 'teledamus';
 * import { verify } from 'teledamus/bulk';
 *
 * await using target = await connect('cql://new1/Shop');
 * const { equal, differences } = await verify(db, target, { consistency: 'QUORUM' });
 * if (!equal) console.table(differences);
 * ```
 */
export async function verify<Options>(
  from: Client,
  to: Client,
  options: VerifyOptions & ReadsAt<Options>,
): Promise<VerifyReport> {
  checkClient(from, 'from');
  checkClient(to, 'to');
  const given = checkOptions(options, OPTIONS);
  const plan = parsePlan(given);
  const { request } = plan;
  const choice = parseChoice(given);
  const rules = parseRules(given, plan);
  const path = optionalString(given.checkpoint, 'checkpoint');
  const warnings = new Warnings(given);
  const findings = new Findings(given, rules.repair);

  const { sources, tables, unread } = await openSources(from, choice, request, warnings);
  if (sources.length + tables.length + unread.length === 0)
    throw new InvalidArgumentError('The source has no column families to compare');
  const { sides, hasSamePartitioner, isSameKeyspace, mayMirror } = await compareClusters(from, to, request);
  if (mayMirror && rules.repair) throw createMirroringTargetError();
  if (plan.splits && !hasSamePartitioner)
    throw new InvalidArgumentError(
      'The two sides have different partitioners, so `splits` would choose other rows in each',
    );
  if (isSameKeyspace && [...sources, ...tables].some(({ name }) => name === (choice.as ?? name))) {
    if (rules.repair) throw new InvalidArgumentError(`${SAME_FAMILY}, so there is nothing to repair`);
    warnings.add(SAME_FAMILY);
  }
  const mode = rules.repair && (rules.repair.isDryRun ? 'dry run' : 'repair');
  const file =
    path === undefined
      ? undefined
      : await CheckpointFile.open(path, 'verify', identifyTransfer(sides, choice, plan, mode), warnings);
  if (rules.sample !== undefined) warnings.add(`Only a sample was compared: about ${rules.sample} rows of each family`);

  if (choice.families === undefined) {
    const target = await listContents(to, request);
    const views = unread.length > 0 ? await listViews(to, request) : [];
    const inTarget = [...target.families, ...target.tables, ...views.map(({ name }) => name)];
    const inSource = [...[...sources, ...tables].map(({ name }) => name), ...unread, ...choice.exclude];
    // A keyspace may well gain families of its own, so these are a warning and no difference.
    const comparable = tables.length > 0 ? [...target.families, ...target.tables] : target.families;
    const extra = comparable.filter((name) => !inSource.includes(name));
    if (extra.length > 0) warnings.add(`Only in the target, and not compared: ${extra.map(quote).join(', ')}`);
    for (const name of unread)
      await findings.reportWhole(name, inTarget.includes(name) ? 'not-compared' : 'missing-family');
  }
  const comparisonRules = { ...rules, plan, hasSamePartitioner, file, warnings, report: findings.report };

  const compare = async (source: OpenFamily, target: OpenFamily) => {
    warnings.add(...compareSchemas(source.live, target.live));
    if (file?.getNotes(source.name))
      warnings.add(`${quote(source.name)} was resumed: only its differences are counted over all runs`);
    const comparison = new Comparison(source, target, comparisonRules);
    const { rows, columns } = await comparison.run();
    findings.addFamily({ family: source.name, rows, columns }, comparison.tally);
    if (mode === 'repair' && comparison.tally.added > 0) warnings.add(ADDITIONS_WARNING);
  };
  for (const source of sources) {
    const target = await findTarget(to, redefine(source.live, { name: choice.as ?? source.name }), request);
    await (target ? compare(source, target) : findings.reportWhole(source.name, 'missing-family'));
  }
  for (const table of tables) {
    const result = await verifyTable(table, to, choice.as ?? table.name, comparisonRules);
    if (typeof result === 'string') await findings.reportWhole(table.name, result);
    else {
      findings.addFamily(result.read, result.tally);
      if (mode === 'repair' && result.tally.added > 0) warnings.add(ADDITIONS_WARNING);
    }
  }
  await file?.remove();
  const { isEqual: equal, families, differences } = findings;
  return { equal, families, differences, warnings: warnings.list };
}
