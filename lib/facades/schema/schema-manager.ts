import type { SchemaBackend } from '../../backends/backend.js';
import type { Call } from '../../calls/call.js';
import { checkSchemaName, optionalBoolean, type Unchecked } from '../../calls/options.js';
import {
  AlreadyExistsError,
  type CassandraError,
  ConfigurationError,
  UnauthorizedError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { toDefinition } from '../../model/definition-layout.js';
import { type FamilyDefinition, getFamilyName, isDefinition } from '../../model/definition.js';
import type { Described, Family, NameIn } from '../../model/family-types.js';
import { findDeclared, type KeyspaceDescription, type KeyspaceSettings } from '../../model/layout.js';
import type { CallRunner, MethodSpec } from '../calls/runner.js';
import type { CallOptions } from '../options.js';
import { compareIndex, reportDifferences } from '../../operations/schema/differences.js';
import { checkDefinitions, planAlteration, planFamily, planIndex } from './family-changes.js';
import { ensureFamily, ensureKeyspace } from '../../operations/schema/if-not-exists.js';
import { SchemaSync } from '../../operations/schema/sync.js';
import {
  type AlterFamilyOptions,
  checkKeyspaceChanges,
  checkKeyspaceSettings,
  type CreateFamilyOptions,
  type CreateIndexOptions,
  type IfExists,
  type IfNotExists,
  SCHEMA_CALLS,
  type SchemaSyncOptions,
} from './options.js';

type SchemaWork = (schema: SchemaBackend, call: Call, options: Unchecked) => Promise<void>;

/** Runs a change, and passes over the one error that `ifExists` excuses. */
async function runUnlessMissing(
  options: Unchecked,
  missing: new (message: string) => CassandraError,
  change: () => Promise<void>,
): Promise<void> {
  const ifExists = optionalBoolean(options.ifExists, 'ifExists');
  optionalBoolean(options.ifNotExists, 'ifNotExists');
  try {
    await change();
  } catch (error) {
    if (!(ifExists && error instanceof missing)) throw error;
  }
}

/** Creates, changes and describes keyspaces, families and indexes. A change resolves once the live nodes agree on it. */
export class SchemaManager {
  readonly #runner: CallRunner;

  /** @internal */
  constructor(runner: CallRunner) {
    this.#runner = runner;
  }

  /**
   * Creates a keyspace. One that exists is an `AlreadyExistsError`; with `ifNotExists` it is left alone, and a process
   * warning tells how it differs.
   *
   * @example
   * ```ts
   * await db.schema.createKeyspace('Shop', { replication: { dc1: 3 }, ifNotExists: true });
   * ```
   */
  createKeyspace(name: string, options: KeyspaceSettings & IfNotExists): Promise<void> {
    return this.#changeKeyspace(SCHEMA_CALLS.createKeyspace, name, options, (schema, call, given) => {
      const settings = checkKeyspaceSettings(given);
      return given.ifNotExists ? ensureKeyspace(schema, settings, call) : schema.createKeyspace(settings, call);
    });
  }

  /** Changes only the settings that are given. After raising the replication, run a repair. */
  alterKeyspace(name: string, options: Partial<KeyspaceSettings> & IfExists): Promise<void> {
    return this.#changeKeyspace(SCHEMA_CALLS.alterKeyspace, name, options, (schema, call, given) =>
      schema.alterKeyspace(checkKeyspaceChanges(given), call),
    );
  }

  /** Drops a keyspace with all of its data. A missing one is an `UnknownKeyspaceError`, except with `ifExists`. */
  dropKeyspace(name: string, options?: IfExists): Promise<void> {
    return this.#changeKeyspace(SCHEMA_CALLS.dropKeyspace, name, options, async (schema, call) => {
      try {
        await schema.dropKeyspace(call);
      } catch (error) {
        // No role has a permission on a keyspace that does not exist, and the server checks that first.
        if (error instanceof UnauthorizedError) await schema.describeKeyspace(call);
        throw error;
      }
    });
  }

  /** Reads a keyspace's replication and the names of its families. Without a name, it is the client's own keyspace. */
  describeKeyspace(name?: string, options?: CallOptions): Promise<KeyspaceDescription> {
    const { scope } = this.#runner;
    return this.#runner.run({ method: SCHEMA_CALLS.describeKeyspace, options }, (call) => {
      const keyspace = name === undefined ? scope : scope.cluster.keyspace(checkSchemaName(name, 'keyspace'));
      return keyspace.requireKeyspace().schema.describeKeyspace(call);
    });
  }

  /** The names of all keyspaces, sorted, the system's own included. */
  listKeyspaces(options?: CallOptions): Promise<string[]> {
    const { backend } = this.#runner.scope.cluster;
    return this.#runner.run({ method: SCHEMA_CALLS.listKeyspaces, options }, (call) => backend.listKeyspaces(call));
  }

  /**
   * Creates a family from its definition. One that exists is an `AlreadyExistsError`. With `ifNotExists` it must
   * instead be readable with the definition; it gets the indexes that it lacks, and a process warning tells any other
   * difference.
   *
   * @example
   * ```ts
   * import { defineFamily, types } from 'teledamus';
   *
   * const Sessions = defineFamily('Sessions', { key: types.uuid, name: types.utf8, value: types.utf8 });
   * await db.schema.createFamily(Sessions, { defaultTtl: 3600, ifNotExists: true });
   * ```
   */
  createFamily<F extends FamilyDefinition>(definition: F, options?: CreateFamilyOptions<NameIn<F>>): Promise<void> {
    return this.#changeFamily(SCHEMA_CALLS.createFamily, definition, options, async (schema, call, given) => {
      const layout = planFamily(definition, given);
      const describe = () => this.#runner.scope.families.describe(definition, call);
      await (given.ifNotExists ? ensureFamily(schema, layout, describe, call) : schema.createFamily(layout, call));
    });
  }

  /**
   * Creates the families that are missing, and gives the others the columns, indexes and settings of their definitions.
   * It drops nothing, and checks all families before it changes any: what it cannot do is a `ConfigurationError`. It
   * resolves a sentence for each step, once every index finds the values that were there before it.
   *
   * @example
   * ```ts
   * import { defineFamily, types } from 'teledamus';
   *
   * const Users = defineFamily('Users', { key: types.utf8, name: types.utf8, value: types.utf8, indexes: ['city'] });
   * for (const step of await db.schema.sync([Users])) console.log(step);
   * ```
   */
  sync(families: FamilyDefinition | Iterable<FamilyDefinition>, options?: SchemaSyncOptions): Promise<string[]> {
    const { scope } = this.#runner;
    return this.#runner.run({ method: SCHEMA_CALLS.sync, options }, async (call, given) => {
      const definitions = checkDefinitions(families);
      const dryRun = optionalBoolean(given.dryRun, 'dryRun') ?? false;
      try {
        return await new SchemaSync(scope, call).run(definitions, dryRun);
      } finally {
        for (const { name } of definitions) scope.families.forget(name);
      }
    });
  }

  /** The family as the server has it: a definition, with its settings, that would create it again. */
  describeFamily(family: Family, options?: CallOptions): Promise<Described> {
    return this.#runner.run({ method: SCHEMA_CALLS.describeFamily, family, options }, async (call) => {
      const { layout } = await this.#runner.scope.families.describe(family, call);
      return toDefinition(layout) as Described;
    });
  }

  /** Changes only what the options give. The types of keys, names and values cannot be changed. */
  alterFamily(family: Family, options: AlterFamilyOptions): Promise<void> {
    return this.#changeFamily(SCHEMA_CALLS.alterFamily, family, options, async (schema, call, given) => {
      const codec = await this.#runner.scope.families.describe(family, call);
      await schema.alterFamily(
        codec.layout,
        planAlteration(codec, isDefinition(family) ? family : undefined, given),
        call,
      );
    });
  }

  /** Drops a family with all of its data. A missing one is an `UnknownFamilyError`, except with `ifExists`. */
  dropFamily(family: Family, options?: IfExists): Promise<void> {
    return this.#changeFamily(SCHEMA_CALLS.dropFamily, family, options, (schema, call) =>
      schema.dropFamily(getFamilyName(family), call),
    );
  }

  /**
   * Indexes a column, so that rows can be found by its value. An index that would miss stored values is refused; `sync`
   * fills such an index.
   */
  createIndex<F extends Family>(family: F, column: NameIn<F>, options?: CreateIndexOptions): Promise<void> {
    return this.#changeFamily(SCHEMA_CALLS.createIndex, family, options, async (schema, call, given) => {
      const codec = await this.#runner.scope.families.describe(family, call);
      const { layout, cells } = codec;
      const name = cells.names.encode(column);
      const known = findDeclared(layout, name);
      if (known?.index) {
        if (given.ifNotExists) return reportDifferences('index', known.index.name ?? '', compareIndex(known, given));
        throw new AlreadyExistsError(`Column ${cells.names.show(name)} of ${quote(layout.name)} has an index already`);
      }
      await schema.createIndex(layout, planIndex(name, codec, given), call);
    });
  }

  /** Drops the index on a column. The column stays declared, and its data stays readable. */
  dropIndex<F extends Family>(family: F, column: NameIn<F>, options?: IfExists): Promise<void> {
    return this.#changeFamily(SCHEMA_CALLS.dropIndex, family, options, async (schema, call, given) => {
      const { layout, cells } = await this.#runner.scope.families.describe(family, call);
      const name = cells.names.encode(column);
      if (findDeclared(layout, name)?.index) await schema.dropIndex(layout, name, call);
      else if (!given.ifExists) {
        throw new ConfigurationError(`Column ${cells.names.show(name)} of ${quote(layout.name)} has no index`);
      }
    });
  }

  #changeKeyspace(method: MethodSpec, name: unknown, options: unknown, work: SchemaWork): Promise<void> {
    return this.#runner.run({ method, options }, async (call, given) => {
      const keyspace = this.#runner.scope.cluster.keyspace(checkSchemaName(name, 'keyspace'));
      try {
        await runUnlessMissing(given, UnknownKeyspaceError, () => work(keyspace.backend.schema, call, given));
      } finally {
        keyspace.families.forget();
      }
    });
  }

  #changeFamily(method: MethodSpec, family: unknown, options: unknown, work: SchemaWork): Promise<void> {
    const { scope } = this.#runner;
    return this.#runner.run({ method, family, options }, async (call, given) => {
      const name = getFamilyName(family);
      try {
        await runUnlessMissing(given, UnknownFamilyError, () => work(scope.requireKeyspace().schema, call, given));
      } finally {
        scope.families.forget(name);
      }
    });
  }
}
