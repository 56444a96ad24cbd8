import { Cassandra } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import type { Entries, SuperCell } from '../../../model/cell.js';
import { MAX_INT32 } from '../../../calls/options.js';
import type { Read, Selection } from '../../requests.js';
import { levelOf } from '../levels.js';
import type { Transport } from '../transport.js';
import { highBoundToSend } from '../workarounds/composites.js';
import { suitsGetCount } from '../workarounds/counting.js';
import { scramblesDeclared } from '../workarounds/declared-order.js';
import { orderOf, type Repair, select } from '../workarounds/repair.js';
import { hasRepeats, mayRepeatDeclared } from '../workarounds/several-replicas.js';
import { misreadSubColumns, repairFor, revivedSubColumns } from '../workarounds/slices.js';
import { needsWholeSuperColumn } from '../workarounds/sub-slices.js';
import { multiget } from './multiget.js';
import { parentOf, predicateOf } from './predicates.js';

type Slices = readonly Entries[];

/** `get_count` reads page after page, but has the time of one read for them all. */
const MOST_COUNTED_BY_PAGES = 500_000;
/** `multiget_count` loads all that it counts. */
const MOST_COUNTED_AT_ONCE = 10_000;

const onlySlice = (slices: Slices) => slices[0]!;

function rowArgs(read: Read, key: Buffer, call: Call, selection?: Selection) {
  return {
    key,
    column_parent: parentOf(read),
    predicate: predicateOf(read, selection),
    consistency_level: levelOf(call),
  };
}

function rowsArgs(read: Read, keys: readonly Buffer[], call: Call, selection?: Selection) {
  return {
    keys,
    column_parent: parentOf(read),
    predicate: predicateOf(read, selection),
    consistency_level: levelOf(call),
  };
}

/** Reads of the rows under given keys. */
export class Reads {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  slice(read: Read, key: Buffer, call: Call): Promise<Entries> {
    if (needsWholeSuperColumn(read) || mayRepeatDeclared(read, call.consistency)) {
      return this.multiSlice(read, [key], call).then(onlySlice);
    }
    const repair = repairFor(read);
    const args = rowArgs(read, key, call, repair?.selection);
    const reply = this.#transport.send(Cassandra.get_slice, args, { kind: 'read', idempotent: true, key }, call);
    return repair ? this.#repairedSlice(read, repair, key, reply, call) : reply;
  }

  async #repairedSlice(read: Read, repair: Repair, key: Buffer, reply: Promise<Entries>, call: Call): Promise<Entries> {
    return onlySlice(await this.repaired(read, repair, [key], [await reply], call));
  }

  multiSlice(read: Read, keys: readonly Buffer[], call: Call): Promise<Slices> {
    if (needsWholeSuperColumn(read)) return this.#fromSuperColumns(read, keys, call);
    if (mayRepeatDeclared(read, call.consistency)) return this.#withoutRepeats(read, keys, call);
    return this.#multiSlice(read, keys, call);
  }

  async #fromSuperColumns(read: Read, keys: readonly Buffer[], call: Call): Promise<Slices> {
    const whole = { family: read.family, superName: undefined, selection: { names: [read.superName!] } };
    const found = (await this.#multiSlice(whole, keys, call)).map((slice) => slice.at(0) as SuperCell | undefined);
    return found.map((cell) => select(cell?.columns ?? [], read.selection, orderOf(read)));
  }

  /** Repeats use up the count, so a row that has them is read again without one. */
  async #withoutRepeats(read: Read, keys: readonly Buffer[], call: Call): Promise<Slices> {
    const { family, selection } = read;
    const slices = await this.#multiSlice(read, keys, call);
    // A reversed slice of declared columns is sorted out already.
    if (selection.names || selection.reversed) return slices;
    const spoilt = keys.filter((_, index) => hasRepeats([...slices[index]!], family));
    if (spoilt.length === 0) return slices;
    const again = await this.#multiSlice({ ...read, selection: { ...selection, count: MAX_INT32 } }, spoilt, call);
    const mended = new Map(spoilt.map((key, index) => [key, select(again[index]!, selection, family.comparator)]));
    return keys.map((key, index) => mended.get(key) ?? slices[index]!);
  }

  async #multiSlice(read: Read, keys: readonly Buffer[], call: Call): Promise<Slices> {
    const repair = repairFor(read);
    const args = rowsArgs(read, keys, call, repair?.selection);
    const replies = await multiget(this.#transport, Cassandra.multiget_slice, args, call);
    return repair ? this.repaired(read, repair, keys, replies, call) : replies;
  }

  /** Makes slices of what the server gave for a repair's first selection, and of what it gives for any others. */
  async repaired(read: Read, repair: Repair, keys: readonly Buffer[], replies: Slices, call: Call): Promise<Slices> {
    let gathered = replies.map((reply) => [...reply]);
    for (const selection of repair.more ?? []) {
      const next = await multiget(
        this.#transport,
        Cassandra.multiget_slice,
        rowsArgs(read, keys, call, selection),
        call,
      );
      gathered = gathered.map((reply, index) => [...reply, ...next[index]!]);
    }
    return gathered.map((reply) => repair.apply(reply));
  }

  async count(read: Read, keys: readonly Buffer[], call: Call): Promise<readonly (number | undefined)[]> {
    const { selection } = read;
    const most = keys.length === 1 && suitsGetCount(read) ? MOST_COUNTED_BY_PAGES : MOST_COUNTED_AT_ONCE;
    if (selection.names || selection.count <= most) return this.#count(read, keys, call);
    const counts = await this.#count({ ...read, selection: { ...selection, count: most } }, keys, call);
    return counts.map((count) => (count < most ? count : undefined));
  }

  async #count(read: Read, keys: readonly Buffer[], call: Call): Promise<readonly number[]> {
    // The server counts what it would return, right or wrong.
    const { selection } = read;
    const countsRepeats = mayRepeatDeclared(read, call.consistency) && !selection.names && selection.count < MAX_INT32;
    const misreadsSuper = needsWholeSuperColumn(read) || misreadSubColumns(read) || revivedSubColumns(read);
    if (countsRepeats || misreadsSuper || scramblesDeclared(read.family)) {
      return (await this.multiSlice(read, keys, call)).map(({ length }) => length);
    }
    if (selection.names) return this.#serverCount(read, keys, call);

    // The direction does not change a count, and forward slices have fewer faults.
    const high = highBoundToSend(selection.high, orderOf(read));
    const excluded = [selection.low, high].flatMap((bound) => (bound?.inclusive === false ? bound.bytes : []));
    const forward = {
      ...selection,
      high,
      reversed: false,
      count: Math.min(selection.count + excluded.length, MAX_INT32),
    };
    const totals = await this.#serverCount({ ...read, selection: forward }, keys, call);
    if (excluded.length === 0) return totals;
    const surplus = await this.#count({ ...read, selection: { names: excluded } }, keys, call);
    return totals.map((total, index) => Math.max(0, Math.min(total - surplus[index]!, selection.count)));
  }

  async #serverCount(read: Read, keys: readonly Buffer[], call: Call): Promise<number[]> {
    const [key] = keys;
    if (key === undefined || keys.length > 1 || !suitsGetCount(read)) {
      return multiget(this.#transport, Cassandra.multiget_count, rowsArgs(read, keys, call), call);
    }
    // It reads page after page before it answers, so it is given the time of a range.
    const route = { kind: 'range', idempotent: true, key } as const;
    return [await this.#transport.send(Cassandra.get_count, rowArgs(read, key, call), route, call)];
  }
}
