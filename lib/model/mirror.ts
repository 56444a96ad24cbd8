import type { CassandraError } from '../errors/index.js';

/** A row that a compared read has found to differ between the two sides of a mirror. */
export interface Mismatch {
  /** The keyspace's name on the primary. */
  readonly keyspace: string;
  /** The name of the family that holds the row. */
  readonly family: string;
  /** The row's key as it is stored. Decode it with the family's key type. */
  readonly key: Buffer;
  /** The method that read it, such as `get`. */
  readonly operation: string;
}

/** A change that the primary may have taken, and that the secondary may lack. */
export interface MirrorFailure {
  /** The keyspace's name on the primary, if the call had one. */
  readonly keyspace: string | undefined;
  /** The method that made it, such as `insert`. */
  readonly operation: string;
  /** Why the change may be missing from the secondary. */
  readonly error: CassandraError;
}

/** What a mirror has done since it was opened. */
export interface MirrorStats {
  /** Changes that both sides took. A batch counts as one. */
  readonly writes: number;
  /** Changes that the primary may have taken and the secondary may lack. After any, the secondary needs a repair. */
  readonly failures: number;
  /** Changes that wait for the secondary now, under `failures: 'report'`. */
  readonly backlog: number;
  /** The bytes that those hold. */
  readonly backlogBytes: number;
  /** Reads that were compared. */
  readonly comparedReads: number;
  /** Reads that were not: too many were being compared, a side failed, or the rows kept changing. */
  readonly skippedReads: number;
  /** Rows that compared reads found to differ. */
  readonly mismatches: number;
}

/** The figures as they are being counted. Several mirrors may count into the same, and then share the backlog's limit. */
export type MirrorCounts = { -readonly [Name in keyof MirrorStats]: number };

export function createMirrorCounts(): MirrorCounts {
  return { writes: 0, failures: 0, backlog: 0, backlogBytes: 0, comparedReads: 0, skippedReads: 0, mismatches: 0 };
}

/** How a mirror works. The callbacks never throw. */
export interface MirrorSettings {
  readonly reads: 'primary' | 'compare';
  readonly failures: 'fail' | 'report';
  readonly pauseCounters: boolean;
  readonly maxBacklogBytes: number;
  readonly onMismatch: (mismatch: Mismatch) => void;
  readonly onFailure: (failure: MirrorFailure) => void;
}
