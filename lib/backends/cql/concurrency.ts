/** Requests that one call has under way at a time. */
export const CONCURRENCY = 64;

/** Maps in order. After a failure it starts no more, and rejects with the first once the running ones have settled. */
export async function mapBounded<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results = new Array<Result>(items.length);
  const failures: unknown[] = [];
  let next = 0;
  const worker = async () => {
    try {
      for (let index; failures.length === 0 && (index = next++) < items.length; ) {
        results[index] = await work(items[index] as Item);
      }
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(Array.from({ length: Math.min(CONCURRENCY, items.length) }, worker));
  if (failures.length > 0) throw failures[0];
  return results;
}
