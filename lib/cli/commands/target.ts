import { isDeepStrictEqual } from 'node:util';
import {
  type Client,
  type ClientOptions,
  InvalidArgumentError,
  type Replication,
  UnknownKeyspaceError,
} from '../../index.js';
import type { UrlRole } from '../credentials.js';
import type { Session } from '../session.js';

export interface TargetFlags {
  readonly create?: boolean | undefined;
  readonly replication?: Replication | undefined;
}

/** Connects to the keyspace that is written to. `newKeyspace` is asked only if that has to be created. */
export async function connectToTarget(
  session: Session,
  url: string,
  role: UrlRole | undefined,
  { create, replication }: TargetFlags,
  newKeyspace: () => ClientOptions['createKeyspace'],
): Promise<Client> {
  if (replication !== undefined && !create) throw new InvalidArgumentError('--replication needs --create');
  let db: Client;
  try {
    db = await session.connect(url, role);
  } catch (error) {
    if (!(error instanceof UnknownKeyspaceError)) throw error;
    if (create) return session.connect(url, role, { createKeyspace: newKeyspace() });
    error.message += '; --create makes it';
    throw error;
  }
  if (replication === undefined) return db;
  const live = await db.schema.describeKeyspace(undefined, { signal: session.signal });
  if (!isDeepStrictEqual(live.replication, replication)) {
    session.onWarning(
      `--replication has no effect: the keyspace exists, with replication ${JSON.stringify(live.replication)}`,
    );
  }
  return db;
}
