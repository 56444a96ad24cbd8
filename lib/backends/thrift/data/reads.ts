import { Cassandra } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { MAX_INT32 } from '../../../calls/options.js';
import type { Entries, SuperCell } from '../../../model/cell.js';
import type { Selection } from '../../requests.js';
import { selectUnordered } from '../../selections.js';
import type { ThriftRead } from '../family.js';
import { toWireLevel, type Transport } from '../transport.js';
import { adjustExcludedHighBound } from '../workarounds/composites.js';
import { misordersDeclared } from '../workarounds/declared-columns.js';
import { getComparator, type ReadWorkaround } from '../workarounds/read-workaround.js';
import { hasRepeats, mayRepeatDeclared } from '../workarounds/several-replicas.js';
import { findWorkaround, planCqlNamesRead, planNamedSuperColumnsRead } from '../workarounds/slices.js';
import { needsWholeSuperColumn } from '../workarounds/super-columns.js';
import { multiget } from './multiget.js';
import { toColumnParent, toPredicate } from './predicates.js';

type Slices = readonly Entries[];

/** `get_count` reads page after page on the server, but within the timeout of a single read. */
const MAX_GET_COUNT = 500_000;
/** `multiget_count` loads all that it counts. */
const MAX_MULTIGET_COUNT = 10_000;

/**
 * `get_count` pages inside the server, where `multiget_count` loads the whole slice. But on Cassandra 3 it counts
 * declared columns again on each page, and fails on a super column that is larger than the count.
 */
function canUseGetCount({ family, selection }: ThriftRead): boolean {
  return selection.names === undefined && family.declared.length === 0 && family.subComparator === undefined;
}

const getFirstSlice = (slices: Slices) => slices[0]!;

function toRowArgs(read: ThriftRead, key: Buffer, call: Call, selection?: Selection) {
  return {
    key,
    column_parent: toColumnParent(read),
    predicate: toPredicate(read, selection),
    consistency_level: toWireLevel(call),
  };
}

function toMultigetArgs(read: ThriftRead, keys: readonly Buffer[], call: Call, selection?: Selection) {
  return {
    keys,
    column_parent: toColumnParent(read),
    predicate: toPredicate(read, selection),
    consistency_level: toWireLevel(call),
  };
}

/** Reads of the rows under given keys. */
export class RowReads {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  slice(read: ThriftRead, key: Buffer, call: Call): Promise<Entries> {
    if (needsWholeSuperColumn(read) || mayRepeatDeclared(read, call.consistency)) {
      return this.multiSlice(read, [key], call).then(getFirstSlice);
    }
    const workaround = findWorkaround(read);
    const args = toRowArgs(read, key, call, workaround?.selection);
    const reply = this.#transport.send(Cassandra.get_slice, args, { kind: 'read', idempotent: true, key }, call);
    if (workaround === undefined) return reply;
    return reply.then((entries) => this.finishWorkaround(read, workaround, [key], [entries], call)).then(getFirstSlice);
  }

