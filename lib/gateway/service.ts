import type { Socket } from 'node:net';
import type { GatewayStats } from './options.js';
import type { Settings } from './settings.js';

/** What serves the connections that the gateway accepts: this process, or a pool of workers. */
export interface Service {
  /**
   * Opens what new settings need, and changes nothing yet. It is followed by `commit` or `discard`, so that several
   * workers either all change or none does.
   */
  stage(settings: Settings): Promise<void>;
  /**
   * If the staged settings have another cluster, holds new compare-and-sets until `resume`, and resolves once the running
   * ones have ended.
   */
  prepareCommit(): Promise<void>;
  /** New calls follow the staged settings. Running ones end under the old. */
  commit(): Promise<void>;
  /** Lets compare-and-sets through again, once every worker has committed. */
  resume(): Promise<void>;
  discard(): Promise<void>;
  /** Takes over a socket that has not been read from. */
  accept(socket: Socket): void;
  stats(): GatewayStats;
  /** Those of each process. */
  collectMetrics(): Promise<object[][]>;
  /** Whether it takes calls, and the cluster answers. It never rejects. */
  isHealthy(): Promise<boolean>;
  /** Lets running calls finish, and closes every connection. */
  close(): Promise<void>;
}
