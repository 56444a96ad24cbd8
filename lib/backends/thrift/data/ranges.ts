import { asPlainRead, type Call } from '../../../calls/call.js';
import { MAX_INT32 } from '../../../calls/options.js';
import { hasKnownTokens, type Partitioner } from '../../../cassandra/tokens/partitioners.js';
import type { Entries } from '../../../model/cell.js';
import { mergesReplicas } from '../../../model/consistency.js';
import type { KeyedEntries, RowPage, RowRange } from '../../requests.js';
import { isSelected, passesFilter } from '../../selections.js';
import type { ThriftRead } from '../family.js';
import type { Transport } from '../transport.js';
import { findIndexedFilter, isSafeToMerge, toKeySearch } from '../workarounds/several-replicas.js';
import { addFilteredNames, canFilterOnServer, findWorkaround } from '../workarounds/slices.js';
import { needsWholeSuperColumn } from '../workarounds/super-columns.js';
import { readNarrowRows, type Survey, surveyRange } from './merged-ranges.js';
import { RangeSlices } from './range-slices.js';
import type { RowReads } from './reads.js';

/** Any key will do to learn how many replicas a row has. */
const SOME_KEY = Buffer.of(0);

/** Reads of the rows in a part of the ring. Its private methods give pages with the deleted rows still in them. */
export class RangeReads {
  readonly #transport: Transport;
  readonly #slices: RangeSlices;
  readonly #reads: RowReads;
  readonly #partitioner: Partitioner;

  constructor(transport: Transport, reads: RowReads, partitioner: Partitioner) {
    this.#transport = transport;
    this.#slices = new RangeSlices(transport, partitioner.minToken);
    this.#reads = reads;
    this.#partitioner = partitioner;
  }

  async page(read: ThriftRead, range: RowRange, call: Call): Promise<RowPage> {
    let page: RowPage;
    if (range.filters.length > 0) page = await this.#readFiltered(read, range, call);
    else if (range.findsKeys) page = await this.#findKeys(read, range, call);
    else page = await this.#read(read, range, call);
    // Deleted rows, and those in which nothing is selected, come back empty and use up the count.
    return { ...page, rows: page.rows.filter(({ entries, isCut }) => isCut || entries.length > 0) };
  }

