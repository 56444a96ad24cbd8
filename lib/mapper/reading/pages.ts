import { checkOptions, optionalInteger } from '../../calls/options.js';
import { PageSizer } from '../../calls/page-size.js';
import type { Client } from '../../index.js';
import { type Context, FIND_OPTIONS, resolveOptions } from '../context.js';
import type { Cells } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { getSharedSizer, measureObjects, PageSizes } from '../page-sizes.js';
import { refuseConflicts } from '../schema-conflict.js';
import type { RequestOptions } from '../storage.js';
import { type Criteria, findPrefixOf, listPrefixes, passesFilters } from './criteria.js';
import { getByKeys } from './lookup.js';

/** The most objects that a page grows to. */
const MAX_AUTO_PAGE_SIZE = 1_000;
/** Where all results are wanted anyway, few round trips matter more than small replies. */
const VALUES_PER_WHOLE_PAGE = 10_000;
const MAX_PAGE_SIZE = 1_000_000;
const QUERY_OPTIONS = new Set([...FIND_OPTIONS, 'pageSize']);

const checkedModels = new WeakMap<Client, WeakSet<ModelInfo>>();

/** Checks, once per client, that the stored order is the model's. Under another, pages would miss objects. */
async function checkOrder({ db, model, storage }: Context, { timeout, signal }: RequestOptions): Promise<void> {
  if (model.clusteringKey.length === 0 || checkedModels.get(db)?.has(model)) return;
  const conflicts = await storage.findOrderConflicts(model, { timeout, signal });
  refuseConflicts(model, conflicts, 'A query goes by the order of keys');
  checkedModels.set(db, (checkedModels.get(db) ?? new WeakSet()).add(model));
}

/** Queries are of one kind if they read the same fields in the same way, and so have objects of a similar size. */
function choosePageSizes({ db, model }: Context, criteria: Criteria, fixed: number | undefined, readsAll: boolean) {
  // Nobody knows how many objects it takes to find enough that pass the filters.
  const limit = criteria.filters.length > 0 ? Infinity : criteria.limit;
  if (fixed !== undefined) return new PageSizes(db, new PageSizer({ first: fixed, max: fixed }, fixed), fixed, limit);
  const roomFor = readsAll ? Math.floor(VALUES_PER_WHOLE_PAGE / Math.max(model.values.length, 1)) : 0;
  const { selected, matches } = criteria;
  const kind = [readsAll, criteria.fixed.size, matches.length, selected?.map(({ index }) => index) ?? 'all'].join(' ');
  const sizer = getSharedSizer(db, model, kind, Math.max(MAX_AUTO_PAGE_SIZE, roomFor));
  return new PageSizes(db, sizer, undefined, limit);
}

async function* readUnlimitedPages(context: Context, criteria: Criteria, sizes: PageSizes, call: RequestOptions) {
  const { model, storage } = context;
  const { low, high, matches, filters, reversed, after, selected = model.fields } = criteria;
  const prefixes = listPrefixes(model, criteria);
  const start = after && prefixes.length > 0 ? findPrefixOf(model, prefixes, after) : 0;
  const tested = [...matches, ...filters].map(({ field }) => field);
  const fields = model.fields.filter((field) => field.isKey || selected.includes(field) || tested.includes(field));
  if (criteria.fixed.size < model.key.length) {
    if (prefixes.length > 0) await checkOrder(context, call);
    const scan = { low, high, matches, fields, reversed, sizes, call };
    for (const [at, prefix] of prefixes.slice(start).entries())
      yield* storage.scan(model, { ...scan, prefix, after: at === 0 ? after : undefined });
    return;
  }
  const isMatch = (cells: Cells) =>
    matches.every(({ field: { index, type }, bytes }) => cells[index] && type.compare(cells[index], bytes) === 0);
  for (let at = after ? start + 1 : 0; at < prefixes.length; ) {
    const { page, size } = await sizes.fetch(
      call,
      (count, pageCall) => getByKeys(context, prefixes.slice(at, at + count), fields, pageCall),
      // Keys that have no object count too, so the page is full while keys are left.
      (objects, count) => ({ ...measureObjects(objects, count), isFull: at + count <= prefixes.length }),
    );
    at += size;
    yield page.filter(isMatch);
  }
}

/** A query's results, fetched a page at a time and only when they are asked for. */
export async function* readPages(context: Context, criteria: Criteria, options: unknown, readsAll = false) {
  const given = checkOptions(options, QUERY_OPTIONS);
  const pageSize = optionalInteger(given.pageSize, 'pageSize', 1, MAX_PAGE_SIZE);
  const sizes = choosePageSizes(context, criteria, pageSize, readsAll);
  let left = criteria.limit;
  for await (const found of readUnlimitedPages(context, criteria, sizes, resolveOptions(context, 'read', given))) {
    const page = criteria.filters.length > 0 ? found.filter((cells) => passesFilters(criteria, cells)) : found;
    yield page.length > left ? page.slice(0, left) : page;
    left -= page.length;
    if (left <= 0) return;
  }
}
