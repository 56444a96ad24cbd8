import type { OrderedBatchQueue } from '../write/batch-queue.js';
import type { BatchLimits } from '../write/batches.js';
import { getKeyId, measureRow, type TableRow } from './rows.js';

/** Gathers rows from a file into batches for a queue. A key that comes again goes into a later batch, and so wins. */
export class RowBatcher<Item extends TableRow> {
  readonly #limits: BatchLimits;
  readonly #queue: OrderedBatchQueue;
  readonly #work: (batch: readonly Item[]) => Promise<void>;
  #rows = new Map<string, Item>();
  #bytes = 0;

  constructor(limits: BatchLimits, queue: OrderedBatchQueue, work: (batch: readonly Item[]) => Promise<void>) {
    this.#limits = limits;
    this.#queue = queue;
    this.#work = work;
  }

  add(row: Item): void {
    const id = getKeyId(row.key);
    if (this.#rows.has(id)) this.flush();
    this.#rows.set(id, row);
    this.#bytes += measureRow(row);
    if (this.#rows.size >= this.#limits.rows || this.#bytes >= this.#limits.bytes) this.flush();
  }

  flush(): void {
    const rows = this.#rows;
    if (rows.size === 0) return;
    this.#queue.addByKeys(new Set(rows.keys()), this.#bytes, () => this.#work([...rows.values()]));
    this.#rows = new Map();
    this.#bytes = 0;
  }
}
