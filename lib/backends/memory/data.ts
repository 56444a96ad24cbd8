import type { Call } from '../../calls/call.js';
import { InvalidRequestError } from '../../errors/index.js';
import type { Cell, Entry } from '../../model/cell.js';
import { CellList } from '../../model/cell-list.js';
import type { FamilyHandle, FamilyLayout } from '../../model/layout.js';
import type { DataBackend } from '../backend.js';
import type { Batch, Change, CompareAndSet, CompareAndSetReply, Read, RowPage, RowRange } from '../requests.js';
import type { MemoryNode } from './node.js';
import { toPosition } from './positions.js';
import { copyCell, FamilyReader } from './reader.js';
import { measureBatch, measureCompareAndSet, measureRead } from './request-size.js';
import type { StoredKeyspace } from './store.js';
import { validateChange, validateFilter, validateKey, validateNames, validateRead } from './validation.js';

/** This back end finds a family by its name, so its handle holds nothing more. */
export interface MemoryFamily extends FamilyHandle {
  readonly backend: 'memory';
}

/** Each request is checked in a server's order: its size, its contents, then its consistency level. */
export class MemoryData implements DataBackend<MemoryFamily> {
  readonly #node: MemoryNode;
  readonly #keyspaceName: string | undefined;

  constructor(node: MemoryNode, keyspaceName: string | undefined) {
    this.#node = node;
    this.#keyspaceName = keyspaceName;
  }

  slice(read: Read, key: Buffer, call: Call): Promise<Entry[]> {
    return this.#node.serve(call, () => this.#createReader(read, [key], call).slice(key));
  }

  multiSlice(read: Read, keys: readonly Buffer[], call: Call): Promise<Entry[][]> {
    return this.#node.serve(call, () => {
      const reader = this.#createReader(read, keys, call);
      return keys.map((key) => reader.slice(key));
    });
  }

  count(read: Read, keys: readonly Buffer[], call: Call): Promise<number[]> {
    return this.#node.serve(call, () => {
      const reader = this.#createReader(read, keys, call);
      return keys.map((key) => reader.count(key));
    });
  }

  range(read: Read, range: RowRange, call: Call): Promise<RowPage> {
    return this.#node.serve(call, () => {
      const family = this.#keyspace.family(read.family.name);
      for (const filter of range.filters) validateFilter(family, filter);
      return this.#createReader(read, [], call).page(range);
    });
  }

  mutate(batch: Batch, call: Call): Promise<void> {
    return this.#node.serve(call, () => {
      this.#node.checkSize(measureBatch(batch));
      const keyspace = this.#keyspace;
      const now = this.#node.now();
      const updates = batch.rows.flatMap(({ key, families }) =>
        families.map(({ family, changes }) => ({ key, changes, family: keyspace.family(family.name) })),
      );
      for (const { key, changes, family } of updates) {
        validateKey(family, key);
        for (const change of changes) validateChange(family, change, now);
      }
      this.#node.checkAvailable(keyspace, call.consistency);
      for (const { key, changes, family } of updates) family.apply(key, changes, now);
    });
  }

  compareAndSet(request: CompareAndSet, call: Call): Promise<CompareAndSetReply> {
    return this.#node.serve(call, () => {
      const { key, expected, updates, deletion } = request;
      this.#node.checkSize(measureCompareAndSet(request));
      const family = this.#keyspace.family(request.family.name);
      const now = this.#node.now();
      const changes: Change[] = [{ kind: 'write', superName: undefined, cells: CellList.from(updates) }];
      if (deletion) changes.push({ kind: 'deleteNames', superName: undefined, ...deletion });
      const names = expected.map(({ name }) => name);
      validateKey(family, key);
      validateNames(family, undefined, names);
      for (const change of changes) validateChange(family, change, now);
      this.#checkPaxosLevels(request, call);

      const selection = { low: undefined, high: undefined, reversed: false, count: 1 };
      const reader = new FamilyReader(family, { family: family.layout, superName: undefined, selection }, now);
      const unexpected = expected.length === 0 ? (reader.slice(key) as Cell[]) : [];
      if (unexpected.length > 0) return { applied: false, current: unexpected };

      const found = names.map((name) => family.row(key)?.getLiveCell(toPosition(undefined, name), now));
      const applied = expected.every(({ value }, index) => (value ? found[index]?.value.equals(value) : !found[index]));
      if (applied) family.apply(key, changes, now);
      return { applied, current: applied ? [] : found.filter((cell) => cell !== undefined).map(copyCell) };
    });
  }

  truncate(family: FamilyLayout, call: Call): Promise<void> {
    return this.#node.serve(call, () => this.#keyspace.family(family.name).truncate());
  }

  get #keyspace(): StoredKeyspace {
    return this.#node.store.keyspace(this.#keyspaceName);
  }

  #createReader(read: Read, keys: readonly Buffer[], call: Call): FamilyReader {
    this.#node.checkSize(measureRead(read, keys));
    const keyspace = this.#keyspace;
    const family = keyspace.family(read.family.name);
    validateRead(family, read);
    for (const key of keys) validateKey(family, key);
    this.#node.checkAvailable(keyspace, call.consistency);
    return new FamilyReader(family, read, this.#node.now());
  }

  #checkPaxosLevels({ serialConsistency }: CompareAndSet, { consistency }: Call): void {
    const keyspace = this.#keyspace;
    if (consistency === 'EACH_QUORUM' && typeof keyspace.settings.replication === 'number') {
      throw new InvalidRequestError('A compare-and-set at EACH_QUORUM needs a keyspace with replication by datacenter');
    }
    this.#node.checkAvailable(keyspace, serialConsistency);
    // A server checks this level only after Paxos has accepted the update.
    this.#node.checkAvailable(keyspace, consistency, 'unknown');
  }
}
