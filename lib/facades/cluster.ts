import type { Call } from '../calls/call.js';
import { optionalInteger } from '../calls/options.js';
import { snapshot } from '../calls/snapshot.js';
import { Ring } from '../cassandra/ring.js';
import type { Token } from '../cassandra/tokens/partitioners.js';
import type { ClusterDescription, Split, TokenRange } from '../model/cluster.js';
import type { Family, KeyIn } from '../model/family-types.js';
import type { CallRunner } from './calls/runner.js';
import type { CallOptions } from './options.js';
import { describeQuery } from './schema/options.js';

/** Options of `db.cluster.splits`. */
export interface SplitOptions extends CallOptions {
  /** The size to aim for, by the server's estimate: 65,536 unless given. */
  rowsPerSplit?: number | undefined;
}

const DEFAULT_ROWS_PER_SPLIT = 65_536;

const DESCRIBE = describeQuery('describe');
const RING = describeQuery('ring');
const SPLITS = describeQuery('splits', 'rowsPerSplit');
const TOKEN_OF = describeQuery('tokenOf');
const REPLICAS_OF = describeQuery('replicasOf');

/** Tells about the cluster, its ring, and where rows lie on it. */
export class Cluster {
  readonly #runner: CallRunner;

  /** @internal */
  constructor(runner: CallRunner) {
    this.#runner = runner;
  }

  /** Reads the cluster's name, version, partitioner and nodes, and which nodes agree on the schema. */
  describe(options?: CallOptions): Promise<ClusterDescription> {
    const { backend } = this.#runner.scope.cluster;
    return this.#runner.run({ method: DESCRIBE, options }, (call) => backend.describeCluster(call));
  }

  /** The keyspace's token ranges with their replicas, ordered by end token. */
  ring(options?: CallOptions): Promise<TokenRange[]> {
    return this.#runner.run({ method: RING, options }, (call) => this.#runner.scope.requireKeyspace().ring(call));
  }

  /** Token ranges that cover a family exactly once, for reading it in parallel. */
  splits(family: Family, options?: SplitOptions): Promise<Split[]> {
    const { scope } = this.#runner;
    return this.#runner.run({ method: SPLITS, family, options }, async (call, given) => {
      const rowsPerSplit = optionalInteger(given.rowsPerSplit, 'rowsPerSplit', 1) ?? DEFAULT_ROWS_PER_SPLIT;
      const { layout } = await scope.families.get(family, call);
      return scope.backend.splits(layout, rowsPerSplit, call);
    });
  }

  /** A key's token, as the text that ranges take. */
  tokenOf<F extends Family>(family: F, key: KeyIn<F>, options?: CallOptions): Promise<string> {
    return this.#runner.run({ method: TOKEN_OF, family, options }, async (call) =>
      String(await this.#findToken(family, snapshot(key), call)),
    );
  }

  /** The nodes that hold a row, as `host:port`. */
  replicasOf<F extends Family>(family: F, key: KeyIn<F>, options?: CallOptions): Promise<string[]> {
    const { backend, cluster } = this.#runner.scope;
    return this.#runner.run({ method: REPLICAS_OF, family, options }, async (call) => {
      const token = await this.#findToken(family, snapshot(key), call);
      return [...(new Ring(cluster.backend.partitioner, await backend.ring(call)).findRange(token)?.replicas ?? [])];
    });
  }

  async #findToken(family: unknown, key: unknown, call: Call): Promise<Token> {
    const { families, cluster } = this.#runner.scope;
    const { top } = await families.get(family, call);
    return cluster.backend.partitioner.getToken(top.keys.encode(key));
  }
}
