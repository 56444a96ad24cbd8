// Makes the target agree with the source. Each write and deletion has its column's own timestamp, so it loses to any
// newer one, whenever that arrives. A counter gets what it lacks added, which leaves other additions as they are.

import { toMapKey } from '../../bytes/bytes-map.js';
import { type ConsistencyLevel, types } from '../../index.js';
import { type Cell, groupAdjacent, type Piece } from '../common/cells.js';
import { addLocation, describePieces } from '../common/failures.js';
import { isCounterFamily, type OpenFamily } from '../common/family.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import { cutIntoBatches, sendBatch } from '../write/batches.js';
import type { Counterpart } from './counterparts.js';
import { explainUnknown } from './counters.js';
import type { CellPair, Difference } from './differences.js';
import { Sink, type SinkSettings } from './sink.js';

export type Action = NonNullable<Difference['action']>;

export interface RepairSettings {
  readonly sink: SinkSettings;
  readonly isDryRun: boolean;
  /** The level of the reads on which a change rests. A write that such a read misses would be undone. */
  readonly level: ConsistencyLevel;
}

export interface Repair {
  readonly key: Buffer;
  readonly pair: CellPair;
  readonly action: Action | undefined;
}

const countOf = (cell: Counterpart | undefined) => (cell ? types.counter.decode(cell.fullValue as Buffer) : 0n);

function toChangedCell({ pair: { source, target }, action }: Repair): Cell {
  if (action === 'delete' || source === undefined) return target as Cell;
  if (action === 'write') return { ...source, value: source.fullValue as Buffer };
  return { ...source, value: types.counter.encode(BigInt.asIntN(64, countOf(source) - countOf(target))) };
}

export class Repairer {
  readonly settings: RepairSettings;
  readonly #target: OpenFamily;
  readonly #sink: Sink;

  constructor(target: OpenFamily, settings: RepairSettings) {
    this.settings = settings;
    this.#target = target;
    this.#sink = new Sink(target, settings.sink);
  }

  /** Gives `undefined` if the target's column is the newer one, or if a side hides which is. */
  choose({ source, target }: CellPair): Action | undefined {
    if (isCounterFamily(this.#target.live)) return source ? 'add' : 'delete';
    if ([source, target].some((cell) => cell && cell.timestamp === undefined)) return undefined;
    if (source === undefined) return 'delete';
    return target && (target.timestamp as bigint) > (source.timestamp as bigint) ? undefined : 'write';
  }

  /** Those of one row must be adjacent. */
  async apply(repairs: readonly Repair[], request: RequestOptions): Promise<void> {
    const toPieces = (action: Action): Piece[] =>
      groupAdjacent(
        repairs.filter((repair) => repair.action === action),
        ({ key }) => toMapKey(key),
      ).map((run) => ({ key: (run[0] as Repair).key, cells: run.map(toChangedCell), continued: false }));
    await this.#sink.write(toPieces('write'), request);
    await this.#send('Deleting', toPieces('delete'), request, (batch) => this.#delete(batch, request));
    await this.#send('Adding to', toPieces('add'), request, (batch) =>
      sendBatch(this.#target, batch, request).catch(explainUnknown),
    );
  }

  async #send(verb: string, pieces: Piece[], { signal }: RequestOptions, send: (batch: Piece[]) => Promise<void>) {
    const { limits } = this.settings.sink;
    for (const batch of cutIntoBatches(pieces, limits)) {
      await limits.throttle(batch.length, signal);
      await send(batch).catch((error: unknown) => {
        throw addLocation(error, `${verb} ${describePieces(this.#target.live, batch)}`);
      });
    }
  }

  #delete(batch: readonly Piece[], request: RequestOptions): Promise<void> {
    const { db, raw } = this.#target;
    const mutator = db.mutator();
    for (const { key, cells } of batch) {
      for (const { superName, name, timestamp } of cells) {
        if (superName) mutator.deleteSubColumn(raw, key, superName, name, { timestamp });
        else mutator.deleteColumn(raw, key, name, { timestamp });
      }
    }
    return mutator.execute(request.consistency, toCallOptions(request));
  }
}
