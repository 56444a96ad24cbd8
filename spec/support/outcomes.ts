import { setTimeout as sleep } from 'node:timers/promises';

/** Resolves what a promise rejects with, and fails if it resolves. */
export function failureOf(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error('Expected a rejection')),
    (reason) => reason,
  );
}

export async function toArray<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Polls, so that a busy machine makes a spec slower and not wrong. */
export async function until(what: string, holds: () => unknown, patience = 30_000) {
  const deadline = performance.now() + patience;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await sleep(5);
  }
}
