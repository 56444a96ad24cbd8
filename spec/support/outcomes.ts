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
