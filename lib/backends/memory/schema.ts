import { AlreadyExistsError, InvalidRequestError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { Call } from '../../model/call.js';
import type { DeclaredColumn, FamilyLayout, KeyspaceDescription, KeyspaceSettings } from '../../model/layout.js';
import { Release } from '../../model/release.js';
import type { FamilyAlteration, SchemaBackend } from '../backend.js';
import { checkDeclarable, checkUnused } from '../family-rules/late-declarations.js';
import { checkDefinition } from '../family-rules/new-families.js';
import { MemoryData } from './data.js';
import { exportLayout, mergedSettings, storedColumn, storedLayout } from './layouts.js';
import type { MemoryNode } from './node.js';
import { partitioner } from './ring-order.js';
import type { StoredKeyspace } from './store.js';
import { StoredFamily } from './stored-family.js';

/** With no CQL to create user types, every one is taken to exist. */
const AS_CASSANDRA_3 = { release: new Release('3.11.19'), hasUserType: () => Promise.resolve(true) };

/** The family's declared columns with some more, each of which replaces one of its name. Nothing changes yet. */
function declaring(
  keyspace: StoredKeyspace,
  family: StoredFamily,
  columns: readonly DeclaredColumn[],
): DeclaredColumn[] {
  const { comparator, subComparator, declared } = family.layout;
  const order = subComparator ?? comparator;
  const everyColumn = [...keyspace.families.values()].flatMap(({ layout }) => layout.declared);
  const taken = new Set(everyColumn.flatMap(({ index }) => index?.name ?? []));
  const added = columns.map((column) => {
    const indexName = column.index?.name;
    if (indexName !== undefined && taken.has(indexName)) {
      throw new AlreadyExistsError(`Index ${quote(indexName)} already exists`);
    }
    return storedColumn(column, family.layout, keyspace.name, taken);
  });
  const replaced = new Set(columns.map((column) => family.declarationOf(column.name)));
  return [...declared.filter((column) => !replaced.has(column)), ...added].toSorted((a, b) =>
    order.compare(a.name, b.name),
  );
}

/** What 3.11 accepts and then gets wrong is refused by the same rules as over Thrift, so that a test finds it. */
export class MemorySchema implements SchemaBackend {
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

  createKeyspace(settings: KeyspaceSettings, call: Call): Promise<void> {
    return this.#node.serve(call, () => this.#node.store.createKeyspace(this.#name ?? '', settings));
  }

  alterKeyspace({ replication, durableWrites }: Partial<KeyspaceSettings>, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      keyspace.settings = {
        replication: structuredClone(replication) ?? keyspace.settings.replication,
        durableWrites: durableWrites ?? keyspace.settings.durableWrites,
      };
    });
  }

  dropKeyspace(call: Call): Promise<void> {
    return this.#change(call, (keyspace) => this.#node.store.keyspaces.delete(keyspace.name));
  }

  describeFamily(name: string, _expected: FamilyLayout | undefined, call: Call): Promise<FamilyLayout> {
    return this.#node.serve(call, () => exportLayout(this.#node.store.keyspace(this.#name).family(name).layout));
  }

  async createFamily(layout: FamilyLayout, call: Call): Promise<void> {
    await checkDefinition(layout, AS_CASSANDRA_3);
    await this.#change(call, (keyspace) => {
      if (keyspace.families.has(layout.name)) {
        throw new AlreadyExistsError(`Keyspace ${quote(keyspace.name)} already has a family ${quote(layout.name)}`);
      }
      const family = new StoredFamily(storedLayout(layout, keyspace.name));
      family.alter({ declared: declaring(keyspace, family, layout.declared) });
      keyspace.families.set(layout.name, family);
    });
  }

  async alterFamily(layout: FamilyLayout, { settings, declare }: FamilyAlteration, call: Call): Promise<void> {
    if (declare.length > 0) await this.#checkDeclarations(layout, declare, call);
    await this.#change(call, (keyspace) => {
      const family = keyspace.family(layout.name);
      const declared = declaring(keyspace, family, declare);
      family.alter({ settings: mergedSettings(family.layout.settings, settings), declared });
    });
  }

  dropFamily(name: string, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => keyspace.families.delete(keyspace.family(name).layout.name));
  }

  async createIndex(layout: FamilyLayout, column: DeclaredColumn, call: Call): Promise<void> {
    const isDeclared = layout.declared.some(({ name }) => name.equals(column.name));
    if (!isDeclared) await this.#checkDeclarations(layout, [column], call);
    await this.#change(call, (keyspace) => {
      const family = keyspace.family(layout.name);
      const old = family.declarationOf(column.name);
      if (old?.index) throw new AlreadyExistsError(`Family ${quote(layout.name)} already has an index on that column`);
      family.alter({ declared: declaring(keyspace, family, [{ ...(old ?? column), index: column.index ?? {} }]) });
    });
  }

  dropIndex({ name }: FamilyLayout, column: Buffer, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      const family = keyspace.family(name);
      const old = family.declarationOf(column);
      if (!old?.index) throw new InvalidRequestError(`Family ${quote(name)} has no index on that column`);
      family.alter({ declared: declaring(keyspace, family, [{ ...old, index: undefined }]) });
    });
  }

  async #checkDeclarations(layout: FamilyLayout, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    await checkDefinition({ ...layout, declared: columns }, AS_CASSANDRA_3);
    checkDeclarable(layout, { release: AS_CASSANDRA_3.release, dense: layout.declared.length === 0 });
    await checkUnused(new MemoryData(this.#node, this.#name), layout, columns, partitioner.minToken, call);
  }

  #change(call: Call, change: (keyspace: StoredKeyspace) => unknown): Promise<void> {
    return this.#node.serve(call, () => {
      change(this.#node.store.keyspace(this.#name));
      this.#node.store.noteSchemaChange();
    });
  }
}
