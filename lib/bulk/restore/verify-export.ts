import { checkOneOf, checkOptions, checkSchemaName, type Unchecked } from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { quote } from '../../errors/wording.js';
import { type Client, type FamilyDefinition, InvalidArgumentError, UnknownFamilyError } from '../../index.js';
import { redefine } from '../common/family.js';
import { checkClient, checkSignal } from '../common/options.js';
import { type WarningOptions, Warnings } from '../common/report.js';
import type { Source } from '../common/sources.js';
import { type Line, readInput } from '../format/lines.js';
import { ExportReader } from '../format/reader.js';
import type { ExpiryOptions } from '../scan/expiry.js';
import { parsePlan, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/traversal.js';
import { createTally } from '../transfer/comparison.js';
import { CHOICE_OPTIONS, compareSchemas, findTarget, parseChoice } from '../transfer/families.js';
import { Findings, parseTolerance, type VerifyOptions, type VerifyReport } from '../transfer/verify.js';
import { OrderedBatchQueue } from '../write/batch-queue.js';
import { Batcher, BatchLimits } from '../write/batches.js';
import { ExportComparison, type ExportComparisonRules } from './export-comparison.js';
import { FingerprintSet } from './fingerprint-set.js';
import { findObstacle, findTable } from '../tables/catalogue.js';
import { listContents } from '../tables/choice.js';
import { TableExportComparison } from '../tables/export-comparison.js';
import { RowBatcher } from '../tables/row-batcher.js';
import type { TableRow } from '../tables/rows.js';
import type { TableLayout } from '../tables/schema.js';
import { findMismatch } from '../tables/target.js';

/** Options of `verifyExport`. */
export interface VerifyExportOptions
  extends TraversalOptions,
    Pick<VerifyOptions, 'exclude' | 'as' | 'expiryTolerance' | 'onDifference'>,
    ExpiryOptions,
    WarningOptions {
  /** The side that the other should agree with: `'export'` unless given. What only the source has is `missing`. */
  source?: 'export' | 'keyspace' | undefined;
  /** The source's family to compare, or a list of them. Left out, all. */
  family?: string | readonly string[] | undefined;
  /** A longer line is refused: 64 MiB unless given. */
  maxLineBytes?: number | undefined;
}

const OWN_OPTIONS = ['source', 'as', 'expiryTolerance', 'onDifference', 'onWarning', 'maxLineBytes'];
const OPTIONS = new Set([...TRAVERSAL_OPTIONS, ...CHOICE_OPTIONS, ...OWN_OPTIONS]);

class ExportVerifier {
  readonly #db: Client;
  readonly #rules: ExportComparisonRules;
  readonly #findings: Findings;
  readonly #only: readonly string[] | undefined;
  readonly #exclude: readonly string[];
  readonly #as: string | undefined;
  /** The chosen families of the export, by their names in the source. One that the keyspace lacks has no comparison. */
  readonly #comparisons = new Map<string, ExportComparison | TableExportComparison | undefined>();
  /** Tables that both sides have, with columns that do not fit. */
  readonly #mismatched = new Set<string>();
  readonly #inExport = new Set<string>();

  constructor(db: Client, given: Unchecked, exported: FingerprintSet) {
    const { families, exclude, as } = parseChoice(given);
    this.#db = db;
    this.#only = families?.map((name) => checkSchemaName(name, 'family'));
    this.#exclude = exclude;
    this.#as = as;
    this.#findings = new Findings(given, undefined);
    this.#rules = {
      plan: parsePlan(given),
      tolerance: parseTolerance(given),
      isExportSource: checkOneOf(given.source ?? 'export', 'source', ['export', 'keyspace']) === 'export',
      exported,
      warnings: new Warnings(given),
      report: this.#findings.report,
    };
  }

  async run(input: Source<Uint8Array | string> | Uint8Array, given: Unchecked): Promise<VerifyReport> {
    const { plan, exported, warnings } = this.#rules;
    await this.#lookUpAll(readInput(input, given, plan.request.signal));
    await this.#reportUnpaired();
    exported.seal();
    for (const [family, comparison] of this.#comparisons) {
      if (comparison === undefined) continue;
      await comparison.scan();
      const { read, differences } = comparison;
      this.#findings.addFamily({ family, ...read }, { ...createTally(), differences, unrepaired: differences });
    }
    const { isEqual: equal, families, differences } = this.#findings;
    if (families.length === 0) throw new InvalidArgumentError('The source has no column families to compare');
    return { equal, families, differences, warnings: warnings.list };
  }

  /** Reads the whole input, whatever is chosen of it, so that damage anywhere is noticed. */
  async #lookUpAll(lines: AsyncIterable<Line>): Promise<void> {
    const { concurrency, request } = this.#rules.plan;
    const limits = new BatchLimits({});
    const queue = new OrderedBatchQueue(concurrency, limits.bytesInFlight);
    const reader = new ExportReader();
    let batcher: Batcher | undefined;
    let rowBatcher: RowBatcher<TableRow> | undefined;
    try {
      for await (const line of lines) {
        checkSignal(request.signal);
        const record = reader.read(line);
        if (record.kind === 'row') batcher?.add(record.piece);
        else if (record.kind === 'table row') rowBatcher?.add(record.row);
        else if (record.kind === 'end') for (const each of [batcher, rowBatcher]) each?.flush();
        else if (record.kind === 'table') {
          const comparison = await this.#pairTable(record.layout);
          rowBatcher = comparison && new RowBatcher(limits, queue, (rows) => comparison.lookUp(rows));
        } else {
          const comparison = await this.#pair(record.definition);
          batcher = comparison && new Batcher(limits, (batch) => queue.add(batch, () => comparison.lookUp(batch)));
        }
        if (queue.isBlocked) await queue.waitForRoom();
      }
    } finally {
      await queue.drain();
    }
    reader.end();
  }

  /** The comparison for a family of the export, if it is chosen and the keyspace has it. */
  async #pair(definition: FamilyDefinition): Promise<ExportComparison | undefined> {
    const { plan, isExportSource, warnings } = this.#rules;
    const name = this.#choose(definition.name);
    if (name === undefined) return undefined;
    if (!this.#comparisons.has(name)) {
      const inKeyspace = redefine(definition, { name: isExportSource ? (this.#as ?? name) : name });
      const family = await findTarget(this.#db, inKeyspace, plan.request);
      if (family && isExportSource) warnings.add(...compareSchemas(definition, family.live));
      this.#comparisons.set(name, family && new ExportComparison(name, family, this.#rules));
    }
    return this.#getComparison(name, ExportComparison);
  }

  /** The same for a CQL table. */
  async #pairTable(layout: TableLayout): Promise<TableExportComparison | undefined> {
    const { plan, isExportSource, warnings } = this.#rules;
    const name = this.#choose(layout.name);
    if (name === undefined) return undefined;
    if (!this.#comparisons.has(name)) {
      const inKeyspace = isExportSource ? (this.#as ?? name) : name;
      const obstacle = await findObstacle(this.#db, plan.request);
      const table = obstacle ? undefined : await findTable(this.#db, inKeyspace, plan.request);
      const mismatch = table && findMismatch(layout, table.layout);
      if (mismatch) {
        this.#mismatched.add(name);
        warnings.add(`The keyspace's table ${quote(inKeyspace)} was not compared with the export's: ${mismatch}`);
      }
      this.#comparisons.set(name, table && !mismatch ? new TableExportComparison(name, table, this.#rules) : undefined);
    }
    return this.#getComparison(name, TableExportComparison);
  }

  #getComparison<Kind>(name: string, Class: new (...args: never[]) => Kind): Kind | undefined {
    const comparison = this.#comparisons.get(name);
    if (comparison === undefined || comparison instanceof Class) return comparison;
    throw new InvalidArgumentError(`The input holds ${quote(name)} both as a family and as a CQL table`);
  }

  /** Notes a name of the export, and gives the name in the source if that is chosen. */
  #choose(exported: string): string | undefined {
    this.#inExport.add(exported);
    const isRenamed = !this.#rules.isExportSource && this.#as !== undefined;
    if (isRenamed && exported !== this.#as) return undefined;
    const name = (isRenamed ? this.#only?.[0] : undefined) ?? exported;
    return this.#isChosen(name) ? name : undefined;
  }

  #isChosen(name: string): boolean {
    return this.#only?.includes(name) ?? !this.#exclude.includes(name);
  }

  /** As between two keyspaces, what only the source has is a difference, and what only the target has a warning. */
  async #reportUnpaired(): Promise<void> {
    const { plan, isExportSource, warnings } = this.#rules;
    const { families, tables } = await listContents(this.#db, plan.request);
    const [inExport, inKeyspace] = [[...this.#inExport], [...families, ...tables]];
    const [inSource, inTarget] = isExportSource ? [inExport, inKeyspace] : [inKeyspace, inExport];
    const unknown =
      this.#only?.find((name) => !inSource.includes(name)) ??
      this.#exclude.find((name) => !inSource.includes(name) && !inTarget.includes(name));
    if (unknown !== undefined)
      throw new UnknownFamilyError(`The source has no family ${quote(unknown)} (names are case-sensitive)`);
    for (const name of inSource) {
      if (this.#isChosen(name) && !this.#comparisons.get(name))
        await this.#findings.reportWhole(name, this.#mismatched.has(name) ? 'not-compared' : 'missing-family');
    }
    const extra = this.#only ? [] : inTarget.filter((name) => !inSource.includes(name) && this.#isChosen(name));
    if (extra.length > 0) warnings.add(`Only in the target, and not compared: ${extra.map(quote).join(', ')}`);
  }
}

/**
 * Compares an export, as `importRows` takes it, with a keyspace: each column's bytes, timestamp and moment of expiry.
 * It reads the input once, and rejects if that is damaged or cut off.
 *
 * @example
 * ```ts
 * import { createReadStream } from 'node:fs';
 * import { verifyExport } from 'teledamus/bulk';
 *
 * const { equal } = await verifyExport(db, createReadStream('shop.jsonl.gz'), { consistency: 'QUORUM' });
 * console.log(equal ? 'The backup matches the keyspace' : 'They differ');
 * ```
 */
export async function verifyExport<Options>(
  db: Client,
  input: Source<Uint8Array | string> | Uint8Array,
  options: VerifyExportOptions & ReadsAt<Options>,
): Promise<VerifyReport> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const exported = new FingerprintSet();
  try {
    return await new ExportVerifier(db, given, exported).run(input, given);
  } finally {
    exported.close();
  }
}
