// The program of a worker process. The gateway's first process sends it its settings and its clients' sockets.

import { LocalStatementStore, type StatementStore } from './calls/prepared.js';
import { LocalService } from './connections/local-service.js';
import { Channel } from './processes/channel.js';
import type { PrimaryMethods, WorkerMethods } from './processes/contracts.js';

const STATS_INTERVAL = 500;

const cache = new LocalStatementStore();
const statements: StatementStore = {
  add: (user, statement) => primary.call('add', user, statement),
  async find(user, id) {
    const cached = await cache.find(user, id);
    const statement = cached ?? (await primary.call('find', user, id));
    if (statement !== undefined && cached === undefined) cache.keep(user, id, statement);
    return statement;
  },
};

const ignore = () => {};
const service = new LocalService(
  (level, message) => void primary.call('log', level, message).catch(ignore),
  statements,
);
const reportStats = () => primary.call('reportStats', service.stats()).catch(ignore);

const offer: WorkerMethods = {
  stage: (settings) => service.stage(settings),
  prepareCommit: () => service.prepareCommit(),
  // Its first report comes with it, so that the time that it took to load does not count as silence.
  commit: () => service.commit().then(reportStats),
  resume: () => service.resume(),
  discard: () => service.discard(),
  accept: (socket) => service.accept(socket),
  collectMetrics: () => service.collectMetrics(),
  isHealthy: () => service.isHealthy(),
  close: () => service.close().then(reportStats),
};
const primary: Channel<PrimaryMethods> = new Channel(process, offer);

// The first process has died, perhaps while this one was loading, or is done with it.
if (!process.connected) process.exit();
process.once('disconnect', () => void service.close().finally(() => process.exit()));
// A terminal or a service manager signals all processes at once. The first one decides what follows.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, ignore);
setInterval(() => void reportStats(), STATS_INTERVAL);
