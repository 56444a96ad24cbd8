import { quote } from '../../errors/wording.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import { checkOptions, optionalFunction, optionalNumber } from '../../model/options.js';
import { type Cell, cellId, cellsOf, type Piece } from '../common/cells.js';
import { cellNameType, isSuper, type OpenFamily, redefine } from '../common/family.js';
import { callOptionsOf, checkClient, type RequestOptions } from '../common/options.js';
import type { FamilyReport, Progress, Report } from '../common/progress.js';
import { type Json, jsonOf } from '../format/values.js';
import type { Page } from '../scan/pages.js';
import { type Plan, planIn, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/plan.js';
import { Traversal } from '../scan/traversal.js';
import { Expiries, type ExpiryOptions, type TimestampUnit, unitIn } from './expiry.js';
import { type FamilyChoice, findTarget, newNameIn, openSources } from './families.js';
import { lookUp } from './look-up.js';
import { PieceReader } from './source.js';

/** One column that differs, or a family that the target lacks. Keys and names are written as in an export. */
export interface Difference {
  readonly family: string;
  /** `missing` is only in the source, and `extra` only in the target. */
  readonly kind: 'missing-family' | 'missing' | 'extra' | 'value' | 'timestamp' | 'expiry';
  readonly key?: Json;
  readonly superColumn?: Json;
  readonly column?: Json;
}

/** Options of `verify`. */
export interface VerifyOptions extends TraversalOptions, FamilyChoice, ExpiryOptions {
  /** Seconds by which moments of expiry may differ: 5 unless given. */
  expiryTolerance?: number | undefined;
  /** Gets every difference. A promise that it returns is awaited. */
  onDifference?: ((difference: Difference) => unknown) | undefined;
}

/** What `verify` resolves. */
export interface VerifyReport extends Report<FamilyReport & { readonly differences: number }> {
  readonly equal: boolean;
  /** The first 1,000. */
  readonly differences: readonly Difference[];
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, 'family', 'as', 'timestampUnit', 'expiryTolerance', 'onDifference']);
const MAX_KEPT = 1_000;
const DEFAULT_TOLERANCE = 5;
/** Milliseconds before its expiry in which a column's twin may be gone already. A wider tolerance excuses no more. */
const LAST_MOMENTS = 5_000;

interface Rules {
  readonly plan: Plan;
  readonly unit: TimestampUnit;
  /** Milliseconds. */
  readonly tolerance: number;
  readonly tell: (difference: Difference) => unknown;
}

const expires = ({ expiresAt, ttl }: Cell) => expiresAt !== undefined || ttl !== undefined;

/**
 * Each side is scanned, and its columns are looked up in the other. That needs no common order, so the two may differ
 * in partitioner and comparator.
 */
class Comparison {
  differences = 0;
  readonly warnings = new Set<string>();
  readonly #source: OpenFamily;
  readonly #target: OpenFamily;
  readonly #rules: Rules;

  constructor(source: OpenFamily, target: OpenFamily, rules: Rules) {
    this.#source = source;
    this.#target = target;
    this.#rules = rules;
  }

