import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault, FaultProxy } from '../../spec/support/fault-proxy.js';

/** Each hits one request in so many. The periods are prime, so that the faults meet in ever new ways. */
const FAULTS: readonly (readonly [period: number, fault: Fault])[] = [
  [101, { splitAt: 3 }],
  [211, { delay: 30 }],
  [1009, 'reset-before'],
  [1013, 'reset-after'],
  [2003, { cutAt: 10 }],
  [3001, { forgeLength: -1 }],
  [10_007, 'black-hole'],
  [10_009, 'lose-reply'],
];

const OUTAGE = 2_000;
const CALM = 8_000;

/** Spoils some of the requests through every proxy, and takes one proxy down after another, until the signal fires. */
export async function makeTrouble(proxies: readonly FaultProxy[], signal: AbortSignal): Promise<void> {
  for (const proxy of proxies) {
    proxy.recording = false;
    for (const [period, fault] of FAULTS) {
      let seen = 0;
      proxy.add({ when: () => ++seen % period === 0, fault });
    }
  }
  const wait = (milliseconds: number) => sleep(milliseconds, undefined, { signal }).catch(() => {});
  while (!signal.aborted) {
    for (const proxy of proxies) {
      await wait(CALM);
      await proxy.stop();
      await wait(OUTAGE);
      await proxy.start();
    }
  }
  for (const proxy of proxies) proxy.clear();
}
