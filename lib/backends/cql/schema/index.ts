import type { Call } from '../../../calls/call.js';
import { quoteIdentifier, writeMapLiteral } from '../../../cassandra/cql-text.js';
import { warnIndexBuilding } from '../../../cassandra/indexes.js';
import { parseReplication, toStrategy } from '../../../cassandra/placement.js';
import { Release } from '../../../cassandra/release.js';
import { shortenClassName } from '../../../cassandra/table-options.js';
import {
  ConfigurationError,
  CqlSyntaxError,
  DeadlineExceededError,
  InvalidRequestError,
  RequestValidationError,
} from '../../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../../errors/part-way.js';
import { quote } from '../../../errors/wording.js';
import { canReadAs } from '../../../model/compatibility.js';
import type { DeclaredColumn, FamilyLayout, FamilySettings, KeyspaceDescription } from '../../../model/layout.js';
import type {
  DataBackend,
  FamilyAlteration,
  FamilyExtension,
  KeyspaceDefinition,
  SchemaBackend,
} from '../../backend.js';
import { hasAnyColumn, SYNC_ADVICE } from '../../family-rules/late-declarations.js';
import { explainNewerCql } from '../../newer-cql.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlSession } from '../cluster/session.js';
import { type CqlFamily, createCqlFamily } from '../family.js';
import { ServerError } from '../protocol/errors.js';
import { qualified } from '../statement.js';
import { isFamily, type LiveTable } from '../tables/live-table.js';
import { joinComment } from '../tables/marker.js';
import { recogniseCqlTable, recogniseTable } from '../tables/recognise.js';
import { createNotAFamilyError } from '../tables/storage.js';
import { awaitAgreement } from './agreement.js';
import { readKeyspace, readTable, readTables } from './catalogue.js';
import {
  addToMarker,
  checkTakesColumns,
  createDeclarationError,
  createIndexStatement,
  createTableStatement,
  defineStaticColumn,
  nameStaticColumn,
  renameDateTypes,
} from './definitions.js';
import { awaitIndex } from './index-builds.js';
import { planAdditions, planRedefinition, type Redefinition } from './redefinition.js';
import { separateRetired, writeTableOptions } from './settings.js';
import { moveStrays } from './strays.js';

export class CqlSchema implements SchemaBackend<CqlFamily> {
  readonly #cluster: CqlCluster;
  readonly #keyspace: string;
  readonly #data: DataBackend<CqlFamily>;

  constructor(cluster: CqlCluster, keyspace: string, data: DataBackend<CqlFamily>) {
    this.#cluster = cluster;
    this.#keyspace = keyspace;
    this.#data = data;
  }

