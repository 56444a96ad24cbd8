// From the time on a clock to the moment that it stands for.

const MINUTE = 60_000;
const DAY = 86_400_000;
const MAX_CACHED_DAYS = 100_000;

/** Milliseconds ahead of UTC for Z, UTC, +02:00, -0530, GMT+1 and the like. */
export function parseOffset(text: string): number | undefined {
  const match = /^(?:Z|UTC|GMT)?(?:([+\-−])([01]?\d)(?::?([0-5]\d)(?::(\d\d))?)?)?$/i.exec(text);
  if (match === null) return undefined;
  const [, sign = '+', hours = 0, minutes = 0, seconds = 0] = match;
  return (sign === '+' ? 1 : -1) * ((Number(hours) * 60 + Number(minutes)) * MINUTE + Number(seconds) * 1000);
}

/**
 * Returns a function that gives the moments at which a zone's clocks show a time, which is counted as if it were UTC.
 * When the clocks change, some times have two moments and some have none.
 */
export function createMomentFinder(zone: string): (clock: number) => number[] {
  const fixed = parseOffset(zone);
  if (fixed !== undefined) return (clock) => [clock - fixed];
  const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  const getOffset = (moment: number) => parseOffset(format.format(moment).split(' ').at(-1) as string) as number;
  // `Intl` takes longer than all else that is done with a line, so it is asked once for each day.
  const offsetsByDay = new Map<number, number[]>();
  return (clock) => {
    const day = Math.floor(clock / DAY);
    let offsets = offsetsByDay.get(day);
    if (offsets === undefined) {
      if (offsetsByDay.size === MAX_CACHED_DAYS) offsetsByDay.clear();
      offsets = [...new Set([getOffset((day - 1) * DAY), getOffset((day + 2) * DAY)])];
      offsetsByDay.set(day, offsets);
    }
    const fitting = offsets.length === 1 ? offsets : offsets.filter((offset) => getOffset(clock - offset) === offset);
    return fitting.map((offset) => clock - offset);
  };
}
