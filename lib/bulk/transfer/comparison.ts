// Compares two families. Each side is scanned, and its columns are looked up in the other. That needs no common order,
// so the two may differ in partitioner and comparator.

import { toMapKey } from '../../bytes/bytes-map.js';
import { quote } from '../../errors/wording.js';
import type { Cell, Piece } from '../common/cells.js';
import { getCellNameType, type OpenFamily } from '../common/family.js';
import { bytesToJson, type Json } from '../common/json.js';
import type { RequestOptions } from '../common/options.js';
import type { FamilyReport, Progress, Warnings } from '../common/report.js';
import type { Page } from '../scan/pages.js';
import { PieceReader } from '../scan/piece-reader.js';
import { type ScanPlan, type SplitCursor, Traversal } from '../scan/traversal.js';
import { CounterpartFinder, type CounterpartQuery } from './counterparts.js';

/** One column that differs, or a whole family or table. Keys and names are written as in an export. */
export interface Difference {
  readonly family: string;
  /**
   * `missing` is only in the source, and `extra` only in the target. `not-compared` is a CQL table that both sides
   * have, and whose rows `verify` cannot read.
   */
  readonly kind: 'missing-family' | 'not-compared' | 'missing' | 'extra' | 'value' | 'timestamp' | 'expiry';
  readonly key?: Json;
  readonly superColumn?: Json;
  readonly column?: Json;
}

export interface ComparisonRules {
  readonly plan: ScanPlan;

  /** Milliseconds by which moments of expiry may differ. */
  readonly tolerance: number;
  readonly hasSamePartitioner: boolean;
  readonly warnings: Warnings;
  readonly report: (difference: Difference) => unknown;
}

/** One of the two scans: forward from the source, or backward from the target. */
interface Pass {
  readonly isForward: boolean;
  readonly scannedSide: CounterpartFinder;
  readonly otherSide: CounterpartFinder;
}

/** What the two sides held under one name when they were last read. */
interface CellPair {
  readonly scanned: Cell | undefined;
  readonly other: Cell | undefined;
}

/** Milliseconds before its expiry in which a column may be gone from the other side. `tolerance` does not widen it. */
const EXPIRY_MARGIN = 5_000;
/** How often a column that differs, and keeps changing, is read again before it is reported. */
const MAX_REREADS = 3;

const expires = ({ expiresAt, ttl }: Cell) => expiresAt !== undefined || ttl !== undefined;

function isSameWrite(a: Cell | undefined, b: Cell | undefined): boolean {
  return a === undefined || b === undefined ? a === b : a.timestamp === b.timestamp && a.value.equals(b.value);
}

export class Comparison {
  differences = 0;
  readonly #source: OpenFamily;
  readonly #target: OpenFamily;
  readonly #rules: ComparisonRules;

  constructor(source: OpenFamily, target: OpenFamily, rules: ComparisonRules) {
    this.#source = source;
    this.#target = target;
    this.#rules = rules;
  }

