import { AlreadyExistsError, ConfigurationError, InvalidRequestError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { Call } from '../../model/call.js';
import type { DeclaredColumn, FamilyLayout, KeyspaceDescription, KeyspaceSettings } from '../../model/layout.js';
import type { FamilyAlteration, SchemaBackend } from '../backend.js';
import { exportLayout, mergedSettings, storedColumn, storedLayout } from './layouts.js';
import type { MemoryNode } from './node.js';
import { checkSchemaName, type StoredKeyspace } from './store.js';
import { StoredFamily } from './stored-family.js';

/** The family's declared columns with some more, each of which replaces one of its name. Nothing changes yet. */
function declaring(
  keyspace: StoredKeyspace,
  family: StoredFamily,
  columns: readonly DeclaredColumn[],
): DeclaredColumn[] {
  const { name, comparator, subComparator, declared } = family.layout;
  const order = subComparator ?? comparator;
  const everyColumn = [...keyspace.families.values()].flatMap(({ layout }) => layout.declared);
  const taken = new Set(everyColumn.flatMap(({ index }) => index?.name ?? []));
  const added = columns.map((column) => {
    const indexName = column.index?.name;
    if (indexName !== undefined) {
      checkSchemaName('Index', indexName);
      if (taken.has(indexName)) throw new AlreadyExistsError(`Index ${quote(indexName)} already exists`);
    }
    return storedColumn(name, order, column, taken);
  });
  const replaced = new Set(columns.map((column) => family.declarationOf(column.name)));
  return [...declared.filter((column) => !replaced.has(column)), ...added].toSorted((a, b) =>
    order.compare(a.name, b.name),
  );
}

/** 3.11 accepts these and then misbehaves, so a test must not find them working. */
function refuseLateDeclarations(family: StoredFamily, columns: readonly DeclaredColumn[]): void {
  const { name, declared } = family.layout;
  const late = columns.filter((column) => family.declarationOf(column.name) === undefined);
  if (late.length === 0) return;
  const advice = 'Declare columns when the family is created, with `indexes` or `declareColumns`';
  if (declared.length === 0) {
    throw new ConfigurationError(
      `Family ${quote(name)} was created without declared columns. Cassandra 3.11 would not validate one that is ` +
        `declared now, and its index would stay empty. ${advice}`,
    );
  }
}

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

  createFamily(layout: FamilyLayout, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      checkSchemaName('Family', layout.name);
      if (keyspace.families.has(layout.name)) {
        throw new AlreadyExistsError(`Keyspace ${quote(keyspace.name)} already has a family ${quote(layout.name)}`);
      }
      const family = new StoredFamily(storedLayout(layout));
      family.alter({ declared: declaring(keyspace, family, layout.declared) });
      keyspace.families.set(layout.name, family);
    });
  }

  alterFamily({ name }: FamilyLayout, { settings, declare }: FamilyAlteration, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      const family = keyspace.family(name);
      refuseLateDeclarations(family, declare);
      const declared = declaring(keyspace, family, declare);
      family.alter({ settings: mergedSettings(family.layout.settings, settings), declared });
    });
  }

  dropFamily(name: string, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => keyspace.families.delete(keyspace.family(name).layout.name));
  }

  createIndex({ name }: FamilyLayout, column: DeclaredColumn, call: Call): Promise<void> {
    return this.#change(call, (keyspace) => {
      const family = keyspace.family(name);
      const old = family.declarationOf(column.name);
      if (old?.index) throw new AlreadyExistsError(`Family ${quote(name)} already has an index on that column`);
      refuseLateDeclarations(family, [column]);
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

  #change(call: Call, change: (keyspace: StoredKeyspace) => unknown): Promise<void> {
    return this.#node.serve(call, () => {
      change(this.#node.store.keyspace(this.#name));
      this.#node.store.noteSchemaChange();
    });
  }
}
