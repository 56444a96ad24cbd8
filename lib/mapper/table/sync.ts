// Compares a model with `system_schema`, and plans what is missing.

import { createInternalCall, pollUntil } from '../../calls/call.js';
import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { createUserTypeLookup, type UserTypeRow } from '../../cassandra/cql-types.js';
import {
  askForBuiltInIndex,
  findIndexedLength,
  makeProbeValue,
  probeIndex,
  warnIndexBuilding,
} from '../../cassandra/indexes.js';
import type { Release } from '../../cassandra/release.js';
import { quote } from '../../errors/wording.js';
import {
  type CallOptions,
  type Client,
  DeadlineExceededError,
  RequestValidationError,
  UnknownKeyspaceError,
} from '../../index.js';
import type { Field } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { refuseConflicts } from '../schema-conflict.js';
import type { SchemaStep } from '../storage.js';
import { formatCreateIndex } from './definition.js';
import { compareTable, findKeyConflicts, type LiveColumn } from './difference.js';
import { formatRelation, quoteColumn } from './statement.js';

interface LiveIndex {
  readonly index_name: string;
  readonly options: ReadonlyMap<string, string>;
}

/** Milliseconds, unless the call has a timeout. A large table can take hours, which is no failure. */
const INDEX_PATIENCE = 90_000;

const unquote = (name: string) => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name);

function getIndexTarget({ options }: LiveIndex): string {
  return unquote((options.get('target') ?? '').replace(/^\w+\((.*)\)$/s, '$1'));
}

/** Older releases have no `system_schema`. */
function ignoreMissingSystemSchema(error: unknown): never[] {
  if (error instanceof UnknownKeyspaceError) return [];
  throw error;
}

/** The live schema of one model's keyspace. */
export class TableSchema {
  readonly #db: Client;
  readonly #model: ModelInfo;
  readonly #options: CallOptions;

  constructor(db: Client, model: ModelInfo, options: CallOptions) {
    this.#db = db;
    this.#model = model;
    this.#options = options;
  }

  /** None where there is nothing to compare with: a missing table, or Cassandra 2, which has no `system_schema`. */
  async findKeyConflicts(): Promise<string[]> {
    const columns = await this.#readColumns().catch(ignoreMissingSystemSchema);
    return columns.length === 0 ? [] : findKeyConflicts(this.#model, columns);
  }

  async plan(release: Release): Promise<SchemaStep[]> {
    const model = this.#model;
    const [userTypes, [table], columns, indexes] = await Promise.all([
      this.#select<UserTypeRow>('system_schema.types WHERE keyspace_name = ?'),
      this.#select<{ flags: ReadonlySet<string> | null }>(
        'system_schema.tables WHERE keyspace_name = ? AND table_name = ?',
        model.name,
      ),
      this.#readColumns(),
      this.#readIndexes(),
    ]);
    const { statements, conflicts } = compareTable(model, {
      columns,
      flags: table && (table.flags ?? new Set()),
      lookUpUserType: createUserTypeLookup(userTypes, this.#db.keyspaceName!),
    });
    refuseConflicts(model, conflicts);
    const targets = indexes.map(getIndexTarget);
    const unindexed = model.fields.filter(({ indexed, column }) => indexed && !targets.includes(column));
    const kind = unindexed.length > 0 ? await this.#chooseIndexKind(release) : '';
    return [
      ...statements.map((text) => ({ text, run: () => this.#run(text) })),
      ...unindexed.map((field) => {
        const text = formatCreateIndex(field) + kind;
        return { text, run: () => this.#run(text).then(() => this.#awaitIndex(field)) };
      }),
    ];
  }

  /** The steps are those of `cqlSchema` wherever the server shows that they make the built-in index. */
  async #chooseIndexKind(release: Release): Promise<string> {
    const clause = askForBuiltInIndex(release);
    if (clause === '') return '';
    const names = "('default_secondary_index', 'default_secondary_index_enabled')";
    try {
      const text = `SELECT value FROM system_views.settings WHERE name IN ${names}`;
      const { rows } = await this.#db.cql<{ value: string }>(text, [], { ...this.#options, consistency: 'ONE' });
      const values = rows.map(({ value }) => value);
      return values.includes('legacy_local_table') && values.includes('true') ? '' : clause;
    } catch (error) {
      // Ordinary roles cannot read the settings.
      if (error instanceof RequestValidationError) return clause;
      throw error;
    }
  }

  /** The server chooses among several indexes on a column, so the weakest counts. */
  async readIndexedLengths(): Promise<Map<Field, number>> {
    const lengths = new Map<Field, number>();
    for (const index of await this.#readIndexes().catch(ignoreMissingSystemSchema)) {
      const field = this.#model.fields.find(({ column }) => column === getIndexTarget(index));
      if (field) lengths.set(field, Math.min(lengths.get(field) ?? Infinity, findIndexedLength(index.options)));
    }
    return lengths;
  }

  /** An index is built in the background, and refuses queries until then. */
  async #awaitIndex(field: Field): Promise<void> {
    const { text, values } = formatRelation(field, '=', makeProbeValue(field.type));
    const probe = `SELECT ${quoteColumn(field)} FROM ${quoteIdentifier(field.model)} WHERE ${text} LIMIT 1`;
    const waiting = createInternalCall('cql', this.#options.timeout ?? INDEX_PATIENCE);
    const query = (consistency: 'ALL' | 'ONE') => this.#db.cql(probe, values, { ...this.#options, consistency });
    try {
      await pollUntil(waiting, () => probeIndex(query));
    } catch (error) {
      // An error with an operation comes from a probe, and not from the end of the wait.
      if (!(error instanceof DeadlineExceededError) || error.operation !== undefined) throw error;
      warnIndexBuilding(`on ${quote(field.column)} of ${quote(field.model)}`);
    }
  }

  #readColumns(): Promise<LiveColumn[]> {
    return this.#select('system_schema.columns WHERE keyspace_name = ? AND table_name = ?', this.#model.name);
  }

  #readIndexes(): Promise<LiveIndex[]> {
    return this.#select('system_schema.indexes WHERE keyspace_name = ? AND table_name = ?', this.#model.name);
  }

  async #select<Row>(source: string, ...values: string[]): Promise<Row[]> {
    if (this.#db.keyspaceName === undefined) {
      throw new UnknownKeyspaceError('This client has no keyspace; name one in the URL, or use db.keyspace(name)');
    }
    const options = { ...this.#options, consistency: 'ONE', idempotent: true } as const;
    return (await this.#db.cql<Row>(`SELECT * FROM ${source}`, [this.#db.keyspaceName, ...values], options)).rows;
  }

  async #run(text: string): Promise<void> {
    await this.#db.cql(text, [], { ...this.#options, consistency: 'ONE' });
  }
}
