import {
  AbortedError,
  AuthenticationError,
  ConfigurationError,
  ConnectionError,
  InvalidArgumentError,
  UnauthorizedError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../index.js';

export const STATUS = { ok: 0, no: 1, usage: 2, unreachable: 3, failed: 4, interrupted: 130 } as const;

export const STATUS_HELP = `
Exit status:
  0    success
  1    verify found a difference, or get found nothing
  2    a wrong argument, name, schema or input file
  3    no connection, or no permission
  4    the work failed on the way
  130  interrupted`;

const BY_CLASS = [
  [STATUS.interrupted, [AbortedError]],
  [STATUS.usage, [InvalidArgumentError, ConfigurationError, UnknownKeyspaceError, UnknownFamilyError]],
  [STATUS.unreachable, [ConnectionError, AuthenticationError, UnauthorizedError]],
] as const;

export function statusOf(error: unknown): number {
  const isBadPath = ['ENOENT', 'EISDIR', 'ENOTDIR', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '');
  if (isBadPath) return STATUS.usage;
  return BY_CLASS.find(([, classes]) => classes.some((Class) => error instanceof Class))?.[0] ?? STATUS.failed;
}