  async run(): Promise<FamilyReport> {
    const { rows, columns } = await this.#scan(this.#source, this.#target, 0);
    await this.#scan(this.#target, this.#source, 0.5);
    return { family: this.#source.name, rows, columns };
  }

  async #scan(scanned: OpenFamily, other: OpenFamily, fractionBefore: number): Promise<Progress> {
    const { plan, hasSamePartitioner, warnings } = this.#rules;
    const reader = new PieceReader(scanned, { unit: plan.unit, strict: false });
    const pass = {
      isForward: scanned === this.#source,
      scannedSide: new CounterpartFinder(scanned, scanned, plan),
      otherSide: new CounterpartFinder(other, scanned, plan),
    };
    const onPage = async (page: Page, request: RequestOptions, cursor: SplitCursor) => {
      const pieces = await reader.read(page, request);
      const edges = [page.continues && pieces[0], page.breaksAfter && pieces.at(-1)];
      const partial = new Set(edges.flatMap((piece) => (piece ? [toMapKey(piece.key)] : [])));
      // The cursor has not moved past this page yet.
      const { afterName: _, ...rest } = cursor.getRest();
      const range = hasSamePartitioner ? rest : undefined;
      await this.#comparePage({ pieces, partial, range, needsExpiry: pass.isForward }, pass, request);
    };
    const onProgress = ({ fraction = 0, ...progress }: Progress) =>
      plan.onProgress?.({ ...progress, family: this.#source.name, fraction: fractionBefore + fraction / 2 });
    const traversal = await Traversal.open(scanned, scanned.raw, { ...plan, onProgress });
    await traversal.run({ onPage });
    warnings.add(...reader.warnings);
    return traversal.progress;
  }

  /**
   * The two sides are read at different moments, so a write in between looks like a difference. A column is therefore
   * reported only once a second read of both sides has found the same, or when it differs in every one of several.
   */
  async #comparePage(query: CounterpartQuery, pass: Pass, request: RequestOptions): Promise<void> {
    const first = await pass.otherSide.find(query, request);
    const suspects = new Map<Cell, CellPair>();
    for (const { cells } of query.pieces) {
      for (const cell of cells) {
        const pair = { scanned: cell, other: first.get(cell) };
        if (this.#classify(pair, pass)) suspects.set(cell, pair);
      }
    }
    for (let reread = 1; suspects.size > 0; reread++) {
      const pieces = query.pieces.map((piece) => ({
        ...piece,
        cells: piece.cells.filter((each) => suspects.has(each)),
      }));
      const scanned = await pass.scannedSide.find({ ...query, pieces, needsExpiry: true }, request);
      const other = await pass.otherSide.find({ ...query, pieces }, request);
      for (const piece of pieces) {
        for (const cell of piece.cells) {
          const before = suspects.get(cell) as CellPair;
          const now = { scanned: scanned.get(cell), other: other.get(cell) };
          const kind = this.#classify(now, pass);
          const isSteady = isSameWrite(before.scanned, now.scanned) && isSameWrite(before.other, now.other);
          if (kind && !isSteady && reread < MAX_REREADS) {
            suspects.set(cell, now);
            continue;
          }
          suspects.delete(cell);
          if (kind) await this.#report(kind, piece, cell);
        }
      }
    }
  }

  #classify({ scanned, other }: CellPair, { isForward }: Pass): Difference['kind'] | undefined {
    if (scanned === undefined) return undefined;
    if (other !== undefined) return isForward ? this.#compareCells(scanned, other) : undefined;
    const isExpiring = scanned.expiresAt !== undefined && scanned.expiresAt <= Date.now() + EXPIRY_MARGIN;
    if (isExpiring) return undefined;
    return isForward ? 'missing' : 'extra';
  }

  #compareCells(source: Cell, target: Cell): Difference['kind'] | undefined {
    if (!source.value.equals(target.value)) return 'value';
    if (source.timestamp === undefined || target.timestamp === undefined) return undefined;
    if (source.timestamp !== target.timestamp) return 'timestamp';
    if (expires(source) !== expires(target)) return 'expiry';
    if (!expires(source)) return undefined;
    if (Math.abs((source.expiresAt ?? NaN) - (target.expiresAt ?? NaN)) <= this.#rules.tolerance) return undefined;
    // A copy has the old timestamp and a shorter TTL, so the sum of the two says nothing of it.
    if (source.expiresAt !== undefined && target.ttl === undefined) return 'expiry';
    this.#rules.warnings.add(`${quote(this.#source.name)}: some columns expire on both sides, but Thrift hides when`);
    return undefined;
  }

  #report(kind: Difference['kind'], { key }: Piece, { superName, name }: Cell): unknown {
    const { live } = this.#source;
    this.differences++;
    return this.#rules.report({
      family: live.name,
      kind,
      key: bytesToJson(live.types.key, key),
      ...(superName && { superColumn: bytesToJson(live.types.name, superName) }),
      column: bytesToJson(getCellNameType(live), name),
    });
  }
}
