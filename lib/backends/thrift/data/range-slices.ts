import { Cassandra, IndexOperator, type KeyRange } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { MAX_INT32 } from '../../../calls/options.js';
import type { Token } from '../../../cassandra/tokens/partitioners.js';
import type { KeyedEntries, Operator, RowRange } from '../../requests.js';
import type { ThriftRead } from '../family.js';
import { toWireLevel, type Transport } from '../transport.js';
import { OPEN } from '../workarounds/open-bounds.js';
import { toColumnParent, toPredicate } from './predicates.js';

const OPERATORS: Record<Operator, IndexOperator> = {
  '=': IndexOperator.EQ,
  '<': IndexOperator.LT,
  '<=': IndexOperator.LTE,
  '>': IndexOperator.GT,
  '>=': IndexOperator.GTE,
};

/** `get_range_slices`, with no workaround. */
export class RangeSlices {
  readonly #transport: Transport;
  readonly #minToken: Token;

  constructor(transport: Transport, minToken: Token) {
    this.#transport = transport;
    this.#minToken = minToken;
  }

  /** At most `range.count` rows, and fewer only at the end of the range. Deleted rows come empty. */
  async fetch(read: ThriftRead, range: RowRange, call: Call): Promise<KeyedEntries[]> {
    const { from, count } = range;
    const rows = await this.send(read, { ...range, count: count + Number(excludesKey(range)) }, call);
    const start = Number('key' in from && !from.inclusive && rows[0]?.key.equals(from.key) === true);
    return rows.slice(start, start + count);
  }

  /** The server's own answer. A key at the start is included, whatever the range says. */
  async send(read: ThriftRead, range: RowRange, call: Call): Promise<KeyedEntries[]> {
    const { from, count, filters } = range;
    if (this.#isEmpty(range)) return [];
    const row_filter = filters.map(({ name, operator, value }) => ({
      column_name: name,
      op: OPERATORS[operator],
      value,
    }));
    const args = {
      column_parent: toColumnParent(read),
      predicate: toPredicate(read),
      range: {
        ...this.#toEnds(range),
        count: Math.min(count, MAX_INT32),
        row_filter: filters.length === 0 ? undefined : row_filter,
      },
      consistency_level: toWireLevel(call),
    };
    const route = { kind: 'range', idempotent: true, key: 'key' in from ? from.key : undefined } as const;
    const rows = await this.#transport.send(Cassandra.get_range_slices, args, route, call);
    return rows.map(({ key, columns }) => ({ key, entries: columns }));
  }

  /** To the server, equal tokens mean the whole ring. */
  #isEmpty({ from, to }: RowRange): boolean {
    return (
      to !== undefined && 'token' in from && 'token' in to && from.token === to.token && to.token !== this.#minToken
    );
  }

  #toEnds({ from, to }: RowRange): Omit<KeyRange, 'count'> {
    if (to && 'key' in to) return { start_key: 'key' in from ? from.key : OPEN, end_key: to.key };
    const end_token = String(to?.token ?? this.#minToken);
    return 'key' in from ? { start_key: from.key, end_token } : { start_token: String(from.token), end_token };
  }
}

export function excludesKey({ from }: RowRange): boolean {
  return 'key' in from && !from.inclusive;
}
