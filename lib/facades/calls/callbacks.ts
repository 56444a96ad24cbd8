export function warnOfThrow(what: string, error: unknown): void {
  process.emitWarning(`Teledamus: ${what} threw`, { detail: error instanceof Error ? error.stack : undefined });
}

/** Runs a user's callback. Its failure becomes a process warning: it must neither fail a call nor end the process. */
export function runCallback<Result>(what: string, callback: () => Result): Result | undefined {
  try {
    const result = callback();
    if (result instanceof Promise) result.catch((error: unknown) => warnOfThrow(what, error));
    return result;
  } catch (error) {
    warnOfThrow(what, error);
    return undefined;
  }
}
