import { Cassandra, type CfDef, type ColumnDef, type KsDef } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import type { Release } from '../../../cassandra/release.js';
import { type Strategy, toStrategy } from '../../../cassandra/placement.js';
import {
  type CassandraError,
  ConfigurationError,
  NotFoundError,
  UnknownFamilyError,
  type UnknownKeyspaceError,
} from '../../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../../errors/part-way.js';
import { quote, unknownFamily, unknownKeyspace } from '../../../errors/wording.js';
import {
  type DeclaredColumn,
  type FamilyLayout,
  type FamilySettings,
  findDeclared,
  type KeyspaceDescription,
  type Replication,
} from '../../../model/layout.js';
import { awaitSchemaAgreement } from '../../agreement.js';
import type {
  DataBackend,
  FamilyAlteration,
  FamilyExtension,
  KeyspaceDefinition,
  SchemaBackend,
} from '../../backend.js';
import { checkDeclarable, checkUnused, hasAnyColumn } from '../../family-rules/late-declarations.js';
import { checkDefinition, checkSettingsExist, createFamilyError } from '../../family-rules/new-families.js';
import type { ThriftCluster } from '../cluster/index.js';
import type { StatementCache } from '../cql/prepared.js';
import { query } from '../cql/runner.js';
import type { ThriftFamily } from '../family.js';
import { askIsGateway, DESCRIBE, type Session, type Transport } from '../transport.js';
import { type NodeTable, openCatalogue, withCatalogue } from './catalogue.js';
import { parseCfDef, parseKsDef, toCfDef, toColumnDef, toIndexFields, toStrategyFields } from './definitions.js';
import { awaitIndex } from './index-builds.js';
import { toSettingFields } from './settings.js';
import { moveStrays } from './strays.js';

/** Whether a declaration leaves the values that exist behind. A gateway moves them itself. */
const leavesStrays = (release: Release) => release.has('cqlStorageEngine') && !release.isGateway;

export class ThriftSchema implements SchemaBackend<ThriftFamily> {
  readonly #cluster: ThriftCluster;
  readonly #keyspace: string;
  readonly #transport: Transport;
  /** For what must work while the keyspace does not exist. */
  readonly #withoutKeyspace: Transport;
  readonly #data: DataBackend<ThriftFamily>;
  readonly #statements: StatementCache;

  constructor(
    cluster: ThriftCluster,
    transport: Transport,
    data: DataBackend<ThriftFamily>,
    statements: StatementCache,
  ) {
    this.#cluster = cluster;
    this.#keyspace = transport.keyspace ?? '';
    this.#transport = transport;
    this.#withoutKeyspace = cluster.transport(undefined);
    this.#data = data;
    this.#statements = statements;
  }

  async describeKeyspace(call: Call): Promise<KeyspaceDescription> {
    return parseKsDef(await this.#fetchKsDef(call));
  }

  async createKeyspace({ replication, durableWrites, strategy }: KeyspaceDefinition, call: Call): Promise<void> {
    const fields = await this.#toStrategyFields(replication, strategy, call);
    const ks_def = { name: this.#keyspace, ...fields, durable_writes: durableWrites, cf_defs: [] };
    await this.#change(this.#withoutKeyspace, call, (session) =>
      session.call(Cassandra.system_add_keyspace, { ks_def }),
    );
  }

  async alterKeyspace(
    { replication, durableWrites, strategy }: Partial<KeyspaceDefinition>,
    call: Call,
  ): Promise<void> {
    const current = await this.#fetchKsDef(call);
    const fields = replication === undefined ? undefined : await this.#toStrategyFields(replication, strategy, call);
    const ks_def = { ...current, ...fields, durable_writes: durableWrites ?? current.durable_writes, cf_defs: [] };
    await this.#change(this.#withoutKeyspace, call, (session) =>
      session.call(Cassandra.system_update_keyspace, { ks_def }),
    );
  }

