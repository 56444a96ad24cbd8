import type { Call } from '../../calls/call.js';
import { AlreadyExistsError, ConfigurationError, InvalidRequestError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { canHold } from '../../model/compatibility.js';
import type { DeclaredColumn, FamilyLayout, KeyspaceDescription } from '../../model/layout.js';
import type { FamilyAlteration, FamilyExtension, KeyspaceDefinition, SchemaBackend } from '../backend.js';
import { checkUnused } from '../family-rules/late-declarations.js';
import { createFamilyError } from '../family-rules/new-families.js';
import { MemoryData, type MemoryFamily } from './data.js';
import { copyLayout, toStoredColumn, toStoredLayout } from './layouts.js';
import type { MemoryNode } from './node.js';
import { partitioner } from './positions.js';
import { mergeSettings } from './settings.js';
import type { StoredKeyspace } from './store.js';
import { StoredFamily } from './stored-family.js';

const SYSTEM_KEYSPACE = /^system(?:_schema|_auth|_traces|_distributed)?$/i;

/** The declared columns that the family keeps plus `columns`, which replace any of the same name. The family is not changed. */
function mergeDeclared(
  keyspace: StoredKeyspace,
  family: StoredFamily,
  columns: readonly DeclaredColumn[],
  kept = family.layout.declared,
): DeclaredColumn[] {
  const { comparator, subComparator } = family.layout;
  const order = subComparator ?? comparator;
  const everyColumn = [...keyspace.families.values()].flatMap((each) =>
    each === family ? kept : each.layout.declared,
  );
  const taken = new Set(everyColumn.flatMap(({ index }) => index?.name ?? []));
  const added = columns.map((column) => {
    const indexName = column.index?.name;
    if (indexName !== undefined && taken.has(indexName)) {
      throw new AlreadyExistsError(`Index ${quote(indexName)} already exists`);
    }
    return toStoredColumn(column, family.layout, keyspace.name, taken);
  });
  const replaced = new Set(columns.map((column) => family.findDeclared(column.name)));
  return [...kept.filter((column) => !replaced.has(column)), ...added].toSorted((a, b) =>
    order.compare(a.name, b.name),
  );
}

function buildFamily(keyspace: StoredKeyspace, layout: FamilyLayout): StoredFamily {
  const family = new StoredFamily(toStoredLayout(layout, keyspace.name));
  family.alter({ declared: mergeDeclared(keyspace, family, layout.declared) });
  return family;
}

/** Over CQL all sub-columns share one value column, which takes any type only if the family began with several. */
function checkSubColumns({ name, subComparator, validator, declared }: FamilyLayout, added: readonly DeclaredColumn[]) {
  const fits = ({ type }: DeclaredColumn) => canHold(validator, type);
  if (!subComparator || added.every(fits) || !declared.every(fits)) return;
  const wayOut = 'Create a family with this definition, and copy the data to it';
  throw createFamilyError(name, `a sub-column of another type than the values cannot be declared later. ${wayOut}`);
}

/** What an extension changes in the family's layout. The family is not changed. */
function planExtension(keyspace: StoredKeyspace, family: StoredFamily, { settings, columns }: FamilyExtension) {
  const lacking = columns.flatMap((column) => {
    const known = family.findDeclared(column.name);
    if (known === undefined) return column;
    return column.index && !known.index ? { ...known, index: column.index } : [];
  });
  checkSubColumns(family.layout, lacking);
  return {
    settings: mergeSettings(family.layout.settings, settings),
    declared: mergeDeclared(keyspace, family, lacking),
  };
}

function checkStrategy({ strategy }: Pick<KeyspaceDefinition, 'strategy'>): void {
  if (strategy) throw new ConfigurationError(`memory:// has no replication strategy ${quote(strategy.name)}`);
}

/** Accepts the same definitions and later declarations as `cql://` does on Cassandra 5. */
export class MemorySchema implements SchemaBackend<MemoryFamily> {
  readonly #node: MemoryNode;
  readonly #name: string | undefined;

  constructor(node: MemoryNode, keyspaceName: string | undefined) {
    this.#node = node;
    this.#name = keyspaceName;
  }

  describeKeyspace(call: Call): Promise<KeyspaceDescription> {
    return this.#node.serve(call, () => {
      const { name, settings, families } = this.#node.store.keyspace(this.#name);
      const strategy = typeof settings.replication === 'number' ? 'SimpleStrategy' : 'NetworkTopologyStrategy';
      return { name, strategy, ...structuredClone(settings), families: [...families.keys()].toSorted() };
    });
  }

  createKeyspace(settings: KeyspaceDefinition, call: Call): Promise<void> {
    const name = this.#name ?? '';
    return this.#node.serve(call, () => {
      if (SYSTEM_KEYSPACE.test(name)) throw new ConfigurationError(`The keyspace ${quote(name)} is the server's own`);
      checkStrategy(settings);
      this.#node.store.createKeyspace(name, settings);
    });
  }

  alterKeyspace({ replication, durableWrites, strategy }: Partial<KeyspaceDefinition>, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      checkStrategy({ strategy });
      keyspace.settings = {
        replication: structuredClone(replication) ?? keyspace.settings.replication,
        durableWrites: durableWrites ?? keyspace.settings.durableWrites,
      };
    });
  }

  dropKeyspace(call: Call): Promise<void> {
    return this.#change(call, (keyspace) => this.#node.store.keyspaces.delete(keyspace.name));
  }

  describeFamily(name: string, _expected: FamilyLayout | undefined, call: Call): Promise<MemoryFamily> {
    return this.#node.serve(call, () => {
      const { layout } = this.#node.store.keyspace(this.#name).family(name);
      return { ...copyLayout(layout), backend: 'memory' as const };
    });
  }

  checkCreation(layout: FamilyLayout, call: Call): Promise<void> {
    return this.#node.serve(call, () => void buildFamily(this.#node.store.keyspace(this.#name), layout));
  }

  createFamily(layout: FamilyLayout, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      if (keyspace.families.has(layout.name)) {
        throw new AlreadyExistsError(`Keyspace ${quote(keyspace.name)} already has a family ${quote(layout.name)}`);
      }
      keyspace.families.set(layout.name, buildFamily(keyspace, layout));
    });
  }

  async alterFamily(layout: MemoryFamily, { settings, declare }: FamilyAlteration, call: Call): Promise<void> {
    if (declare.length > 0) await this.#checkDeclarations(layout, declare, call);
    await this.#change(call, (keyspace) => {
      const family = keyspace.family(layout.name);
      const declared = mergeDeclared(keyspace, family, declare);
      family.alter({ settings: mergeSettings(family.layout.settings, settings), declared });
    });
  }

  setFamily(wanted: FamilyLayout, current: MemoryFamily | undefined, call: Call): Promise<void> {
    if (current === undefined) return this.createFamily(wanted, call);
    return this.#change(call, (keyspace) => {
      const family = keyspace.family(wanted.name);
      const { key, keyAlias, validator, settings } = toStoredLayout(wanted, keyspace.name);
      const declared = mergeDeclared(keyspace, family, wanted.declared, []);
      family.alter({ key, keyAlias, validator, settings, declared });
    });
  }

  checkExtension({ name }: MemoryFamily, extension: FamilyExtension, call: Call): Promise<void> {
    return this.#node.serve(call, () => {
      const keyspace = this.#node.store.keyspace(this.#name);
      planExtension(keyspace, keyspace.family(name), extension);
    });
  }

  extendFamily({ name }: MemoryFamily, extension: FamilyExtension, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      const family = keyspace.family(name);
      family.alter(planExtension(keyspace, family, extension));
    });
  }

  /** An index is built in the change that makes it. */
  async awaitIndexes(): Promise<void> {}

  dropFamily(name: string, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => keyspace.families.delete(keyspace.family(name).layout.name));
  }

  async createIndex(layout: MemoryFamily, column: DeclaredColumn, call: Call): Promise<void> {
    const isDeclared = layout.declared.some(({ name }) => name.equals(column.name));
    if (!isDeclared) await this.#checkDeclarations(layout, [column], call);
    await this.#change(call, (keyspace) => {
      const family = keyspace.family(layout.name);
      const old = family.findDeclared(column.name);
      if (old?.index) throw new AlreadyExistsError(`Family ${quote(layout.name)} already has an index on that column`);
      family.alter({ declared: mergeDeclared(keyspace, family, [{ ...(old ?? column), index: column.index ?? {} }]) });
    });
  }

  dropIndex({ name }: FamilyLayout, column: Buffer, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      const family = keyspace.family(name);
      const old = family.findDeclared(column);
      if (!old?.index) throw new InvalidRequestError(`Family ${quote(name)} has no index on that column`);
      family.alter({ declared: mergeDeclared(keyspace, family, [{ ...old, index: undefined }]) });
    });
  }

  async #checkDeclarations(layout: MemoryFamily, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    if (layout.subComparator)
      throw createFamilyError(layout.name, 'sub-columns cannot be declared later. Create a new family');
    await checkUnused(new MemoryData(this.#node, this.#name), layout, columns, partitioner, call);
  }

  #change(call: Call, change: (keyspace: StoredKeyspace) => unknown): Promise<void> {
    return this.#node.serve(call, () => {
      change(this.#node.store.keyspace(this.#name));
      this.#node.store.noteSchemaChange();
    });
  }
}
