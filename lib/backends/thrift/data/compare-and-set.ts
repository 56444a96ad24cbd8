import { Cassandra, ConsistencyLevel } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../model/call.js';
import type { Cell } from '../../../model/cell.js';
import type { Release } from '../../../model/release.js';
import type { CompareAndSet, CompareAndSetReply } from '../../requests.js';
import type { CqlRunner } from '../cql/runner.js';
import { levelOf } from '../levels.js';
import { withCatalogue } from '../schema/catalogue.js';
import { DESCRIBE, type Route, type Transport } from '../transport.js';
import { conditionalBatch } from '../workarounds/absent.js';
import { scramblesDeclared } from '../workarounds/declared-order.js';
import { withExplicitTtl } from '../workarounds/ttl.js';
import type { Reads } from './reads.js';

const routeOf = ({ key }: CompareAndSet): Route => ({ kind: 'cas', idempotent: false, severalSteps: true, key });

function cellNamed(name: Buffer, cells: readonly Cell[], { family }: CompareAndSet): Cell | undefined {
  return cells.find((each) => family.comparator.compare(each.name, name) === 0);
}

function holds(request: CompareAndSet, current: readonly Cell[]): boolean {
  return request.expected.every(({ name, value }) => {
    const cell = cellNamed(name, current, request);
    return value === undefined ? cell === undefined : cell?.value.equals(value);
  });
}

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
    const reply = await this.#transport.run(routeOf(request), call, async (session) =>
      session.call(Cassandra.cas, {
        key,
        column_family: family.name,
        expected,
        updates: updates.map((cell) => withExplicitTtl(cell, family, session.node.release)),
        serial_consistency_level: ConsistencyLevel[serialConsistency],
        commit_consistency_level: levelOf(call),
      }),
    );
    // Cassandra 3 tells of every declared column, expected or not.
    const current = expected.flatMap(({ name }) => cellNamed(name, reply.current_values ?? [], request) ?? []);
    return { applied: reply.success, current };
  }

  /** A refusal comes from a serial read, since CQL's own has neither timestamps nor TTLs. */
  async #throughCql(request: CompareAndSet, call: Call): Promise<CompareAndSetReply> {
    const { family, key, expected, serialConsistency } = request;
    const table = await withCatalogue(this.#transport, call, (catalogue) => catalogue.table(family.name));
    const read = { family, superName: undefined, selection: { names: expected.map(({ name }) => name) } };
    for (;;) {
      const slice = await this.#reads.slice(read, key, { ...call, consistency: serialConsistency });
      const current = [...slice] as Cell[];
      // Made before the check, so that what cannot be said in CQL is refused whatever the row holds.
      const { text, values } = conditionalBatch(request, table, current);
      if (!holds(request, current)) return { applied: false, current };
      const statement = { text, valueCount: values.length, bind: () => [...values], serialConsistency };
      const { rows } = await this.#cql.send(statement, routeOf(request), call);
      if (rows[0]?.[0]?.[0] === 1) return { applied: true, current: [] };
    }
  }
}