  dropKeyspace(call: Call): Promise<void> {
    const args = { keyspace: this.#keyspace };
    return this.#change(this.#withoutKeyspace, call, (session) => session.call(Cassandra.system_drop_keyspace, args));
  }

  async describeFamily(name: string, _expected: FamilyLayout | undefined, call: Call): Promise<ThriftFamily> {
    const parsed = parseCfDef(await this.#fetchCfDef(name, call));
    const needsZeroTtl = Boolean(parsed.settings.defaultTtl) && (await askIsGateway(this.#transport, call));
    const layout: ThriftFamily = { ...parsed, backend: 'thrift', ...(needsZeroTtl && { needsZeroTtl }) };
    if (layout.subComparator === undefined) return layout;
    const { dense, compound, columnBytes, release } = await this.#describeTable(name, call);
    if (!release.has('cqlStorageEngine')) return layout;
    // In a super family without declared columns, Cassandra 3 lists CQL's own `value` as one.
    const declared = dense ? [] : layout.declared;
    const cqlColumnNames = columnBytes.filter((column) => !declared.some((each) => each.name.equals(column)));
    return { ...layout, declared, cqlColumnNames, isUpgradedSuper: compound };
  }

  checkCreation(layout: FamilyLayout, call: Call): Promise<void> {
    return withCatalogue(this.#transport, call, (catalogue) => {
      checkSettingsExist(layout.settings, catalogue.release);
      return checkDefinition(layout, catalogue);
    });
  }

  async createFamily(layout: FamilyLayout, call: Call): Promise<void> {
    await this.checkCreation(layout, call);
    const args = { cf_def: toCfDef(layout, this.#keyspace) };
    await this.#change(this.#transport, call, (session) => session.call(Cassandra.system_add_column_family, args));
  }

  async alterFamily(family: ThriftFamily, { settings, declare }: FamilyAlteration, call: Call): Promise<void> {
    const release = await this.#checkChanges(family, settings, declare, call);
    if (declare.length > 0 && release.has('cqlStorageEngine')) {
      await checkUnused(this.#data, family, declare, this.#cluster.partitioner, call);
    }
    const added = declare.map((column) => toColumnDef(column, this.#keyspace));
    await this.#update(family.name, call, (columns) => ({
      ...toSettingFields(settings),
      column_metadata: [...columns, ...added],
    }));
  }

  /** Only an index that is still missing shows that a move was cut off. So a column without one must have no values. */
  async checkExtension(family: ThriftFamily, { settings, columns }: FamilyExtension, call: Call): Promise<void> {
    const release = await this.#checkChanges(family, settings, columns, call);
    const plain = columns.filter(({ name, index }) => !index && !findDeclared(family, name));
    if (plain.length === 0 || !leavesStrays(release)) return;
    if (!(await hasAnyColumn(this.#data, family, plain, this.#cluster.partitioner, call))) return;
    throw createFamilyError(
      family.name,
      'a column to declare holds values already, which Cassandra 3 would hide from reads by name. Leave it undeclared, ' +
        'give it another name, or name it in `indexes`, so that the values are moved',
    );
  }

  /** An index comes last, so one that exists is never missing a value, wherever the change was cut off. */
  async extendFamily(family: ThriftFamily, { settings, columns }: FamilyExtension, call: Call): Promise<void> {
    const indexed = columns.filter(({ name, index }) => index && !findDeclared(family, name)?.index);
    if (indexed.length === 0 || !leavesStrays(await this.#readRelease(call))) {
      return this.#add(family.name, settings, columns, call);
    }
    const added = columns.filter(({ name }) => !findDeclared(family, name)).map(({ name, type }) => ({ name, type }));
    if (added.length > 0 || Object.keys(settings).length > 0) await this.#add(family.name, settings, added, call);
    try {
      const declaring = await this.describeFamily(family.name, undefined, call);
      for (const column of indexed) {
        const isNew = !findDeclared(family, column.name);
        await moveStrays(this.#data, declaring, { ...column, isNew }, this.#cluster.partitioner, call);
      }
      await this.#add(family.name, {}, columns, call);
    } catch (error) {
      rethrowAsPartlyApplied(error);
    }
  }

  async awaitIndexes(family: ThriftFamily, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    for (const column of columns) {
      const name = column.index?.name;
      if (name !== undefined)
        await awaitIndex(this.#cluster, this.#transport, { family: family.name, name, column }, call);
    }
  }

  /** Sends the definition as it is, so that the server treats it as it would the application's own call. */
  async setFamily(wanted: FamilyLayout, current: ThriftFamily | undefined, call: Call): Promise<void> {
    const cf_def = toCfDef(wanted, this.#keyspace);
    if (current === undefined) {
      await this.#change(this.#transport, call, (session) =>
        session.call(Cassandra.system_add_column_family, { cf_def }),
      );
      return;
    }
    // In a super family Cassandra 3 lists columns of its own among the declared ones, and loses data without them.
    const isInternal = ({ name }: ColumnDef) => !findDeclared(current, name) && !findDeclared(wanted, name);
    await this.#update(wanted.name, call, (columns) => ({
      ...cf_def,
      column_metadata: [...columns.filter(isInternal), ...(cf_def.column_metadata ?? [])],
    }));
  }

  async dropFamily(name: string, call: Call): Promise<void> {
    // Check that it is a family: the server would also drop a CQL3 table of that name.
    await this.#fetchCfDef(name, call);
    const args = { column_family: name };
    await this.#change(this.#transport, call, (session) => session.call(Cassandra.system_drop_column_family, args));
  }

  async createIndex(family: ThriftFamily, column: DeclaredColumn, call: Call): Promise<void> {
    const isThisColumn = ({ name }: { name: Buffer }) => name.equals(column.name);
    const index = column.index ?? {};
    if (family.declared.some(isThisColumn)) {
      checkDeclarable(family, await this.#describeTable(family.name, call));
      await this.#setIndex(family, column.name, index, call);
    } else await this.alterFamily(family, { settings: {}, declare: [{ ...column, index }] }, call);
    const findName = async () =>
      (await this.#fetchCfDef(family.name, call)).column_metadata?.find(isThisColumn)?.index_name;
    const name = index.name ?? (await findName().catch(rethrowAsPartlyApplied));
    await this.awaitIndexes(family, [{ ...column, index: { name } }], call);
  }

  dropIndex(family: ThriftFamily, column: Buffer, call: Call): Promise<void> {
    return this.#setIndex(family, column, undefined, call);
  }

  async #setIndex(family: ThriftFamily, name: Buffer, index: DeclaredColumn['index'], call: Call): Promise<void> {
    await this.#update(family.name, call, (columns) => ({
      column_metadata: columns.map((each) => (each.name.equals(name) ? { ...each, ...toIndexFields(index) } : each)),
    }));
  }

  async #toStrategyFields(replication: Replication, strategy: Strategy | undefined, call: Call) {
    if (strategy === undefined) await this.#checkDatacenters(replication, call);
    return toStrategyFields(strategy ?? toStrategy(replication));
  }

  /** The server takes any name for a datacenter. A misspelt one holds no replicas, and so hides the existing data. */
  async #checkDatacenters(replication: Replication, call: Call): Promise<void> {
    if (typeof replication === 'number') return;
    const known = await withCatalogue(this.#withoutKeyspace, call, (catalogue) => catalogue.listDatacenters());
    if (known === undefined) return;
    const unknown = Object.keys(replication).find((name) => replication[name] !== 0 && !known.has(name));
    if (unknown === undefined) return;
    throw new ConfigurationError(
      `replication: no node is in a datacenter ${quote(unknown)}; the cluster has ${[...known].sort().map(quote).join(', ')}`,
    );
  }

  /** Refuses what the server lacks or would ignore, and resolves its release. */
  async #checkChanges(family: ThriftFamily, settings: FamilySettings, columns: readonly DeclaredColumn[], call: Call) {
    const release = await this.#readRelease(call);
    checkSettingsExist(settings, release);
    if (columns.length === 0) return release;
    const table = await withCatalogue(this.#transport, call, async (catalogue) => {
      await checkDefinition({ ...family, declared: columns }, catalogue);
      return catalogue.describeTable(family.name);
    });
    checkDeclarable(family, table);
    return table.release;
  }

  /** Keeps every declaration and index that the server has by now, which another client may just have made. */
  #add(family: string, settings: FamilySettings, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    const withIndex = (stored: ColumnDef) => {
      const index = columns.find(({ name }) => name.equals(stored.name))?.index;
      return index && stored.index_type === undefined ? { ...stored, ...toIndexFields(index) } : stored;
    };
    return this.#update(family, call, (stored) => {
      const added = columns.filter((column) => !stored.some(({ name }) => name.equals(column.name)));
      return {
        ...toSettingFields(settings),
        column_metadata: [...stored.map(withIndex), ...added.map((column) => toColumnDef(column, this.#keyspace))],
      };
    });
  }

  /** An update replaces the whole definition, so it starts from the one that the server has now. */
  async #update(name: string, call: Call, edit: (columns: readonly ColumnDef[]) => Partial<CfDef>): Promise<void> {
    const current = await this.#fetchCfDef(name, call);
    const cf_def = { ...current, ...edit(current.column_metadata ?? []) };
    await this.#change(this.#transport, call, async (session) => {
      const { crcCheckChance = 1 } = await openCatalogue(session, this.#keyspace).describeTable(name);
      await session.call(Cassandra.system_update_column_family, { cf_def });
      if (crcCheckChance === 1) return;
      await query(session, `ALTER TABLE ${quoteIdentifier(name)} WITH crc_check_chance = ${crcCheckChance}`);
    });
  }

