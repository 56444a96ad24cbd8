import { removeSharedNodes } from '../../tools/cassandra/index.js';
import { skipNotice } from './prerequisites.js';

const EXIT_GRACE = Number(process.env.SPEC_EXIT_GRACE ?? 30_000);

export async function mochaGlobalTeardown(this: Mocha.Runner) {
  await removeSharedNodes();
  process.once('exit', () => printEnding(this.stats));
  setTimeout(failForLeak, EXIT_GRACE, this.stats).unref();
}

function printEnding({ passes, failures, pending }: Mocha.Stats) {
  const notice = skipNotice();
  if (notice) console.error(notice);
  console.log(`${passes} passed, ${failures} failed${pending > 0 ? `, ${pending} skipped` : ''}`);
}

/** Mocha runs without --exit so that leaks show. This turns the hang that they cause into a failure. */
function failForLeak(stats: Mocha.Stats) {
  console.error(
    `The specs have ended, but these keep the process alive: ${process.getActiveResourcesInfo().join(', ')}`,
  );
  stats.failures++;
  // Mocha sets its own status in an exit listener, so ours has to come in a later one.
  process.once('exit', () => (process.exitCode = 1));
  process.exit();
}
