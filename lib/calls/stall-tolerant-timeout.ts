import { performance } from 'node:perf_hooks';

/** Milliseconds by which a timer must be late to show that the process stood still. */
const STALL = 100;

/**
 * Calls back once a node has had some milliseconds to answer, and gives a function that cancels this. If the process
 * itself stood still past the time, in a long computation or a debugger, the timer starts once more.
 */
export function setStallTolerantTimeout(milliseconds: number, giveUp: () => void): () => void {
  const due = performance.now() + milliseconds;
  let timer = setTimeout(() => {
    if (performance.now() - due < STALL) giveUp();
    else timer = setTimeout(giveUp, milliseconds).unref();
  }, milliseconds).unref();
  return () => clearTimeout(timer);
}
