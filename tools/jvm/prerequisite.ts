import { messageOf, withProgress } from '../process/progress.js';

/** This machine lacks a tool or a download, as opposed to something of ours being broken. The message says what to do. */
export class PrerequisiteError extends Error {
  override name = 'PrerequisiteError';
}

/** Runs a download, with progress. */
export async function fetching(what: string, download: () => Promise<unknown>): Promise<void> {
  try {
    await withProgress(`Fetching ${what}`, download);
  } catch (cause) {
    throw new PrerequisiteError(`Could not fetch ${what}. Check the network and try again. ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** Like `Promise.all`, but names every missing prerequisite at once, so that one round of installing is enough. */
export async function allPrerequisites<T extends readonly unknown[] | []>(needs: T) {
  const results = await Promise.allSettled<readonly unknown[]>(needs);
  const reasons = results.flatMap((result): unknown[] => (result.status === 'rejected' ? [result.reason] : []));
  if (reasons.length > 1 && reasons.every((reason) => reason instanceof PrerequisiteError)) {
    throw new PrerequisiteError(reasons.map(messageOf).join('\n'));
  }
  return Promise.all(needs);
}
