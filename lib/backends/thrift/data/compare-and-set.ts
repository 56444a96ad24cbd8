import { Cassandra, ConsistencyLevel } from '../../../../gen-thrift/index.js';
import { RequestTooLargeError } from '../../../errors/index.js';
import type { Call } from '../../../calls/call.js';
import type { Cell } from '../../../model/cell.js';
import type { Release } from '../../../cassandra/release.js';
import type { CompareAndSet, CompareAndSetReply } from '../../requests.js';
import type { CqlRunner } from '../cql/runner.js';
import { levelOf } from '../levels.js';
import { withCatalogue } from '../schema/catalogue.js';
import { DESCRIBE, type Route, type Transport } from '../transport.js';
import { conditionalStatement, type Fragment } from '../workarounds/absent.js';
import { scramblesDeclared } from '../workarounds/declared-order.js';
import { withExplicitTtl } from '../workarounds/ttl.js';
import type { Reads } from './reads.js';

const routeOf = ({ key }: CompareAndSet): Route => ({ kind: 'cas', idempotent: false, severalSteps: true, key });

type CqlOutcome = 'applied' | 'not applied' | 'too large';

const LARGE_BATCH_ADVICE =
  'With ABSENT, several columns make a CQL batch. Expect and update one column alone, expect a placeholder value ' +
  'instead of ABSENT, or raise batch_size_fail_threshold_in_kb';

function cellNamed(name: Buffer, cells: readonly Cell[], { family }: CompareAndSet): Cell | undefined {
  return cells.find((each) => family.comparator.compare(each.name, name) === 0);
}

function holds(request: CompareAndSet, current: readonly Cell[]): boolean {
  return request.expected.every(({ name, value }) => {
    const cell = cellNamed(name, current, request);
    return value === undefined ? cell === undefined : cell?.value.equals(value);
  });
}

function checkPaxos(release: Release): void {
  release.require('paxos', 'Write without a condition, and keep rivals apart with a lock outside Cassandra');
}

const isBatchTooLarge = (error: unknown) =>
  error instanceof RequestTooLargeError && error.message.startsWith('Batch too large');

export class Conditionals {
  readonly #transport: Transport;
  readonly #reads: Reads;
  readonly #cql: CqlRunner;

  constructor(transport: Transport, reads: Reads, cql: CqlRunner) {
    this.#transport = transport;
    this.#reads = reads;
    this.#cql = cql;
  }

  async compareAndSet(request: CompareAndSet, call: Call): Promise<CompareAndSetReply> {
    const expectsAbsence = request.expected.some(({ value }) => value === undefined);
    // On Cassandra 3 `cas` reads all declared columns at once, which goes wrong if it keeps them in another order.
    const needsCql =
      expectsAbsence || (scramblesDeclared(request.family) && (await this.#findRelease(call)).has('cqlStorageEngine'));
    return needsCql ? this.#throughCql(request, call) : this.#throughCas(request, call);
  }

  /** It sends nothing: a connection knows its node's release. */
  #findRelease(call: Call): Promise<Release> {
    return this.#transport.run(DESCRIBE, call, async ({ node }) => node.release);
  }

  async #throughCas(request: CompareAndSet, call: Call): Promise<CompareAndSetReply> {
    const { family, key, expected, updates, serialConsistency } = request;
    const reply = await this.#transport.run(routeOf(request), call, async (session) => {
      checkPaxos(session.node.release);
      return session.call(Cassandra.cas, {
        key,
        column_family: family.name,
        expected,
        updates: updates.map((cell) => withExplicitTtl(cell, family, session.node.release, 'thrift')),
        serial_consistency_level: ConsistencyLevel[serialConsistency],
        commit_consistency_level: levelOf(call),
      });
    });
    // Cassandra 3 tells of every declared column, expected or not.
    const current = expected.flatMap(({ name }) => cellNamed(name, reply.current_values ?? [], request) ?? []);
    return { applied: reply.success, current };
  }

  /** A refusal comes from a serial read, since CQL's own has neither timestamps nor TTLs. */
  async #throughCql(request: CompareAndSet, call: Call): Promise<CompareAndSetReply> {
    const { family, key, expected, serialConsistency } = request;
    const table = await withCatalogue(this.#transport, call, (catalogue) => catalogue.table(family.name));
    checkPaxos(table.release);
    const read = { family, superName: undefined, selection: { names: expected.map(({ name }) => name) } };
    const holdsInEmptyRow = expected.every(({ value }) => value === undefined);
    for (let outcome: CqlOutcome | undefined; ; ) {
      const slice = await this.#reads.slice(read, key, { ...call, consistency: serialConsistency });
      const current = [...slice] as Cell[];
      // Made before the check, so that what cannot be said in CQL is refused whatever the row holds.
      const statement = conditionalStatement(request, table, current);
      if (!holds(request, current)) return { applied: false, current };
      if (outcome === 'too large') throw table.release.explainLack('unlimitedRowBatches', LARGE_BATCH_ADVICE);
      outcome = await this.#sendStatement(statement, request, call);
      if (outcome === 'applied') return { applied: true, current: [] };
      // `cas` can expect an empty row. It has no limit on size, and 2.0's CQL meets no condition in such a row.
      const mayBeCqlsFault = outcome === 'too large' || !(table.dense || table.release.has('nullConditions'));
      if (!holdsInEmptyRow || !mayBeCqlsFault) continue;
      const reply = await this.#throughCas({ ...request, expected: [] }, call);
      if (reply.applied) return reply;
    }
  }

  async #sendStatement({ text, values }: Fragment, request: CompareAndSet, call: Call): Promise<CqlOutcome> {
    const { serialConsistency } = request;
    const statement = { text, valueCount: values.length, bind: () => [...values], serialConsistency };
    try {
      const { rows } = await this.#cql.send(statement, routeOf(request), call);
      return rows[0]?.[0]?.[0] === 1 ? 'applied' : 'not applied';
    } catch (error) {
      if (isBatchTooLarge(error)) return 'too large';
      throw error;
    }
  }
}