  multiSlice(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<Slices> {
    if (needsWholeSuperColumn(read)) return this.#readFromSuperColumns(read, keys, call);
    if (mayRepeatDeclared(read, call.consistency)) return this.#readWithoutDuplicates(read, keys, call);
    return this.#multiSlice(read, keys, call);
  }

  async #readFromSuperColumns(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<Slices> {
    const whole = { family: read.family, superName: undefined, selection: { names: [read.superName!] } };
    const found = (await this.#multiSlice(whole, keys, call)).map((slice) => slice.at(0) as SuperCell | undefined);
    return found.map((cell) => selectUnordered(cell?.columns ?? [], read.selection, getComparator(read)));
  }

  /** Repeated columns use up the count, so a row that has some is read again without a count. */
  async #readWithoutDuplicates(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<Slices> {
    const { family, selection } = read;
    const slices = await this.#multiSlice(read, keys, call);
    // The workaround for a reversed slice of declared columns has removed repeats already.
    if (selection.names || selection.reversed) return slices;
    const repeating = keys.filter((_, index) => hasRepeats([...slices[index]!], family));
    if (repeating.length === 0) return slices;
    const unlimited = await this.#multiSlice(
      { ...read, selection: { ...selection, count: MAX_INT32 } },
      repeating,
      call,
    );
    const corrected = new Map(
      repeating.map((key, index) => [key, selectUnordered(unlimited[index]!, selection, family.comparator)]),
    );
    return keys.map((key, index) => corrected.get(key) ?? slices[index]!);
  }

  async #multiSlice(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<Slices> {
    const workaround = findWorkaround(read);
    const args = toMultigetArgs(read, keys, call, workaround?.selection);
    const replies = await multiget(this.#transport, Cassandra.multiget_slice, args, call);
    return workaround ? this.finishWorkaround(read, workaround, keys, replies, call) : replies;
  }

  /** Completes a workaround: takes the replies to its first selection, fetches its others, and builds the slices. */
  async finishWorkaround(
    read: ThriftRead,
    workaround: ReadWorkaround,
    keys: readonly Buffer[],
    replies: Slices,
    call: Call,
  ): Promise<Slices> {
    let gathered = replies.map((reply) => [...reply]);
    for (const selection of workaround.more ?? []) {
      const args = toMultigetArgs(read, keys, call, selection);
      const next = await multiget(this.#transport, Cassandra.multiget_slice, args, call);
      gathered = gathered.map((reply, index) => [...reply, ...next[index]!]);
    }
    return gathered.map((reply) => workaround.apply(reply));
  }

  async count(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<readonly (number | undefined)[]> {
    const { selection } = read;
    const maxCount = keys.length === 1 && canUseGetCount(read) ? MAX_GET_COUNT : MAX_MULTIGET_COUNT;
    if (selection.names || selection.count <= maxCount) return this.#count(read, keys, call);
    const counts = await this.#count({ ...read, selection: { ...selection, count: maxCount } }, keys, call);
    return counts.map((count) => (count < maxCount ? count : undefined));
  }

  async #count(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<readonly number[]> {
    // Where the server would return wrong columns its count is wrong too, so the corrected slices are counted here.
    const { selection } = read;
    const countsRepeats = mayRepeatDeclared(read, call.consistency) && !selection.names && selection.count < MAX_INT32;
    const misreadsSuper = needsWholeSuperColumn(read) || planCqlNamesRead(read) || planNamedSuperColumnsRead(read);
    if (countsRepeats || misreadsSuper || misordersDeclared(read.family)) {
      return (await this.multiSlice(read, keys, call)).map(({ length }) => length);
    }
    if (selection.names) return this.#countOnServer(read, keys, call);

    // The direction does not change a count, and forward slices have fewer faults.
    const high = adjustExcludedHighBound(selection.high, getComparator(read));
    const excluded = [selection.low, high].flatMap((bound) => (bound?.inclusive === false ? bound.bytes : []));
    const count = Math.min(selection.count + excluded.length, MAX_INT32);
    const forward = { ...selection, high, reversed: false, count };
    const totals = await this.#countOnServer({ ...read, selection: forward }, keys, call);
    if (excluded.length === 0) return totals;
    const surplus = await this.#count({ ...read, selection: { names: excluded } }, keys, call);
    return totals.map((total, index) => Math.max(0, Math.min(total - surplus[index]!, selection.count)));
  }

  async #countOnServer(read: ThriftRead, keys: readonly Buffer[], call: Call): Promise<number[]> {
    const [key] = keys;
    if (key === undefined || keys.length > 1 || !canUseGetCount(read)) {
      return multiget(this.#transport, Cassandra.multiget_count, toMultigetArgs(read, keys, call), call);
    }
    // It reads page after page before it answers, so it is given the time of a range.
    const route = { kind: 'range', idempotent: true, key } as const;
    return [await this.#transport.send(Cassandra.get_count, toRowArgs(read, key, call), route, call)];
  }
}
