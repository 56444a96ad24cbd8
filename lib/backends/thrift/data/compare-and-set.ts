import { Cassandra, ConsistencyLevel } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { GATEWAY_DELETION_TTL, type Release } from '../../../cassandra/release.js';
import { RequestTooLargeError } from '../../../errors/index.js';
import type { Cell } from '../../../model/cell.js';
import { setIfRowIsEmpty } from '../../empty-row.js';
import type { CompareAndSet, CompareAndSetReply } from '../../requests.js';
import { resolveCellTtl } from '../../ttl-checks.js';
import type { CqlRunner } from '../cql/runner.js';
import type { ThriftFamily } from '../family.js';
import { withCatalogue } from '../schema/catalogue.js';
import { DESCRIBE, type Route, toWireLevel, type Transport } from '../transport.js';
import { type CqlFragment, hasTtl, writeConditionalStatement } from '../workarounds/absent.js';
import { misordersDeclared } from '../workarounds/declared-columns.js';
import { mutate } from './mutations.js';
import type { RowReads } from './reads.js';

function toRoute({ key }: CompareAndSet): Route {
  return { kind: 'cas', idempotent: false, severalSteps: true, key };
}

type CqlOutcome = 'applied' | 'not applied' | 'too large';

const LARGE_BATCH_ADVICE =
  'With ABSENT, several columns make a CQL batch. Expect and update one column alone, expect a placeholder value ' +
  'instead of ABSENT, or raise batch_size_fail_threshold_in_kb';

function findCell(name: Buffer, cells: readonly Cell[], { family }: CompareAndSet<ThriftFamily>): Cell | undefined {
  return cells.find((each) => family.comparator.compare(each.name, name) === 0);
}

function meetsExpectations(request: CompareAndSet<ThriftFamily>, current: readonly Cell[]): boolean {
  return request.expected.every(({ name, value }) => {
    const cell = findCell(name, current, request);
    return value === undefined ? cell === undefined : cell?.value.equals(value);
  });
}

function checkPaxos(release: Release): void {
  release.require('paxos', 'Write without a condition, and keep rivals apart with a lock outside Cassandra');
}

const isBatchTooLarge = (error: unknown) =>
  error instanceof RequestTooLargeError && error.message.startsWith('Batch too large');

/** Compare-and-set through Thrift's `cas`, or through conditional CQL where `cas` cannot express it. */
export class ThriftCompareAndSet {
  readonly #transport: Transport;
  readonly #reads: RowReads;
  readonly #cql: CqlRunner;

  constructor(transport: Transport, reads: RowReads, cql: CqlRunner) {
    this.#transport = transport;
    this.#reads = reads;
    this.#cql = cql;
  }

  async compareAndSet(request: CompareAndSet<ThriftFamily>, call: Call): Promise<CompareAndSetReply> {
    const usesAbsent = request.deletion !== undefined || request.expected.some(({ value }) => value === undefined);
    // On Cassandra 3 `cas` reads all declared columns at once, which goes wrong if it keeps them in another order.
    const mayMisread = request.expected.length > 0 && misordersDeclared(request.family);
    if (!usesAbsent && !mayMisread && !hasTtl(request)) return this.#sendCas(request, call);
    const release = await this.#findRelease(call);
    if (hasTtl(request) && !release.has('casTtl')) {
      if (request.expected.length > 0) return this.#sendAsCql(request, call);
      const data = {
        slice: this.#reads.slice.bind(this.#reads),
        compareAndSet: this.#sendAsCql.bind(this),
        mutate: mutate.bind(undefined, this.#transport),
      };
      checkPaxos(release);
      return setIfRowIsEmpty(data, request, call);
    }
    // To a gateway, an expected column without a value is an absent one, and an update may be a deletion.
    const needsCql = !release.isGateway && (usesAbsent || (mayMisread && release.has('cqlStorageEngine')));
    return needsCql ? this.#sendAsCql(request, call) : this.#sendCas(request, call);
  }

  /** Sends nothing, since a connection knows its node's release. */
  #findRelease(call: Call): Promise<Release> {
    return this.#transport.run(DESCRIBE, call, async ({ node }) => node.release);
  }

  async #sendCas(request: CompareAndSet<ThriftFamily>, call: Call): Promise<CompareAndSetReply> {
    const { family, key, expected, updates, deletion, serialConsistency } = request;
    const deletions = (deletion?.names ?? []).map((name) => ({ name, ttl: GATEWAY_DELETION_TTL }));
    const reply = await this.#transport.run(toRoute(request), call, async (session) => {
      checkPaxos(session.node.release);
      if (hasTtl(request)) session.node.release.require('casTtl', 'Write to this row without a ttl first');
      return session.call(Cassandra.cas, {
        key,
        column_family: family.name,
        expected,
        updates: [...updates.map((cell) => resolveCellTtl(cell, family, session.node.release, 'thrift')), ...deletions],
        serial_consistency_level: ConsistencyLevel[serialConsistency],
        commit_consistency_level: toWireLevel(call),
      });
    });
    if (expected.length === 0) return { applied: reply.success, current: reply.current_values ?? [] };
    // Cassandra 3 returns every declared column, expected or not.
    const current = expected.flatMap(({ name }) => findCell(name, reply.current_values ?? [], request) ?? []);
    return { applied: reply.success, current };
  }

  /** The current cells come from a serial read, since a failed CQL condition returns neither timestamps nor TTLs. */
  async #sendAsCql(request: CompareAndSet<ThriftFamily>, call: Call): Promise<CompareAndSetReply> {
    const { family, key, expected, serialConsistency } = request;
    const table = await withCatalogue(this.#transport, call, (catalogue) => catalogue.describeTable(family.name));
    checkPaxos(table.release);
    const read = { family, superName: undefined, selection: { names: expected.map(({ name }) => name) } };
    const holdsInEmptyRow = expected.every(({ value }) => value === undefined);
    for (let outcome: CqlOutcome | undefined; ; ) {
      const slice = await this.#reads.slice(read, key, { ...call, consistency: serialConsistency });
      const current = [...slice] as Cell[];
      // Built before the check, so that a request that CQL cannot express is refused whatever the row holds.
      const statement = writeConditionalStatement(request, table, current);
      if (!meetsExpectations(request, current)) return { applied: false, current };
      if (outcome === 'too large') throw table.release.explainMissing('unlimitedRowBatches', LARGE_BATCH_ADVICE);
      outcome = await this.#sendStatement(statement, request, call);
      if (outcome === 'applied') return { applied: true, current: [] };
      // Fall back to `cas`, which can expect an empty row. It has no size limit, and on 2.0 no CQL condition holds in
      // such a row.
      const mayBeCqlLimitation = outcome === 'too large' || !(table.dense || table.release.has('nullConditions'));
      if (!holdsInEmptyRow || !mayBeCqlLimitation) continue;
      const reply = await this.#sendCas({ ...request, expected: [], deletion: undefined }, call);
      if (reply.applied) return reply;
    }
  }

  async #sendStatement({ text, values }: CqlFragment, request: CompareAndSet, call: Call): Promise<CqlOutcome> {
    const { serialConsistency } = request;
    const statement = { text, valueCount: values.length, bind: () => [...values], serialConsistency };
    try {
      const { rows } = await this.#cql.send(statement, toRoute(request), call);
      return rows[0]?.[0]?.[0] === 1 ? 'applied' : 'not applied';
    } catch (error) {
      if (isBatchTooLarge(error)) return 'too large';
      throw error;
    }
  }
}