  async #change(transport: Transport, call: Call, work: (session: Session) => Promise<unknown>): Promise<void> {
    await transport.run({ kind: 'schema', idempotent: false }, call, work);
    await this.awaitAgreement(call);
  }

  /**
   * Waits until the nodes agree on the schema, and expires prepared statements. Runs after every change, by CQL too.
   */
  async awaitAgreement(call: Call): Promise<void> {
    try {
      const readVersions = () => this.#withoutKeyspace.send(Cassandra.describe_schema_versions, {}, DESCRIBE, call);
      await awaitSchemaAgreement(readVersions, call);
    } finally {
      this.#statements.expire();
    }
  }

  #readRelease(call: Call): Promise<Release> {
    return withCatalogue(this.#transport, call, async ({ release }) => release);
  }

  #describeTable(name: string, call: Call): Promise<NodeTable> {
    return withCatalogue(this.#transport, call, (catalogue) => catalogue.describeTable(name));
  }

  async #fetchKsDef(call: Call): Promise<KsDef> {
    const args = { keyspace: this.#keyspace };
    try {
      return await this.#withoutKeyspace.send(Cassandra.describe_keyspace, args, DESCRIBE, call);
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      throw await explainUnknownKeyspace(this.#keyspace, error, this.#withoutKeyspace, call);
    }
  }

  async #fetchCfDef(name: string, call: Call): Promise<CfDef> {
    const { cf_defs } = await this.#fetchKsDef(call);
    const found = cf_defs.find((each) => each.name === name);
    if (found) return found;
    if (!(await withCatalogue(this.#transport, call, (catalogue) => catalogue.hasTable(name)))) {
      const known = cf_defs.map((each) => each.name);
      throw unknownFamily(this.#keyspace, name, known);
    }
    throw new UnknownFamilyError(
      `${quote(name)} is a CQL3 table, not a column family: it was created without COMPACT STORAGE, so its cells are ` +
        'laid out for CQL alone. Read and write it with db.cql',
    );
  }
}

/** Rewords the server's refusal of a keyspace, and suggests one with a similar name if it can list them. */
export async function explainUnknownKeyspace(
  name: string,
  { cause, attempts }: CassandraError,
  transport: Transport,
  call: Call,
): Promise<UnknownKeyspaceError> {
  const route = { ...DESCRIBE, once: true };
  const keyspaces = await transport.send(Cassandra.describe_keyspaces, {}, route, call).catch(() => []);
  const known = keyspaces.map((keyspace) => keyspace.name);
  return unknownKeyspace(name, { cause, attempts }, known);
}
