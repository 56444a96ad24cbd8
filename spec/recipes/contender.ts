// One process of contention.matrix.spec.ts. It uses a recipe over and over, and reports each step to its parent with the
// machine's monotonic time. A fifth of the requests lose their replies.

import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { CassandraError, connect, NotFoundError } from 'teledamus';
import { blobs, locks, uniques } from 'teledamus/recipes';
import { FaultProxy } from '../support/fault-proxy.js';
import { CHUNK, makeBytes, QUORUM, readAll } from './support.js';

const { name, recipe, protocol, node, keyspace } = JSON.parse(process.argv[2]);
const report = (event: string, details = {}) =>
  process.send({ name, event, at: Number(process.hrtime.bigint()), ...details });

const proxy = await FaultProxy.before(node, protocol);
const db = await connect(proxy.url(keyspace), { discover: false });
const isConditional = ({ method }) => method === 'cas' || method === 'BATCH';
proxy.recording = false;
proxy.add({
  when: (request) => isConditional(request) && randomInt(5) === 0 && report('lost reply'),
  fault: 'reset-after',
});

const [jobs, names, files] = [locks(db, 'Locks', QUORUM), uniques(db, 'Uniques', QUORUM), blobs(db, 'Blobs', QUORUM)];
let mustHang = false;
/** Once the parent has chosen this process to be killed, it waits here for that. */
const hangIfChosen = () => mustHang && new Promise(() => report('hanging'));

const ROUNDS = {
  async locks() {
    const lock = await jobs.acquire('job', { ttl: 3, wait: 20_000 });
    if (!lock) return;
    const reportIfHeld = () => {
      const at = Number(process.hrtime.bigint());
      if (!lock.signal.aborted) report('held', { at, fence: Number(lock.fence) });
    };
    reportIfHeld();
    await hangIfChosen();
    await sleep(10);
    await lock.renew();
    reportIfHeld();
    await lock.release();
  },

  async uniques(round: number) {
    const owner = `${name} ${round}`;
    // The values move on with time, so that those of a killed owner do not block the rest for ever.
    const pick = () => `${Math.floor(Date.now() / 4_000)} ${randomInt(3)}`;
    const values = { email: pick(), login: pick() };
    report('claiming', { owner, values });
    if (mustHang)
      proxy.add({
        when: (request) => isConditional(request) && randomInt(2) === 0 && report('hanging'),
        fault: 'lose-reply',
      });
    const { claimed } = await names.claim(owner, values);
    if (!claimed) return report('refused', { owner, values });
    report('owned', { owner, values });
    await sleep(20);
    report('releasing', { owner, values });
    await names.release(owner, values);
    report('released', { owner, values });
  },

  async blobs(round: number) {
    // An object begins with the seed of all its other bytes.
    const compose = (seed: string) => Buffer.concat([Buffer.from(seed), makeBytes(seed, 3 * CHUNK)]);
    const bytes = compose(`${name} ${round}`.padEnd(20));
    const source = async function* () {
      yield bytes.subarray(0, 2 * CHUNK);
      await hangIfChosen();
      yield bytes.subarray(2 * CHUNK);
    };
    await files.write('file', source());
    try {
      const read = await readAll(files, 'file');
      report(read.equals(compose(String(read.subarray(0, 20)))) ? 'whole' : 'torn');
    } catch (error) {
      if (!(error instanceof NotFoundError && error.message.includes('was replaced'))) throw error;
    }
  },
};

let isRunning = true;
process.on('message', (order) => (order === 'hang' ? (mustHang = true) : (isRunning = false)));
process.on('disconnect', () => process.exit());
for (let round = 0; isRunning; round++) {
  await ROUNDS[recipe](round).catch((error) => {
    if (!(error instanceof CassandraError)) throw error;
    report('failed', { message: `${error.code}: ${error.message}` });
  });
  await sleep(randomInt(100));
}
process.disconnect();
