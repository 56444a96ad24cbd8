// Compares a model with `system_schema`, and plans what is missing.

import { setTimeout as sleep } from 'node:timers/promises';
import { type CallOptions, type Client, UnknownKeyspaceError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import type { Field } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import { refuseConflicts, wouldChange, wouldDrop, wouldDropIndex } from '../schema-conflict.js';
import type { SchemaStep } from '../storage.js';
import {
  columnDefinition,
  cqlTypeOf,
  createIndex,
  createTable,
  createType,
  type UserType,
  userTypesOf,
} from './definition.js';
import { identifier } from './statement.js';

interface LiveColumn {
  readonly column_name: string;
  readonly kind: string;
  readonly position: number;
  readonly clustering_order: string;
  readonly type: string;
}

interface LiveType {
  readonly type_name: string;
  readonly field_names: readonly string[];
  readonly field_types: readonly string[];
}

interface LiveIndex {
  readonly index_name: string;
  readonly options: ReadonlyMap<string, string>;
}

interface Difference {
  readonly statements: readonly string[];
  readonly conflicts: readonly string[];
}

/** An index is built in the background, and refuses queries until then. On a small table that is a moment. */
const INDEX_POLLS = 50;
const INDEX_POLL_INTERVAL = 100;

const unquoted = (name: string) => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name);

/** The words of a type without `frozen`, which the server adds and leaves out as it likes inside another type. */
function outlineOf(cql: string): string {
  const isFrozen: boolean[] = [];
  const words = (cql.match(/frozen<|(?:"[^"]*")+|'[^']*'|\w+|[<>,]/g) ?? []).filter((word) => {
    if (word.endsWith('<')) isFrozen.push(word !== '<');
    return word === '>' ? !isFrozen.pop() : word !== 'frozen<';
  });
  return words.map(unquoted).join(' ');
}

function isSameColumnType(live: string, wanted: string): boolean {
  const isOneValue = (cql: string) => /^(?:frozen|tuple)</.test(cql);
  return outlineOf(live) === outlineOf(wanted) && isOneValue(live) === isOneValue(wanted);
}

function typeDifference(wanted: UserType, live: LiveType | undefined): Difference {
  if (live === undefined) return { statements: [createType(wanted)], conflicts: [] };
  const conflicts = live.field_names.flatMap((name, at) => {
    const [ours, theirs] = [wanted.fields[at], live.field_types[at]!];
    if (ours?.[0] === name && outlineOf(ours[1]) === outlineOf(theirs)) return [];
    const place = `field ${at + 1} of the type ${quote(wanted.name)}`;
    return wouldChange(place, `${quote(name)} ${theirs}`, ours ? `${quote(ours[0])} ${ours[1]}` : 'gone');
  });
  const added = wanted.fields.slice(live.field_names.length);
  const add = ([name, cql]: UserType['fields'][number]) =>
    `ALTER TYPE ${identifier(wanted.name)} ADD ${identifier(name)} ${cql}`;
  return { statements: added.map(add), conflicts };
}

function keyText(partition: readonly string[], clustering: readonly (readonly [string, boolean])[]): string {
  const rest = clustering.map(([name, descending]) => `, ${quote(name)}${descending ? ' DESC' : ''}`);
  return `((${partition.map(quote).join(', ')})${rest.join('')})`;
}

function keyConflicts({ partitionKey, clusteringKey }: Mapping, live: readonly LiveColumn[]): string[] {
  const ofKind = (kind: string) =>
    live.filter((column) => column.kind === kind).sort((a, b) => a.position - b.position);
  const theirs = keyText(
    ofKind('partition_key').map((column) => column.column_name),
    ofKind('clustering').map((column) => [column.column_name, column.clustering_order === 'desc']),
  );
  const ours = keyText(
    partitionKey.map(({ column }) => column),
    clusteringKey.map(({ column, descending }) => [column, descending]),
  );
  return ours === theirs ? [] : [wouldChange('the primary key', theirs, ours)];
}

function columnConflicts({ column_name: name, type, kind }: LiveColumn, field: Field | undefined): string[] {
  if (field === undefined) return [wouldDrop(name)];
  const [isStatic, wantsStatic] = [kind === 'static', field.role === 'static'];
  if (isSameColumnType(type, cqlTypeOf(field)) && isStatic === wantsStatic) return [];
  const shown = (cql: string, shared: boolean) => (shared ? `${cql} STATIC` : cql);
  return [wouldChange(`column ${quote(name)}`, shown(type, isStatic), shown(cqlTypeOf(field), wantsStatic))];
}

function tableDifference(model: Mapping, live: readonly LiveColumn[]): Difference {
  if (live.length === 0) return { statements: [createTable(model)], conflicts: [] };
  const fieldOf = (name: string) => model.fields.find(({ column }) => column === name);
  const missing = model.values.filter(({ column }) => !live.some((each) => each.column_name === column));
  return {
    statements: missing.map((field) => `ALTER TABLE ${identifier(model.name)} ADD ${columnDefinition(field)}`),
    conflicts: [
      ...keyConflicts(model, live),
      ...live.flatMap((each) => columnConflicts(each, fieldOf(each.column_name))),
    ],
  };
}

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
    return columns.length === 0 ? [] : keyConflicts(this.#model, columns);
  }

  async plan(): Promise<SchemaStep[]> {
    const model = this.#model;
    const [liveTypes, columns, indexes] = await Promise.all([
      this.#rows<LiveType>('system_schema.types WHERE keyspace_name = ?'),
      this.#columns(),
      this.#indexes(),
    ]);
    const differences = [
      ...userTypesOf([model]).map((type) =>
        typeDifference(
          type,
          liveTypes.find((live) => live.type_name === type.name),
        ),
      ),
      tableDifference(model, columns),
    ];
    const indexed = model.fields.filter((field) => field.indexed);
    const targets = indexes.map(targetOf);
    const unwanted = targets.filter((target) => !indexed.some(({ column }) => column === target));
    refuseConflicts(model, [...differences.flatMap(({ conflicts }) => conflicts), ...unwanted.map(wouldDropIndex)]);
    return [
      ...differences.flatMap(({ statements }) => statements).map((text) => ({ text, run: () => this.#run(text) })),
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