  describeKeyspace(call: Call): Promise<KeyspaceDescription> {
    const name = this.#keyspace;
    return this.#cluster.askOneNode(call, async (query) => {
      const [row, tables] = await Promise.all([readKeyspace(query, name), readTables(query, name)]);
      const strategy = shortenClassName(row.replication.get('class') ?? '');
      const families = tables.filter(isFamily).map((table) => table.name);
      const replication = parseReplication(strategy, row.replication);
      return { name, strategy, replication, durableWrites: row.durable_writes, families: families.sort() };
    });
  }

  createKeyspace(settings: KeyspaceDefinition, call: Call): Promise<void> {
    const options = writeKeyspaceOptions(settings);
    return this.#change(`CREATE KEYSPACE ${quoteIdentifier(this.#keyspace)} WITH ${options}`, call);
  }

  async alterKeyspace(settings: Partial<KeyspaceDefinition>, call: Call): Promise<void> {
    const current = await this.#cluster.askOneNode(call, (query) => readKeyspace(query, this.#keyspace));
    const durableWrites = settings.durableWrites ?? current.durable_writes;
    const options = writeKeyspaceOptions({ ...settings, durableWrites });
    await this.#change(`ALTER KEYSPACE ${quoteIdentifier(this.#keyspace)} WITH ${options}`, call);
  }

  dropKeyspace(call: Call): Promise<void> {
    return this.#change(`DROP KEYSPACE ${quoteIdentifier(this.#keyspace)}`, call);
  }

  async describeFamily(name: string, expected: FamilyLayout | undefined, call: Call): Promise<CqlFamily> {
    const live = await this.#readTable(name, call);
    const { servesThriftClients } = this.#cluster.settings;
    const isCqlTable = servesThriftClients && !isFamily(live);
    return createCqlFamily(isCqlTable ? recogniseCqlTable(live) : recogniseTable(live, expected, servesThriftClients));
  }

  async checkCreation(layout: FamilyLayout, call: Call): Promise<void> {
    this.#checkIndexable(layout.declared);
    createTableStatement(this.#keyspace, layout, (await this.#readRelease(call)).major === 3);
  }

  async createFamily(layout: FamilyLayout, call: Call, retired?: FamilySettings): Promise<void> {
    this.#checkIndexable(layout.declared);
    const { major } = await this.#readRelease(call);
    await this.#change(createTableStatement(this.#keyspace, layout, major === 3, retired), call);
    try {
      await this.#checkMarkerKept(layout.name, call);
      await this.#createIndexes(layout.name, layout.declared, call);
    } catch (error) {
      if (!(error instanceof RequestValidationError)) rethrowAsPartlyApplied(error);
      // Drop the table again, so that a refused call leaves nothing behind. A guardrail may forbid that.
      await this.#change(`DROP TABLE ${qualified(this.#keyspace, layout.name)}`, call).catch((failure: Error) => {
        error.message += `. The table was created, and could not be dropped again: ${failure.message}`;
        rethrowAsPartlyApplied(error);
      });
      throw error;
    }
  }

  /** Writes the marker first, since a static column that the marker does not list would be read under a wrong name. */
  async alterFamily(family: CqlFamily, { settings, declare }: FamilyAlteration, call: Call): Promise<void> {
    const { table } = family;
    if (declare.length > 0) {
      checkTakesColumns(table);
      this.#checkIndexable(declare);
      // A static column begins empty, so its index would miss the values that exist.
      if (await hasAnyColumn(this.#data, family, declare, this.#cluster.partitioner, call)) {
        throw createDeclarationError(table, 'the column holds values already, which no index would find', SYNC_ADVICE);
      }
    }
    const { comment: old, hasNoCompact } = await this.#readTable(family.name, call);
    const marker = declare.length > 0 ? addToMarker(old.marker, table, declare) : old.marker;
    const { comment: text = old.text, ...others } = settings;
    const comment = joinComment({ text, marker });
    // A guardrail may forbid an option, so the comment is only sent if it changes.
    const options = writeTableOptions(comment === joinComment(old) ? others : { ...others, comment }, hasNoCompact);
    if (options.length > 0) await this.#change(`ALTER TABLE ${table.id} WITH ${options.join(' AND ')}`, call);
    if (marker !== old.marker) await this.#checkMarkerKept(family.name, call, marker);
    await this.#addColumns(family.name, declare, call).catch(rethrowAsPartlyApplied);
  }

  async setFamily(given: FamilyLayout, current: CqlFamily | undefined, call: Call): Promise<void> {
    const { effective, retired } = separateRetired(given.settings, (await this.#readRelease(call)).major);
    const wanted = { ...renameDateTypes(given), settings: effective };
    if (current === undefined) return this.createFamily(wanted, call, retired);
    const live = await this.#readTable(wanted.name, call);
    const plan = planRedefinition(live, current.table, wanted, retired);
    this.#checkIndexable(plan.indexed);
    await this.#setOptions(live, effective, plan.marker, call);
    await this.#redefineColumns(current, wanted, plan, call).catch(rethrowAsPartlyApplied);
  }

  async checkExtension(family: CqlFamily, extension: FamilyExtension, call: Call): Promise<void> {
    await this.#planExtension(family, extension, call);
  }

  async extendFamily(family: CqlFamily, extension: FamilyExtension, call: Call): Promise<void> {
    const { live, plan } = await this.#planExtension(family, extension, call);
    await this.#setOptions(live, { comment: live.comment.text, ...extension.settings }, plan.marker, call);
    // A column of another type than the validator's has no values, and no other client can write it any.
    const mayHaveStrays = plan.added.filter(({ type }) => canReadAs(type, family.validator));
    await this.#fillColumns(family, plan, mayHaveStrays, call, extension.schemaAge).catch(rethrowAsPartlyApplied);
  }

  async awaitIndexes(family: CqlFamily, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    const table = await this.#readTable(family.name, call);
    for (const column of table.statics) {
      const { indexName } = column;
      if (indexName === undefined || !columns.some(({ index }) => index?.name === indexName)) continue;
      if (await awaitIndex(this.#cluster, table, column, call)) continue;
      const message = `The index ${quote(indexName)} was created, but is still being built after ${call.timeout} ms`;
      throw new DeadlineExceededError(message, { outcome: 'unknown' });
    }
  }

  async dropFamily(name: string, call: Call): Promise<void> {
    const table = await this.#readTable(name, call);
    if (!isFamily(table)) throw createNotAFamilyError(table);
    await this.#change(`DROP TABLE ${qualified(this.#keyspace, name)}`, call);
  }

  async createIndex(family: CqlFamily, column: DeclaredColumn, call: Call): Promise<void> {
    const { table } = family;
    const index = column.index ?? {};
    if (!family.declared.some(({ name }) => name.equals(column.name))) {
      return this.alterFamily(family, { settings: {}, declare: [{ ...column, index }] }, call);
    }
    const id = table.dedicated.find(({ name }) => name.equals(column.name))?.column.id;
    if (id === undefined) {
      const reason = 'the column has no CQL column that an index could cover';
      throw createDeclarationError(table, reason, table.isCompact ? undefined : SYNC_ADVICE);
    }
    await this.#addIndex(family.name, id, index.name, call);
  }

  async dropIndex(family: CqlFamily, column: Buffer, call: Call): Promise<void> {
    const index = family.declared.find(({ name }) => name.equals(column))?.index?.name;
    if (index === undefined) throw new InvalidRequestError(`Family ${quote(family.name)} has no index on that column`);
    await this.#change(`DROP INDEX ${qualified(this.#keyspace, index)}`, call);
  }

  /** Plans from the table as it is now, so that the marker keeps what another client has just declared. */
  async #planExtension(family: CqlFamily, { settings, columns }: FamilyExtension, call: Call) {
    const live = await this.#readTable(family.name, call);
    writeTableOptions(settings, live.hasNoCompact);
    const plan = planAdditions(live, recogniseTable(live, family), columns);
    this.#checkIndexable(plan.indexed);
    return { live, plan };
  }

  /** Sends only what changes, since a guardrail may forbid an option. */
  async #setOptions(live: LiveTable, settings: FamilySettings, marker: string, call: Call): Promise<void> {
    const write = ({ comment: text = '', ...others }: FamilySettings, withMarker: string) =>
      writeTableOptions({ ...others, comment: joinComment({ text, marker: withMarker }) }, live.hasNoCompact);
    const current = write(live.settings, live.comment.marker);
    const options = write(settings, marker).filter((option) => !current.includes(option));
    if (options.length === 0) return;
    await this.#change(`ALTER TABLE ${qualified(this.#keyspace, live.name)} WITH ${options.join(' AND ')}`, call);
    if (marker !== live.comment.marker)
      await this.#checkMarkerKept(live.name, call, marker).catch(rethrowAsPartlyApplied);
  }

  async #redefineColumns(current: CqlFamily, wanted: FamilyLayout, plan: Redefinition, call: Call): Promise<void> {
    const { id, key } = current.table;
    if (key.length === 1 && wanted.keyAlias !== current.keyAlias) {
      await this.#change(
        `ALTER TABLE ${id} RENAME ${key[0]!.id} TO ${quoteIdentifier(wanted.keyAlias ?? 'key')}`,
        call,
      );
    }
    for (const index of plan.droppedIndexes) await this.#change(`DROP INDEX ${qualified(this.#keyspace, index)}`, call);
    await this.#fillColumns(current, plan, plan.added, call);
  }

  /**
   * Adds the static columns, and moves the strays of the indexed ones and of `moved`. An index comes last, so one that
   * exists is never missing a value, wherever the change was cut off.
   */
  async #fillColumns(
    current: CqlFamily,
    plan: Redefinition,
    moved: readonly DeclaredColumn[],
    call: Call,
    schemaAge?: number,
  ) {
    for (const column of plan.added)
      await this.#change(`ALTER TABLE ${current.table.id} ADD ${defineStaticColumn(column, this.#keyspace)}`, call);
    const columns = [...new Set([...moved, ...plan.indexed])];
    if (columns.length === 0) return;
    const family = await this.describeFamily(current.name, current, call);
    const { hasStrays, dedicated } = family.table;
    if (hasStrays && !family.counter)
      await moveStrays(this.#data, family, columns, this.#cluster.partitioner, call, schemaAge);
    for (const { name, index } of plan.indexed) {
      const columnId = dedicated.find((each) => each.name.equals(name))?.column.id;
      if (columnId === undefined) throw createDeclarationError(family.table, 'CQL cannot name the column to index');
      await this.#addIndex(current.name, columnId, index?.name, call);
    }
  }

  #readTable(name: string, call: Call): Promise<LiveTable> {
    return this.#cluster.askOneNode(call, (query) => readTable(query, this.#keyspace, name));
  }

  async #readRelease(call: Call): Promise<Release> {
    const text = 'SELECT release_version FROM system.local';
    const [local] = await this.#cluster.askOneNode(call, (query) => query<{ release_version: string }>(text));
    return new Release(local?.release_version ?? '');
  }

  /** The server can be told to ignore comments. Without `wanted`, any marker will do. */
  async #checkMarkerKept(family: string, call: Call, wanted?: string): Promise<void> {
    const { marker } = (await this.#readTable(family, call)).comment;
    if (marker !== '' && (wanted === undefined || marker === wanted)) return;
    throw new ConfigurationError(
      `The server did not keep the comment of ${quote(family)}, which holds the family's types. ` +
        'Take comment out of table_properties_ignored in cassandra.yaml',
    );
  }

  /** Throws if the release cannot index static columns, as declared ones are. Call it before anything is created. */
  #checkIndexable(columns: readonly DeclaredColumn[]): void {
    if (!columns.some(({ index }) => index)) return;
    this.#cluster.oldestRelease.require('staticIndexes', 'A family with indexes needs thrift:// on this release');
  }

  async #addColumns(family: string, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    const table = qualified(this.#keyspace, family);
    for (const column of columns) {
      await this.#change(`ALTER TABLE ${table} ADD ${defineStaticColumn(column, this.#keyspace)}`, call);
    }
    await this.#createIndexes(family, columns, call);
  }

  async #createIndexes(family: string, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    for (const column of columns.filter(({ index }) => index)) {
      await this.#addIndex(family, quoteIdentifier(nameStaticColumn(column)), column.index?.name, call);
    }
  }

  async #addIndex(family: string, columnId: string, name: string | undefined, call: Call): Promise<void> {
    const findColumn = async () => {
      const table = await this.#readTable(family, call);
      const column = [...table.statics, ...table.regular].find(({ id }) => id === columnId);
      if (column === undefined) throw new ConfigurationError(`The table ${quote(family)} has lost the column to index`);
      return { table, column };
    };
    const [{ column }, release] = await Promise.all([findColumn(), this.#readRelease(call)]);
    await this.#change(createIndexStatement(qualified(this.#keyspace, family), column, name, release), call);
    const indexed = await findColumn().catch(rethrowAsPartlyApplied);
    if (await awaitIndex(this.#cluster, indexed.table, indexed.column, call)) return;
    warnIndexBuilding(quote(indexed.column.indexName ?? ''));
  }

  async #change(text: string, call: Call): Promise<void> {
    const statement = { text, view: 'expanded', unprepared: true } as const;
    const options = { consistency: 'ONE' } as const;
    const perform = (session: CqlSession) =>
      session.execute({ statement, values: [] }, options).catch((error: unknown) => {
        // 3.11 changes a compact table only on a socket that shows it as one.
        if (!(error instanceof ServerError && error.message.endsWith('in NO-COMPACT mode'))) throw error;
        return session.executeIn(undefined, text, undefined, options);
      });
    try {
      await this.#cluster.run({ kind: 'schema', idempotent: false, perform }, call);
    } catch (error) {
      // The caller wrote no CQL, so what the server finds wrong with the statement is wrong with a setting.
      if (!(error instanceof InvalidRequestError || error instanceof CqlSyntaxError)) throw error;
      const refusal = new ConfigurationError(error.message, error);
      throw explainNewerCql(text, refusal, this.#cluster.oldestRelease);
    }
    await awaitAgreement(this.#cluster, call);
  }
}

function writeKeyspaceOptions({ replication, strategy, durableWrites = true }: Partial<KeyspaceDefinition>): string {
  const durability = `durable_writes = ${durableWrites}`;
  if (replication === undefined) return durability;
  const { name, options } = strategy ?? toStrategy(replication);
  return `replication = ${writeMapLiteral({ ...options, class: name })} AND ${durability}`;
}
