// Compares a model with `system_schema`, and plans what is missing.

import { setTimeout as sleep } from 'node:timers/promises';
import { type CallOptions, type Client, UnknownKeyspaceError } from '../../index.js';
import { createUserTypeLookup, type UserTypeRow } from '../../model/cql-types.js';
import type { Field } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import { refuseConflicts } from '../schema-conflict.js';
import type { SchemaStep } from '../storage.js';
import { createIndex } from './definition.js';
import { compareTable, findKeyConflicts, type LiveColumn } from './difference.js';

interface LiveIndex {
  readonly index_name: string;
  readonly options: ReadonlyMap<string, string>;
}

/** An index is built in the background, and refuses queries until then. On a small table that is a moment. */
const INDEX_POLLS = 50;
const INDEX_POLL_INTERVAL = 100;

const unquoted = (name: string) => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name);

function targetOf({ options }: LiveIndex): string {
  return unquoted((options.get('target') ?? '').replace(/^\w+\((.*)\)$/s, '$1'));
}

/** The live schema of one model's keyspace. */
export class TableSchema {
  readonly #db: Client;
  readonly #model: Mapping;
  readonly #options: CallOptions;

  constructor(db: Client, model: Mapping, options: CallOptions) {
    this.#db = db;
    this.#model = model;
    this.#options = options;
  }

  /** None where there is nothing to compare with: a missing table, or Cassandra 2, which has no `system_schema`. */
  async keyConflicts(): Promise<string[]> {
    const columns = await this.#columns().catch((error: unknown) => {
      if (error instanceof UnknownKeyspaceError) return [];
      throw error;
    });
    return columns.length === 0 ? [] : findKeyConflicts(this.#model, columns);
  }

  async plan(): Promise<SchemaStep[]> {
    const model = this.#model;
    const [userTypes, [table], columns, indexes] = await Promise.all([
      this.#rows<UserTypeRow>('system_schema.types WHERE keyspace_name = ?'),
      this.#rows<{ flags: ReadonlySet<string> | null }>(
        'system_schema.tables WHERE keyspace_name = ? AND table_name = ?',
        model.name,
      ),
      this.#columns(),
      this.#indexes(),
    ]);
    const { statements, conflicts } = compareTable(model, {
      columns,
      flags: table && (table.flags ?? new Set()),
      lookUpUserType: createUserTypeLookup(userTypes, this.#db.keyspaceName!),
    });
    refuseConflicts(model, conflicts);
    const indexed = model.fields.filter((field) => field.indexed);
    const targets = indexes.map(targetOf);
    return [
      ...statements.map((text) => ({ text, run: () => this.#run(text) })),
      ...indexed
        .filter(({ column }) => !targets.includes(column))
        .map((field) => ({ text: createIndex(field), run: () => this.#index(field) })),
    ];
  }

  async #index(field: Field): Promise<void> {
    await this.#run(createIndex(field));
    const name = (await this.#indexes()).find((index) => targetOf(index) === field.column)?.index_name;
    for (let polls = 0; name !== undefined && polls < INDEX_POLLS; polls++) {
      // Despite its name, `table_name` holds the keyspace.
      if ((await this.#rows('system."IndexInfo" WHERE table_name = ? AND index_name = ?', name)).length > 0) return;
      await sleep(INDEX_POLL_INTERVAL);
    }
  }

  #columns(): Promise<LiveColumn[]> {
    return this.#rows('system_schema.columns WHERE keyspace_name = ? AND table_name = ?', this.#model.name);
  }

  #indexes(): Promise<LiveIndex[]> {
    return this.#rows('system_schema.indexes WHERE keyspace_name = ? AND table_name = ?', this.#model.name);
  }

  async #rows<Row>(source: string, ...values: string[]): Promise<Row[]> {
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
