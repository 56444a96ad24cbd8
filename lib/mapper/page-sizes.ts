// Chooses how many objects each page of a query asks for, through the sizer that all paged reads share.

import { performance } from 'node:perf_hooks';
import { type Call as Deadline, CALLER_SHRINKS, createDeadlineError, createInternalCall } from '../calls/call.js';
import { optionalMilliseconds, optionalSignal } from '../calls/options.js';
import { type PageMeasure, PageSizer } from '../calls/page-size.js';
import type { CallOptions, Client } from '../index.js';
import type { Cells } from './models/field.js';
import type { ModelInfo } from './models/model-info.js';

const FIRST_PAGE_SIZE = 4;
/** Kinds of query whose page size is remembered, for each model on each client. */
const MAX_SIZERS = 100;

const sizersByClient = new WeakMap<Client, WeakMap<ModelInfo, Map<string, PageSizer>>>();

/** A query begins with the size that the last one of its kind arrived at, so that a small result is one request. */
export function getSharedSizer(db: Client, model: ModelInfo, kind: string, max: number): PageSizer {
  let byModel = sizersByClient.get(db);
  if (byModel === undefined) sizersByClient.set(db, (byModel = new WeakMap()));
  let sizers = byModel.get(model);
  if (sizers === undefined || sizers.size > MAX_SIZERS) byModel.set(model, (sizers = new Map<string, PageSizer>()));
  let sizer = sizers.get(kind);
  if (sizer === undefined) sizers.set(kind, (sizer = new PageSizer({ first: FIRST_PAGE_SIZE, max })));
  return sizer;
}

export function measureObjects(objects: readonly Cells[], size: number): PageMeasure {
  let bytes = 0;
  for (const cells of objects) for (const cell of cells) bytes += cell?.length ?? 0;
  return { items: objects.length, cells: objects.length, bytes, isFull: objects.length >= size };
}

/** The pages of one run of a query. Sizes count objects. */
export class PageSizes {
  /** The user's `pageSize`, if there is one. */
  readonly fixed: number | undefined;
  /** The query wants no more objects than this. */
  readonly limit: number;
  readonly #db: Client;
  readonly #sizer: PageSizer;

  constructor(db: Client, sizer: PageSizer, fixed: number | undefined, limit: number) {
    this.#db = db;
    this.#sizer = sizer;
    this.fixed = fixed;
    this.limit = limit;
  }

  /** The size of the next page. */
  get size(): number {
    return Math.min(this.#sizer.size, this.limit);
  }

  /** Fetches a page, and a smaller one while it proves too heavy. All tries share the call's `timeout`. */
  async fetch<Page, Options extends CallOptions>(
    call: Options,
    fetchPage: (size: number, call: Options) => Promise<Page>,
    measure: (page: Page, size: number) => PageMeasure,
  ): Promise<{ readonly page: Page; readonly size: number }> {
    const timeout = optionalMilliseconds(call.timeout, 'timeout') ?? this.#db.defaultTimeout;
    let isFirstTry = true;
    const tryPage = async (size: number, deadline: Deadline) => {
      const timeLeft = isFirstTry ? timeout : Math.floor(deadline.deadline - performance.now());
      if (timeLeft <= 0) throw createDeadlineError(deadline);
      isFirstTry = false;
      const options = { ...call, timeout: timeLeft, [CALLER_SHRINKS]: deadline.shrinks };
      return fetchPage(size, options);
    };
    const deadline = createInternalCall('A page', timeout, optionalSignal(call.signal));
    return this.#sizer.fetch(this.limit, deadline, tryPage, measure);
  }

  /** Learns from objects that another read has paged. They can only make the next page smaller. */
  learn(measure: PageMeasure): void {
    this.#sizer.learn({ size: this.size, speed: Infinity }, { ...measure, isFull: false });
  }
}
