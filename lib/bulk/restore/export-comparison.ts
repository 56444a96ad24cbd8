// Compares one family of an export with a keyspace's. The export's columns are looked up as they stream by, and a scan of
// the family then finds those that the export lacks.

import { toMapKey } from '../../bytes/bytes-map.js';
import { quote } from '../../errors/wording.js';
import { type Cell, countCells, countRows, getCellId, type Piece } from '../common/cells.js';
import { getCellNameType, isCounterFamily, type OpenFamily } from '../common/family.js';
import { bytesToJson } from '../common/json.js';
import type { RequestOptions } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import type { Page } from '../scan/pages.js';
import { PieceReader } from '../scan/piece-reader.js';
import { type ScanPlan, Traversal } from '../scan/traversal.js';
import { CounterpartFinder } from '../transfer/counterparts.js';
import { CellComparer, type CellPair, type Difference } from '../transfer/differences.js';
import type { FingerprintSet } from './fingerprint-set.js';

export interface ExportComparisonRules {
  readonly plan: ScanPlan;
  /** Milliseconds by which moments of expiry may differ. */
  readonly tolerance: number;
  /** Which side is the source decides what is `missing` and what is `extra`. */
  readonly isExportSource: boolean;
  /** The columns that the export holds, of all its families. */
  readonly exported: FingerprintSet;
  readonly warnings: Warnings;
  readonly report: (difference: Difference) => unknown;
}

const OPPOSITES: Partial<Record<Difference['kind'], Difference['kind']>> = { missing: 'extra', extra: 'missing' };

export class ExportComparison {
  /** How much has been read of the source. */
  readonly read = { rows: 0, columns: 0 };
  differences = 0;
  readonly #name: string;
  readonly #family: OpenFamily;
  readonly #rules: ExportComparisonRules;
  readonly #finder: CounterpartFinder;
  readonly #comparer: CellComparer;

  /** `name` is the family's in the source. */
  constructor(name: string, family: OpenFamily, rules: ExportComparisonRules) {
    this.#name = name;
    this.#family = family;
    this.#rules = rules;
    this.#finder = new CounterpartFinder(family, undefined, rules.plan, false);
    this.#comparer = new CellComparer(name, rules.tolerance, rules.warnings);
  }

  /** Finds all differences in these columns of the export. */
  async lookUp(batch: readonly Piece[]): Promise<void> {
    const { plan, exported, warnings } = this.#rules;
    const { pieces, found } = await this.#finder.findLoose(batch, true, plan.request);
    const expectsTimestamps = !isCounterFamily(this.#family.live);
    for (const { key, cells } of pieces) {
      for (const cell of cells) {
        exported.add(this.#identify(key, cell));
        if (cell.timestamp === undefined && expectsTimestamps)
          warnings.add(
            `${quote(this.#name)}: the export has columns without timestamps; only their values were compared`,
          );
        await this.#judge(key, cell, { source: cell, target: found.get(cell) });
      }
    }
    this.read.rows += countRows(batch);
    this.read.columns += countCells(batch);
    plan.onProgress?.({ family: this.#name, ...this.read, fraction: undefined });
  }

  /** Finds the columns that only the keyspace has. All of the export must have been looked up. */
  async scan(): Promise<void> {
    const { plan, exported, warnings, isExportSource } = this.#rules;
    const reader = new PieceReader(this.#family, { unit: plan.unit, strict: false });
    const onPage = async (page: Page, request: RequestOptions) => {
      const unknown = reader.toPieces(page).map((piece) => ({
        ...piece,
        cells: piece.cells.filter((cell) => !exported.has(this.#identify(piece.key, cell))),
      }));
      for (const { key, cells } of await reader.expiries.resolve(unknown, request))
        for (const cell of cells) await this.#judge(key, cell, { source: undefined, target: cell });
    };
    const traversal = await Traversal.open(this.#family, this.#family.raw, plan);
    await traversal.run({ onPage });
    warnings.add(...reader.warnings);
    const { rows, columns } = traversal.progress;
    if (!isExportSource) Object.assign(this.read, { rows, columns });
  }

  #identify(key: Buffer, cell: Cell): string {
    return `${this.#name} ${key.length}:${toMapKey(key)}${getCellId(cell)}`;
  }

  /** In the pair, the export is always the source. */
  #judge(key: Buffer, { superName, name }: Cell, pair: CellPair): unknown {
    const kind = this.#comparer.classify(pair);
    if (kind === undefined) return undefined;
    const { live } = this.#family;
    this.differences++;
    return this.#rules.report({
      family: this.#name,
      kind: this.#rules.isExportSource ? kind : (OPPOSITES[kind] ?? kind),
      key: bytesToJson(live.types.key, key),
      ...(superName && { superColumn: bytesToJson(live.types.name, superName) }),
      column: bytesToJson(getCellNameType(live), name),
    });
  }
}
