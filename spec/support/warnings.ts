import { setImmediate as nextTurn } from 'node:timers/promises';

/** The messages of the library's process warnings during some work. They are kept off standard error meanwhile. */
export async function collectWarnings(work: () => Promise<unknown>): Promise<string[]> {
  const messages: string[] = [];
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning');
  process.on('warning', ({ name, message }) => name === 'TeledamusWarning' && messages.push(message));
  try {
    await work();
    await nextTurn();
    return messages;
  } finally {
    process.removeAllListeners('warning');
    for (const listener of listeners) process.on('warning', listener);
  }
}
