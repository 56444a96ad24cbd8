import { inspect } from 'node:util';
import { expect } from 'chai';
import { uniqueName, useServer } from '../../support/servers.js';
import { CLOSED, RawClient } from '../raw-client.js';
import { keyspaceDefinition, ONE, slice, useGateways } from '../support.js';
import { toCfDef } from './families.js';

const RANGE_FIELDS = { get_range_slices: 'range', get_paged_slice: 'range', get_indexed_slices: 'index_clause' };

const show = (value) =>
  inspect(value, { depth: null, breakLength: 200 })
    .replace(/<Buffer ([^>]*)>/g, (_, hex) => `<${hex.replaceAll(' ', '').slice(0, 40)}>`)
    .replace(/\w+: undefined,? ?/g, '');

/** Gives what is compared of a value: maps in one order, and a TTL without the seconds between its stamp and its write. */
export function normalise(value, dropped: readonly string[] = []) {
  if (Buffer.isBuffer(value)) return value.toString('hex');
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) {
    const items = value.map((item) => normalise(item, dropped));
    return Array.isArray(items[0]) ? items.sort(([a], [b]) => (a < b ? -1 : 1)) : items;
  }
  const fields = Object.entries(value).filter(([name]) => !dropped.includes(name));
  return Object.fromEntries(
    fields.map(([name, field]: any) => [name, name === 'ttl' ? Math.round(field / 100) : normalise(field, dropped)]),
  );
}

/** A connection that opens again after the server has dropped it. */
class Side {
  #client: RawClient | undefined;

  constructor(
    readonly address: string,
    readonly keyspace: string,
  ) {}

  async attempt(method: string, args = {}) {
    this.#client ??= await RawClient.open(this.address);
    const reply = await this.#client.attempt(method, args);
    if (reply.exception !== CLOSED) return reply;
    this.#client = await RawClient.open(this.address);
    await this.#client.call('set_keyspace', { keyspace: this.keyspace });
    return reply;
  }

  close(): void {
    this.#client?.close();
  }
}

/** Cassandra 3.11 and a gateway, which get the same calls. */
export class Pair {
  readonly real: Side;
  readonly ours: Side;
  /** How often each method ended in each way, so that a spec can tell that its calls were worth making. */
  readonly tally = new Map<string, number>();

  constructor(realAddress: string, gatewayAddress: string, keyspace: string) {
    this.real = new Side(realAddress, keyspace);
    this.ours = new Side(gatewayAddress, keyspace);
  }

  /** The reply of each. */
  send(method: string, args = {}): Promise<[real: any, ours: any]> {
    return Promise.all([this.real.attempt(method, args), this.ours.attempt(method, args)]);
  }

  /** Expects equal values, but for the `dropped` fields, or the same kind of exception. Resolves the gateway's reply. */
  async compare(method: string, args = {}, dropped: readonly string[] = []) {
    const [direct, ours] = await this.send(method, args);
    const real = method in RANGE_FIELDS && !direct.exception ? await this.#withoutDeletedRows(method, args) : direct;
    const summarise = ({ exception, type, value }) => ({ exception, type, value: normalise(value, dropped) });
    const context = () => `${method} ${show(args)}\n3.11: ${show(real)}\ngateway: ${show(ours)}\n`;
    try {
      expect(summarise(ours)).to.eql(summarise(real));
    } catch (error) {
      throw Object.assign(error, { message: context() });
    }
    const ending = `${method} ${real.exception ?? (real.value?.length === 0 ? 'empty' : 'ok')}`;
    this.tally.set(ending, (this.tally.get(ending) ?? 0) + 1);
    return ours;
  }

  close(): void {
    this.real.close();
    this.ours.close();
  }

  /** What 3.11 would answer without the rows that lack a filtered column, and without deleted rows but the first. */
  async #withoutDeletedRows(method: string, args) {
    const field = RANGE_FIELDS[method];
    const { count, start_key, end_key, row_filter, expressions = row_filter ?? [] } = args[field];
    const { value: all } = await this.real.attempt(method, { ...args, [field]: { ...args[field], count: 1000 } });
    const column_parent = { column_family: args.column_family ?? args.column_parent.column_family };
    const rows = [];
    for (const row of all) {
      const { value } = await this.real.attempt('get_slice', {
        key: row.key,
        column_parent,
        predicate: slice(),
        consistency_level: ONE,
      });
      const has = ({ column_name }) => value.some(({ column }) => column.name.equals(column_name));
      if (value.length > 0 && expressions.every(has)) rows.push(row);
    }
    const mayBePaging = field === 'range' && start_key?.length > 0 && !row_filter;
    const keepsStart = method === 'get_paged_slice' || (count > 1 && !end_key?.equals(start_key ?? Buffer.of()));
    if (mayBePaging && keepsStart && !rows[0]?.key.equals(start_key)) rows.unshift({ key: start_key, columns: [] });
    return { value: rows.slice(0, count) };
  }
}

/** The shared 3.11 node and a gateway on a URL, both with the families in a new keyspace, for the enclosing `describe`. */
export function usePair(getUrl: () => string, families): () => Pair {
  const server = useServer('3.11');
  const keyspace = uniqueName('differential');
  let pair: Pair;
  after('drop the keyspace', async () => {
    await pair?.send('system_drop_keyspace', { keyspace });
    pair?.close();
  });
  const { start } = useGateways('describe');
  before('create the families', async () => {
    pair = new Pair(`${server.host}:${server.thriftPort}`, (await start(getUrl())).address, keyspace);
    await pair.send('system_add_keyspace', { ks_def: keyspaceDefinition(keyspace, families.map(toCfDef)) });
    await pair.compare('set_keyspace', { keyspace });
  });
  return () => pair;
}
