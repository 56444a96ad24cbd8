const REMINDER_INTERVAL = 20_000;

/** Says on standard error what a slow step is doing, for as long as it takes. */
export async function withProgress<T>(activity: string, work: () => Promise<T>): Promise<T> {
  const started = performance.now();
  const say = (state: string) =>
    console.error(`${activity}: ${state} ${Math.round((performance.now() - started) / 1000)} s`);
  console.error(`${activity} ...`);
  const reminder = setInterval(say, REMINDER_INTERVAL, 'still going after');
  try {
    const result = await work();
    say('done in');
    return result;
  } finally {
    clearInterval(reminder);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
