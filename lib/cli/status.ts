import {
  AbortedError,
  AuthenticationError,
  ConfigurationError,
  ConnectionError,
  ConnectionLostError,
  DeadlineExceededError,
  InvalidArgumentError,
  NoHostAvailableError,
  UnauthorizedError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../index.js';

export const STATUS = { ok: 0, no: 1, usage: 2, unreachable: 3, failed: 4, interrupted: 130 } as const;

export const STATUS_HELP = `
Exit status:
  0    success
  1    verify leaves a difference or something that it cannot compare, get found
       nothing, the condition of a CQL statement did not hold, newer data hides
       a change or a row of import --only-key, or lines of CSV were rejected
  2    a wrong argument, name, schema or input file
  3    no connection, or no permission
  4    the work failed on the way
  130  interrupted`;

const BY_CLASS = [
  [STATUS.interrupted, [AbortedError]],
  [STATUS.usage, [InvalidArgumentError, ConfigurationError, UnknownKeyspaceError, UnknownFamilyError]],
  [STATUS.unreachable, [NoHostAvailableError, ConnectionLostError, AuthenticationError, UnauthorizedError]],
] as const;

const BAD_PATH_CODES = ['ENOENT', 'EISDIR', 'ENOTDIR', 'EACCES', 'EPERM', 'EROFS', 'ELOOP', 'ENAMETOOLONG'];

/** A reply that is late, too large or malformed means "no connection" only while connecting. Later the work has failed. */
export function getExitStatus(error: unknown, wasConnecting: boolean): number {
  if (BAD_PATH_CODES.includes((error as NodeJS.ErrnoException).code ?? '')) return STATUS.usage;
  if (wasConnecting && error instanceof ConnectionError && error.code !== 'RESPONSE_TOO_LARGE')
    return STATUS.unreachable;
  if (error instanceof DeadlineExceededError && !error.attempts.some(({ sent }) => sent)) return STATUS.unreachable;
  return BY_CLASS.find(([, classes]) => classes.some((Class) => error instanceof Class))?.[0] ?? STATUS.failed;
}