  /** Asks for no column, so it reads neither values nor tombstones. */
  async #findKeys({ family }: ThriftRead, range: RowRange, call: Call): Promise<RowPage> {
    const nothing = { family, superName: undefined, selection: { names: [] } };
    const rows = this.#trim(await readNarrowRows(this.#slices, nothing, range, call), range).slice(0, range.count);
    return toPage(rows.map(dropColumns), range);
  }

  async #readFiltered(read: ThriftRead, range: RowRange, call: Call): Promise<RowPage> {
    const { family, selection } = read;
    const { filters } = range;
    const serverFilters = filters.filter((filter) => canFilterOnServer(family, filter));
    const sent = { ...read, selection: addFilteredNames(read, filters) };
    const { rows, resumeAfter } = await this.#read(sent, { ...range, filters: serverFilters }, call);
    // Every filter is checked again here, since the server also returns some rows that lack the column.
    const passing = rows
      .map(({ key, entries }) => ({ key, entries: [...entries] }))
      .filter(({ entries }) => filters.every((filter) => passesFilter(family, entries, filter)));
    if (selection.names === undefined) {
      const found = range.findsKeys ? passing.map(dropColumns) : await this.#readByKey(read, passing, call);
      return { rows: found, resumeAfter };
    }
    const select = (entries: Entries) =>
      [...entries].filter(({ name }) => isSelected(name, selection, family.comparator));
    return { rows: passing.map(({ key, entries }) => ({ key, entries: select(entries) })), resumeAfter };
  }

  async #read(read: ThriftRead, range: RowRange, call: Call): Promise<RowPage> {
    if (needsWholeSuperColumn(read)) return this.#searchAndRead(read, range, call);
    const workaround = findWorkaround(read);
    const sent = workaround ? { ...read, selection: workaround.selection } : read;
    const finish = async (rows: readonly KeyedEntries[]) => {
      if (workaround === undefined) return rows;
      const keys = rows.map(({ key }) => key);
      const replies = rows.map(({ entries }) => entries);
      const slices = await this.#reads.finishWorkaround(read, workaround, keys, replies, asPlainRead(call));
      return rows.map(({ key }, index) => ({ key, entries: slices[index]! }));
    };
    const hasOneReplica = this.#transport.replicasOf(SOME_KEY).length === 1;
    if (!mergesReplicas(call.consistency) || (hasOneReplica && isSafeToMerge(sent, range))) {
      return toPage(await finish(await this.#slices.fetch(sent, range, call)), range);
    }

    const unfiltered = { ...range, filters: [] };
    const canSurvey =
      !read.superName && !findIndexedFilter(read.family, range.filters) && hasKnownTokens(this.#partitioner);
    const survey = canSurvey && (await surveyRange(this.#slices, this.#partitioner, sent, unfiltered, call));
    if (!survey) return this.#searchAndRead(read, range, call);
    return this.#readSections(survey, range, async (section, isWide) => {
      if (isWide) return (await this.#searchAndRead(read, section, call)).rows;
      const rows = await readNarrowRows(this.#slices, sent, section, call);
      return finish(rows.map((row) => cutRow(row, sent)));
    });
  }

  async #readSections(
    { sections, lastKey }: Survey,
    range: RowRange,
    readSection: (section: RowRange, isWide: boolean) => Promise<readonly KeyedEntries[]>,
  ): Promise<RowPage> {
    const surveyed = lastKey ? { ...range, to: { key: lastKey } } : range;
    const rows: KeyedEntries[] = [];
    for (const { from, to, isWide } of sections) {
      const section = { from, to, filters: [], count: range.count - rows.length };
      rows.push(...this.#trim(await readSection(section, isWide), surveyed));
      if (rows.length >= range.count) return toPage(rows.slice(0, range.count), range);
    }
    return { rows, resumeAfter: lastKey };
  }

  /** Finds the keys first, and then reads their rows. */
  async #searchAndRead(read: ThriftRead, range: RowRange, call: Call): Promise<RowPage> {
    const search = toKeySearch(read, range);
    const asked = { ...range, filters: search.filters };
    let found = await this.#slices.fetch(search.read, asked, call);
    // Rows that match only on a stale replica use up the count but are not returned, so a short page is fetched again
    // without a count.
    if (asked.filters.length > 0 && found.length < range.count) {
      found = (await this.#slices.fetch(search.read, { ...asked, count: MAX_INT32 }, call)).slice(0, range.count);
    }
    return toPage(await this.#readByKey(read, found, call), range);
  }

  async #readByKey(read: ThriftRead, rows: readonly KeyedEntries[], call: Call): Promise<KeyedEntries[]> {
    const keys = rows.map(({ key }) => key);
    const slices = await this.#reads.multiSlice(read, keys, asPlainRead(call));
    return keys.map((key, index) => ({ key, entries: slices[index]! }));
  }

  /** Leaves out the rows that share a token with one of the range's keys, but lie outside it. */
  #trim(rows: readonly KeyedEntries[], { from, to }: RowRange): readonly KeyedEntries[] {
    const isExcluded = (key: Buffer) => 'key' in from && !from.inclusive && key.equals(from.key);
    const endKey = to && 'key' in to ? to.key : undefined;
    const isPastEnd = (key: Buffer) =>
      endKey && key.compare(endKey) > 0 && this.#partitioner.getToken(key) === this.#partitioner.getToken(endKey);
    return rows.filter(({ key }) => !isExcluded(key) && !isPastEnd(key));
  }
}

function toPage(rows: readonly KeyedEntries[], { count }: RowRange): RowPage {
  return { rows, resumeAfter: rows[count - 1]?.key };
}

function dropColumns({ key }: KeyedEntries): KeyedEntries {
  return { key, entries: [], isCut: true };
}

/** Applies the selection's count to a row that was read without one. */
function cutRow(row: KeyedEntries, { selection }: ThriftRead): KeyedEntries {
  if (selection.names || row.entries.length <= selection.count) return row;
  return { key: row.key, entries: [...row.entries].slice(0, selection.count) };
}
