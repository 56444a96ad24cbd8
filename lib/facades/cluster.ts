import type { Call } from '../calls/call.js';
import type { ClusterDescription, Split, TokenRange } from '../model/cluster.js';
import type { Family, KeyIn } from '../model/family-types.js';
import { optionalInteger } from '../calls/options.js';
import { snapshot } from '../calls/snapshot.js';
import type { Token } from '../cassandra/tokens/partitioner.js';
import type { Runner } from './calls/runner.js';
import type { CallOptions } from './options.js';
import { inquiry } from './schema/options.js';

/** Options of `db.cluster.splits`. */
export interface SplitOptions extends CallOptions {
  /** The size to aim for, by the server's estimate: 65,536 unless given. */
  rowsPerSplit?: number | undefined;
}

const DEFAULT_ROWS_PER_SPLIT = 65_536;

const DESCRIBE = inquiry('describe');
const RING = inquiry('ring');
const SPLITS = inquiry('splits', 'rowsPerSplit');
const TOKEN_OF = inquiry('tokenOf');
const REPLICAS_OF = inquiry('replicasOf');

/** Tells about the cluster, its ring, and where rows lie on it. */
export class Cluster {
  readonly #runner: Runner;

  /** @internal */
  constructor(runner: Runner) {
    this.#runner = runner;
  }

  describe(options?: CallOptions): Promise<ClusterDescription> {
    const { backend } = this.#runner.scope.cluster;
    return this.#runner.run({ signature: DESCRIBE, options }, (call) => backend.describeCluster(call));
  }

  /** The keyspace's token ranges with their replicas, ordered by end token. */
  ring(options?: CallOptions): Promise<TokenRange[]> {
    return this.#runner.run({ signature: RING, options }, (call) => this.#runner.scope.chosen().ring(call));
  }

  /** Token ranges that cover a family exactly once, for reading it in parallel. */
  splits(family: Family, options?: SplitOptions): Promise<Split[]> {
    const { scope } = this.#runner;
    return this.#runner.run({ signature: SPLITS, family, options }, async (call, given) => {
      const rowsPerSplit = optionalInteger(given.rowsPerSplit, 'rowsPerSplit', 1) ?? DEFAULT_ROWS_PER_SPLIT;
      const { layout } = await scope.families.get(family, call);
      return scope.backend.splits(layout, rowsPerSplit, call);
    });
  }

  /** A key's token, as the text that ranges take. */
  tokenOf<F extends Family>(family: F, key: KeyIn<F>, options?: CallOptions): Promise<string> {
    return this.#runner.run({ signature: TOKEN_OF, family, options }, async (call) =>
      String(await this.#tokenOf(family, snapshot(key), call)),
    );
  }

  /** The nodes that hold a row, as `host:port`. */
  replicasOf<F extends Family>(family: F, key: KeyIn<F>, options?: CallOptions): Promise<string[]> {
    const { backend, cluster } = this.#runner.scope;
    return this.#runner.run({ signature: REPLICAS_OF, family, options }, async (call) => {
      const token = await this.#tokenOf(family, snapshot(key), call);
      const ring = await backend.ring(call);
      const owner = ring.find(({ endToken }) => token <= cluster.backend.partitioner.parseToken(endToken)) ?? ring[0];
      return [...(owner?.replicas ?? [])];
    });
  }

  async #tokenOf(family: unknown, key: unknown, call: Call): Promise<Token> {
    const { families, cluster } = this.#runner.scope;
    const { top } = await families.get(family, call);
    return cluster.backend.partitioner.tokenOf(top.keys.encode(key));
  }
}
