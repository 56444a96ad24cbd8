import { checkOptions, optionalFunction, type Unchecked } from '../../calls/options.js';
import type { Filtered, ReadsAt } from '../../calls/refusals.js';
import { quote } from '../../errors/wording.js';
import {
  type Client,
  type ConditionOf,
  type ConsistencyLevel,
  type Family,
  InvalidArgumentError,
  type PredicateOf,
  type RowOf,
  type SuperRowOf,
  UnknownFamilyError,
} from '../../index.js';
import { type IfSuper, isSuper, openFamily } from '../common/family.js';
import { checkMapping, type Mapped, type Mapping } from '../common/mapping.js';
import { checkClient, checkSignal } from '../common/options.js';
import type { ScanCheckpoint, SplitBounds } from './checkpoint.js';
import type { ExpiryOptions } from './expiry.js';
import { ObjectReader } from './objects.js';
import { iterateConcurrently } from './page-channel.js';
import type { Page } from './pages.js';
import {
  parsePlan,
  type ScanPlan,
  type SplitCursor,
  Traversal,
  TRAVERSAL_OPTIONS,
  type TraversalOptions,
} from './traversal.js';
import { openFamilyOrTable } from '../tables/choice.js';

/** Options of `scan`. */
export interface ScanOptions<F = string> extends TraversalOptions, ExpiryOptions {
  /** Which columns of each row to read. With `names` or `count`, rows come whole. */
  columns?: PredicateOf<F> | undefined;
  /** Conditions that the server applies. */
  where?: readonly ConditionOf<F>[] | undefined;
  /** The parts of the ring to read, from `db.cluster.splits`. Left out, all of it. */
  splits?: Iterable<SplitBounds> | undefined;
  /** Goes on from a checkpoint of the same scan. */
  resume?: ScanCheckpoint | undefined;
  /** Gets a checkpoint after each page. A promise that it returns is awaited, and calls never overlap. */
  onCheckpoint?: ((checkpoint: ScanCheckpoint) => unknown) | undefined;
}

/** The rows of a family, in no order. Each loop over it starts anew. */
export interface Scan<Item> extends AsyncIterable<Item> {
  /** Records the rows that are done. A row is done once your loop asks for the next. At first there may be none. */
  checkpoint(): ScanCheckpoint | undefined;
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, 'columns', 'where', 'splits', 'resume', 'onCheckpoint', 'mapping']);

/** A page to yield, or `undefined` to signal that the checkpoint has moved. */
type ScanEvent = { readonly items: readonly unknown[]; readonly page: Page; readonly cursor: SplitCursor } | undefined;

/** `splits`, `where` and `names` may come as iterators, which a second loop over the scan would find empty. */
function reuseLists(plan: ScanPlan, first: ScanPlan | undefined): ScanPlan {
  return first ? { ...plan, splits: first.splits, where: first.where, columns: first.columns } : plan;
}

async function prepare(db: Client, given: Family, plan: ScanPlan, options: Unchecked) {
  const { family, table } = await openFamilyOrTable(db, given, plan.request, () => openFamily(db, given, plan.request));
  if (table)
    throw new UnknownFamilyError(`${quote(table.name)} is a CQL3 table, not a column family; scanTable reads it`);
  if (options.mapping === undefined) return { traversal: await Traversal.open(family, family.typed, plan) };
  if (options.columns !== undefined)
    throw new InvalidArgumentError('A mapping selects its own columns; omit `columns`');
  const mapping = checkMapping(options.mapping, isSuper(family.live));
  const columns = { names: mapping.fields.map(({ name }) => name) };
  const traversal = await Traversal.open(family, family.typed, { ...plan, columns });
  return { traversal, objects: new ObjectReader(family, mapping, plan.unit) };
}

/** Reads a family's splits in parallel, and gives each row as an object. */
export function scan<
  F extends Family,
  const M extends Mapping<F>,
  Level extends ConsistencyLevel = ConsistencyLevel,
  const Where = unknown,
>(
  db: Client,
  family: F,
  options: Filtered<F, Where, ScanOptions<F>> & { mapping: M } & ReadsAt<Level>,
): Scan<Mapped<F, M>>;
/** Reads a family's splits in parallel. A wide row comes as several `Row`s with the same key. */
export function scan<F extends Family, Level extends ConsistencyLevel = ConsistencyLevel, const Where = unknown>(
  db: Client,
  family: F,
  options: Filtered<F, Where, ScanOptions<F>> & ReadsAt<Level>,
): Scan<IfSuper<F, SuperRowOf<F>, RowOf<F>>>;
export function scan(db: Client, family: Family, options: ScanOptions): Scan<unknown> {
  let latest: Traversal | undefined;
  let firstPlan: ScanPlan | undefined;
  return {
    checkpoint: () => latest?.checkpoint() ?? options.resume,
    async *[Symbol.asyncIterator]() {
      checkClient(db);
      const given = checkOptions(options, OPTIONS);
      const onCheckpoint = optionalFunction(given.onCheckpoint, 'onCheckpoint');
      const plan = reuseLists({ ...parsePlan(given), cutsByCount: true }, firstPlan);
      firstPlan ??= plan;
      const { traversal, objects } = await prepare(db, family, plan, given);
      const { signal } = plan.request;
      latest = traversal;
      const events = iterateConcurrently<ScanEvent>(signal, (send, workSignal) =>
        traversal.run(
          {
            onPage: async (page, request, cursor) =>
              send({ items: objects ? await objects.read(page.rows, request) : page.rows, page, cursor }),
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
