import type { Debugger } from 'debug';
import type { CassandraError } from '../../errors/index.js';

/** Loaded at the first failure, since it would be a quarter of the time that importing the package takes. */
let logger: Promise<Debugger> | undefined;

export function logFailure({ operation, code, attempts }: CassandraError): void {
  logger ??= import('debug').then(({ default: createDebug }) => createDebug('teledamus:call'));
  // A line that cannot be printed is no reason to end the process.
  logger
    .then((debug) => debug('%s failed with %s after %d attempts', operation, code, attempts.length))
    .catch(() => {});
}
