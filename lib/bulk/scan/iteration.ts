// Turns a traversal's pages into the items of a loop, and keeps its checkpoint at the item that the loop has reached.

import { optionalFunction, type Unchecked } from '../../calls/options.js';
import type { Client } from '../../index.js';
import { checkClient, checkSignal, type RequestOptions } from '../common/options.js';
import type { ScanCheckpoint, SplitBounds } from './checkpoint.js';
import { iterateConcurrently } from './page-channel.js';
import { parsePlan, type ScanPlan, type SplitCursor, type Traversal } from './traversal.js';

/** The rows of a family or a table, in no order. Each loop over it starts anew. */
export interface Scan<Item> extends AsyncIterable<Item> {
  /** Records the rows that are done. A row is done once your loop asks for the next. At first there may be none. */
  checkpoint(): ScanCheckpoint | undefined;
}

/** Which part of the ring a scan reads, and how it goes on after a break. */
export interface ResumeOptions {
  /** The parts of the ring to read, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
  /** Goes on from a checkpoint of the same scan. */
  resume?: ScanCheckpoint | undefined;
  /** Gets a checkpoint after each page. A promise that it returns is awaited, and calls never overlap. */
  onCheckpoint?: ((checkpoint: ScanCheckpoint) => unknown) | undefined;
}

/** What one loop reads. */
export interface ScanSource<AnyPage = unknown> {
  readonly traversal: Traversal<AnyPage>;
  /** One item for each row of the page. */
  toItems(page: AnyPage, request: RequestOptions): readonly unknown[] | Promise<readonly unknown[]>;
}

/** A page to yield, or `undefined` to signal that the checkpoint has moved. */
type ScanEvent =
  { readonly items: readonly unknown[]; readonly page: unknown; readonly cursor: SplitCursor<unknown> } | undefined;

/** `splits`, `where` and `names` may come as iterators, which a second loop over the scan would find empty. */
function reuseLists(plan: ScanPlan, first: ScanPlan | undefined): ScanPlan {
  return first ? { ...plan, splits: first.splits, where: first.where, columns: first.columns } : plan;
}

/** Each loop calls `checkGiven` for the options, and then `open`. */
export function createScan(
  db: Client,
  resume: ScanCheckpoint | undefined,
  checkGiven: () => Unchecked,
  open: (plan: ScanPlan, given: Unchecked) => Promise<ScanSource>,
): Scan<unknown> {
  let latest: Traversal<unknown> | undefined;
  let firstPlan: ScanPlan | undefined;
  return {
    checkpoint: () => latest?.checkpoint() ?? resume,
    async *[Symbol.asyncIterator]() {
      checkClient(db);
      const given = checkGiven();
      const onCheckpoint = optionalFunction(given.onCheckpoint, 'onCheckpoint');
      const plan = reuseLists(parsePlan(given), firstPlan);
      firstPlan ??= plan;
      const source = await open(plan, given);
      const { traversal } = source;
      const { signal } = plan.request;
      latest = traversal;
      const events = iterateConcurrently<ScanEvent>(signal, (send, workSignal) =>
        traversal.run(
          {
            onPage: async (page, request, cursor) => send({ items: await source.toItems(page, request), page, cursor }),
            onAdvance: () => onCheckpoint && send(undefined),
          },
          workSignal,
        ),
      );
      for await (const event of events) {
        if (event === undefined) await onCheckpoint?.(traversal.checkpoint());
        for (let index = 0; event !== undefined && index < event.items.length; index++) {
          checkSignal(signal);
          yield event.items[index];
          event.cursor.advance(event.page, index);
        }
      }
    },
  };
}
