/** Runs a user's callback. Its failure becomes a process warning: it must neither fail a call nor end the process. */
export function runCallback<Result>(what: string, callback: () => Result): Result | undefined {
  const warn = (error: unknown) => {
    process.emitWarning(`Teledamus: ${what} threw`, { detail: error instanceof Error ? error.stack : undefined });
  };
  try {
    const result = callback();
    if (result instanceof Promise) result.catch(warn);
    return result;
  } catch (error) {
    warn(error);
    return undefined;
  }
}