  async run(): Promise<FamilyReport> {
    const { rows, columns } = await this.#pass(this.#source, this.#target, 0);
    await this.#pass(this.#target, this.#source, 0.5);
    return { family: this.#source.name, rows, columns };
  }

  async #pass(scanned: OpenFamily, other: OpenFamily, before: number): Promise<Progress> {
    const { plan, unit } = this.#rules;
    const policy = { unit, strict: false };
    const reader = new PieceReader(scanned, policy);
    const otherExpiries = new Expiries(other, policy);
    const isForward = scanned === this.#source;
    const take = async (page: Page, request: RequestOptions) => {
      const pieces = await reader.read(page, request);
      const twins = await twinsOf(pieces, other, request);
      if (isForward) await otherExpiries.settle(twins, request);
      for (const [index, piece] of pieces.entries()) await this.#compare(piece, twins[index] as Piece, isForward);
    };
    const onProgress = ({ fraction = 0, ...progress }: Progress) =>
      plan.onProgress?.({ ...progress, family: this.#source.name, fraction: before + fraction / 2 });
    const traversal = await Traversal.of(scanned, scanned.raw, { ...plan, onProgress });
    await traversal.run({ take });
    for (const warning of reader.warnings) this.warnings.add(warning);
    return traversal.progress;
  }

  async #compare({ key, cells }: Piece, twin: Piece, isForward: boolean): Promise<void> {
    const others = new Map(twin.cells.map((cell) => [cellId(cell), cell]));
    for (const cell of cells) {
      const other = others.get(cellId(cell));
      if (other === undefined) {
        const isExpiring = cell.expiresAt !== undefined && cell.expiresAt <= Date.now() + LAST_MOMENTS;
        if (!isExpiring) await this.#tell(isForward ? 'missing' : 'extra', key, cell);
      } else if (isForward) {
        const kind = this.#differenceOf(cell, other);
        if (kind) await this.#tell(kind, key, cell);
      }
    }
  }

  #differenceOf(source: Cell, target: Cell): Difference['kind'] | undefined {
    if (!source.value.equals(target.value)) return 'value';
    if (source.timestamp === undefined || target.timestamp === undefined) return undefined;
    if (source.timestamp !== target.timestamp) return 'timestamp';
    if (expires(source) !== expires(target)) return 'expiry';
    if (!expires(source)) return undefined;
    if (Math.abs((source.expiresAt ?? NaN) - (target.expiresAt ?? NaN)) <= this.#rules.tolerance) return undefined;
    // A copy has the old timestamp and a shorter TTL, so the sum of the two says nothing of it.
    if (source.expiresAt !== undefined && target.ttl === undefined) return 'expiry';
    this.warnings.add(`${quote(this.#source.name)}: some columns expire on both sides, but Thrift hides when`);
    return undefined;
  }

  #tell(kind: Difference['kind'], key: Buffer, { superName, name }: Cell): unknown {
    const { live } = this.#source;
    this.differences++;
    return this.#rules.tell({
      family: live.name,
      kind,
      key: jsonOf(live.types.key, key),
      ...(superName && { superColumn: jsonOf(live.types.name, superName) }),
      column: jsonOf(cellNameType(live), name),
    });
  }
}

async function twinsOf(pieces: readonly Piece[], other: OpenFamily, request: RequestOptions): Promise<Piece[]> {
  const rows = await lookUp(other, pieces, request);
  return pieces.map((piece, index) => ({
    ...piece,
    cells: rows[index] ? cellsOf(rows[index], isSuper(other.live)) : [],
  }));
}

/** A keyspace may well gain families of its own, so these are a warning and no difference. */
async function extraFamilies(to: Client, sources: readonly OpenFamily[], request: RequestOptions): Promise<string[]> {
  const { families } = await to.schema.describeKeyspace(undefined, callOptionsOf(request));
  const extra = families.filter((family) => !sources.some(({ name }) => name === family));
  return extra.length === 0 ? [] : [`Only in the target, and not compared: ${extra.map(quote).join(', ')}`];
}

/** Compares families column by column: their bytes, their timestamps and their moments of expiry. */
export async function verify(from: Client, to: Client, options: VerifyOptions): Promise<VerifyReport> {
  checkClient(from, 'from');
  checkClient(to, 'to');
  const given = checkOptions(options, OPTIONS);
  const plan = planIn(given);
  const as = newNameIn(given);
  const onDifference = optionalFunction(given.onDifference, 'onDifference');
  const tolerance = (optionalNumber(given.expiryTolerance, 'expiryTolerance', 0, 1e9) ?? DEFAULT_TOLERANCE) * 1000;
  const differences: Difference[] = [];
  const tell = (difference: Difference) => {
    if (differences.length < MAX_KEPT) differences.push(difference);
    return onDifference?.(difference);
  };
  const rules = { plan, unit: unitIn(given), tolerance, tell };

  const warnings: string[] = [];
  const families: VerifyReport['families'][number][] = [];
  const sources = await openSources(from, given.family, plan.request, warnings);
  if (sources.length === 0) throw new InvalidArgumentError('The source has no column families to compare');
  if (given.family === undefined) warnings.push(...(await extraFamilies(to, sources, plan.request)));
  for (const source of sources) {
    const family = source.name;
    const target = await findTarget(to, redefine(source.live, { name: as ?? family }), plan.request);
    if (target === undefined) {
      await tell({ family, kind: 'missing-family' });
      families.push({ family, rows: 0, columns: 0, differences: 1 });
      continue;
    }
    const comparison = new Comparison(source, target, rules);
    families.push({ ...(await comparison.run()), differences: comparison.differences });
    warnings.push(...comparison.warnings);
  }
  return { equal: differences.length === 0, families, differences, warnings };
}
