// Outlives the process that started it, to clear up after it. Each line of input lists everything that process still
// owns. The input ends however the process does, SIGKILL included, which no exit handler could promise.
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';

let owned = { pids: [], directories: [] };
for await (const line of createInterface({ input: process.stdin })) owned = JSON.parse(line);

for (const pid of owned.pids) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}
// A process that is dying may still add a file, hence the retries.
for (const directory of owned.directories) rmSync(directory, { recursive: true, force: true, maxRetries: 10 });
