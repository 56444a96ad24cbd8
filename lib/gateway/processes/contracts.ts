import type { StatementStore } from '../calls/prepared.js';
import type { Log } from '../monitoring/log.js';
import type { GatewayStats } from '../options.js';
import type { Service } from '../service.js';

/** What a worker offers the first process. */
export type WorkerMethods = Omit<Service, 'stats'>;

/** What the first process offers a worker. It keeps the prepared statements, since all workers share one address. */
export interface PrimaryMethods extends StatementStore {
  readonly log: Log;
  reportStats(stats: GatewayStats): void;
}
