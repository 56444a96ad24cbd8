import type { Call } from '../../../calls/call.js';
import type { CellWrite } from '../../../model/cell-list.js';
import type { Entry } from '../../../model/cell.js';
import type { DataBackend } from '../../backend.js';
import { setIfRowIsEmpty } from '../../empty-row.js';
import type { Batch, CompareAndSet, CompareAndSetReply, Read, RowPage, RowRange } from '../../requests.js';
import { checkTtl, needsTtlCheck } from '../../ttl-checks.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlSession } from '../cluster/session.js';
import type { CqlFamily } from '../family.js';
import { PartitionReader } from '../mappings/partition-reader.js';
import { compareAndSet } from './compare-and-set.js';
import { mutateAcrossUpgrade, runAcrossUpgrade } from './hidden-by-upgrade.js';
import { mutate } from './mutate.js';
import { RangeScan } from './range.js';

/** A count whose limit is at least this is in effect unlimited, and is left to the server's `count()`. */
const MIN_COUNT_FOR_SERVER = 1_000_000_000;
/** Any other count fetches the columns with their values. It is kept small, since their size is not known yet. */
const MAX_FETCHED_TO_COUNT = 32;

/** Reads and writes over CQL. Each family's table names its keyspace, so this class needs none. */
export class CqlData implements DataBackend<CqlFamily> {
  readonly #cluster: CqlCluster;

  constructor(cluster: CqlCluster) {
    this.#cluster = cluster;
  }

  slice(read: Read<CqlFamily>, key: Buffer, call: Call): Promise<readonly Entry[]> {
    if (!read.family.table.hidesAfterUpgrade) return this.#slice(read, key, call);
    return runAcrossUpgrade(read, (current) => this.#slice(current, key, call));
  }

  /** One query per key goes to that key's replicas, where an IN would load one coordinator with them all. */
  multiSlice(read: Read<CqlFamily>, keys: readonly Buffer[], call: Call): Promise<readonly (readonly Entry[])[]> {
    return this.#cluster.fanOut.map(keys, (key) => this.slice(read, key, call));
  }

  count(read: Read<CqlFamily>, keys: readonly Buffer[], call: Call): Promise<readonly (number | undefined)[]> {
    return this.#cluster.fanOut.map(keys, (key) =>
      runAcrossUpgrade(read, (current) => this.#count(current, key, call)),
    );
  }

  range(read: Read<CqlFamily>, range: RowRange, call: Call): Promise<RowPage> {
    const cluster = this.#cluster;
    return runAcrossUpgrade(
      read,
      async (current) => await new RangeScan(cluster, cluster.partitioner, current, range, call).page(),
    );
  }

  mutate(batch: Batch<CqlFamily>, call: Call): Promise<void> {
    let mayBeHidden = false;
    for (const { families } of batch.rows) {
      for (const { family, changes } of families) {
        if (family.table.hidesAfterUpgrade) mayBeHidden = true;
        for (const change of changes) {
          if (change.kind === 'write' && needsTtlCheck(change.cells, family))
            this.#checkTtls(change.cells.toArray(), family);
        }
      }
    }
    if (mayBeHidden) return mutateAcrossUpgrade(batch, (current) => mutate(this.#cluster, current, call));
    return mutate(this.#cluster, batch, call);
  }

  async compareAndSet(request: CompareAndSet<CqlFamily>, call: Call): Promise<CompareAndSetReply> {
    this.#checkTtls(request.updates, request.family);
    if (request.expected.length === 0)
      return await setIfRowIsEmpty(this, request, call, (name) => request.family.mapping.isImplied?.(name));
    return await runAcrossUpgrade(request, (current) => compareAndSet(this.#cluster, current, call));
  }

  async truncate(family: CqlFamily, call: Call): Promise<void> {
    const statement = { text: `TRUNCATE ${family.table.id}`, view: 'expanded', unprepared: true } as const;
    const perform = (session: CqlSession) => session.execute({ statement, values: [] }, { consistency: 'ONE' });
    // Never retried: a second truncation would also remove what was written after the first.
    await this.#cluster.run({ kind: 'truncate', idempotent: false, perform }, call);
  }

  #slice({ family, superName, selection }: Read<CqlFamily>, key: Buffer, call: Call): Promise<readonly Entry[]> {
    const { table, mapping } = family;
    return mapping.read(new PartitionReader(this.#cluster, table, key, call), superName, selection);
  }

  #checkTtls(cells: readonly CellWrite[], family: CqlFamily): void {
    const release = this.#cluster.oldestRelease;
    for (const { ttl } of cells) checkTtl(ttl, family, release, 'cql');
  }

  async #count(read: Read<CqlFamily>, key: Buffer, call: Call): Promise<number | undefined> {
    const { selection } = read;
    if (selection.names !== undefined) return (await this.slice(read, key, call)).length;
    const { table, mapping } = read.family;
    // LIMIT does not stop the server's own count, so it serves only where all or nearly all is to be counted.
    if (mapping.count && selection.count >= MIN_COUNT_FOR_SERVER) {
      return Math.min(
        selection.count,
        await mapping.count(new PartitionReader(this.#cluster, table, key, call), selection),
      );
    }
    const count = Math.min(selection.count, MAX_FETCHED_TO_COUNT);
    const { length } = await this.slice({ ...read, selection: { ...selection, reversed: false, count } }, key, call);
    return length < count || count === selection.count ? length : undefined;
  }
}
