import { createHash } from 'node:crypto';
import { checkList, isRecord, type Unchecked } from '../../calls/options.js';
import { wrongArgument } from '../../errors/wording.js';
import {
  type AnyType,
  CassandraError,
  type Condition,
  type FamilyDefinition,
  InvalidArgumentError,
  type Predicate,
} from '../../index.js';
import { createValueTypeLookup, getCellNameType } from '../common/family.js';

/** A part of the ring, as `db.cluster.splits` gives it. The start is excluded and the end included. */
export interface SplitBounds {
  /** The token after which the part begins. */
  readonly startToken: string;
  /** The last token of the part. */
  readonly endToken: string;
}

/** What is left of one split. */
export interface SplitRest extends SplitBounds {
  /** The last row that was done or begun, in hex. */
  readonly afterKey?: string;
  /** If that row was only begun, the name of its last finished column, in hex. */
  readonly afterName?: string;
}

/** Where a scan stands. It is plain JSON: store it, and pass it as `resume` to go on from there. */
export interface ScanCheckpoint {
  /** The version of this format. */
  readonly version: 1;
  /** The name of the family or CQL table that is scanned. */
  readonly family: string;
  /** The cluster's partitioner, which gives the tokens their meaning. */
  readonly partitioner: string;
  /** How many splits are finished. */
  readonly finished: number;
  /** What is left of the splits that are not finished. */
  readonly splits: readonly SplitRest[];
  /** What the scan reads, so that no other resumes from here. Checkpoints of release 0.1.0 have none. */
  readonly scope?: {
    /** The cluster's name. */
    readonly cluster: string;
    /** The keyspace's name. */
    readonly keyspace: string;
    /** A hash of `columns`, `where` and the columns of `mapping`. */
    readonly selection: string;
    /** A hash of the token ranges, if `splits` was given. */
    readonly ranges?: string;
  };
  /** Covers all other fields. To change a checkpoint on purpose, remove this and `scope`. */
  readonly checksum?: string;
}

type ScanScope = NonNullable<ScanCheckpoint['scope']>;

const HEX = /^(?:[\da-f]{2})+$/;

const BOUNDS = ['start', 'startAfter', 'finish', 'finishBefore'] as const;

/** A short hash of some JSON. It detects damage and mix-ups, and is no signature. */
export function hashJson(json: unknown): string {
  return createHash('sha256').update(JSON.stringify(json)).digest('hex').slice(0, 16);
}

/** Hashes the selection's bytes, so that another way of writing the same value, such as 5 for 5n, gives the same. */
export function hashSelection(definition: FamilyDefinition, columns: Predicate, where: readonly Condition[] = []) {
  const names = definition.types.name;
  const encode = (type: AnyType, value: unknown) => type.encode(value).toString('hex');
  try {
    const bounds = BOUNDS.map((field) =>
      columns[field] === undefined ? null : names.bound(columns[field], 'low', true).bytes.toString('hex'),
    );
    const chosen = columns.names && [...new Set(Array.from(columns.names, (name) => encode(names, name)))].sort();
    const conditions = where.map(([name, operator, value]) => {
      const bytes = getCellNameType(definition).encode(name);
      return `${bytes.toString('hex')} ${operator} ${encode(createValueTypeLookup(definition)(bytes), value)}`;
    });
    return hashJson([bounds, chosen, columns.reversed ?? false, columns.count, conditions.sort()]);
  } catch (error) {
    // The first request refuses such a selection too, and says better what is wrong with it.
    if (error instanceof CassandraError || error instanceof TypeError) return 'invalid';
    throw error;
  }
}

/** Hashes the part of the ring that splits cover, however it is cut: `db.cluster.splits` cuts anew on each call. */
export function hashCoverage(splits: readonly SplitBounds[]): string {
  const starts = new Set(splits.map(({ startToken }) => startToken));
  const ends = new Set(splits.map(({ endToken }) => endToken));
  const subtract = (from: Set<string>, other: Set<string>) => [...from].filter((token) => !other.has(token)).sort();
  return hashJson([splits.length > 0, subtract(starts, ends), subtract(ends, starts)]);
}

export function checkSplit(split: unknown, what: string): SplitBounds {
  if (isRecord(split) && typeof split.startToken === 'string' && typeof split.endToken === 'string') {
    return { startToken: split.startToken, endToken: split.endToken };
  }
  throw wrongArgument(what, 'a split, whose startToken and endToken are strings', split);
}

function checkRest(split: unknown): SplitRest {
  checkSplit(split, 'A split of the checkpoint');
  const { afterKey, afterName } = split as Record<string, unknown>;
  const isHex = (text: unknown) => text === undefined || (typeof text === 'string' && HEX.test(text));
  if (isHex(afterKey) && isHex(afterName) && (afterKey || !afterName)) return { ...(split as SplitRest) };
  throw damagedCheckpoint('a position in it is not a key and a name in hex');
}

/** Computes the checksum from the values alone, since a store such as a JSON column may reorder the fields. */
function computeChecksum({ family, partitioner, finished, splits, scope }: ScanCheckpoint): string {
  const positions = splits.map((split) => [split.startToken, split.endToken, split.afterKey, split.afterName]);
  const read = [scope?.cluster, scope?.keyspace, scope?.selection, scope?.ranges];
  return hashJson([family, partitioner, finished, positions, read]);
}

export function addChecksum(checkpoint: ScanCheckpoint): ScanCheckpoint {
  return { ...checkpoint, checksum: computeChecksum(checkpoint) };
}

export function damagedCheckpoint(problem: string): InvalidArgumentError {
  return new InvalidArgumentError(`The checkpoint is damaged: ${problem}. Start anew without it`);
}

/** Refuses a checkpoint that is malformed, or was changed after it was made. */
export function parseCheckpoint(given: unknown): ScanCheckpoint {
  if (!isRecord(given)) throw wrongArgument('resume', 'the checkpoint of a scan', given);
  if (given.version !== 1) throw new InvalidArgumentError('The checkpoint is not of version 1, the only one known');
  const { family, partitioner, scope, checksum }: Unchecked = given;
  if (typeof family !== 'string' || typeof partitioner !== 'string') throw damagedCheckpoint('it names no family');
  const splits = checkList(given.splits, 'The splits of the checkpoint').map(checkRest);
  const checkpoint: ScanCheckpoint = { version: 1, family, partitioner, finished: Number(given.finished) || 0, splits };
  if (scope == null && checksum == null) return checkpoint;
  const scoped = { ...checkpoint, scope: scope as ScanScope };
  if (checksum !== computeChecksum(scoped)) throw damagedCheckpoint('its checksum does not match');
  return { ...scoped, checksum };
}

/** Refuses the checkpoint of another scan, from which this one would miss rows. */
export function checkSameScan(stored: ScanCheckpoint, family: string, partitioner: string, scope: ScanScope): void {
  const refuse = (other: string) => {
    throw new InvalidArgumentError(`The checkpoint was made for ${other}`);
  };
  if (stored.family !== family || stored.partitioner !== partitioner)
    refuse('another family, or under another partitioner');
  if (stored.scope === undefined) return;
  const { cluster, keyspace, selection, ranges } = stored.scope;
  if (cluster !== scope.cluster || keyspace !== scope.keyspace) refuse('another cluster or keyspace');
  if (selection !== scope.selection) refuse('a scan with other `columns`, `where` or `mapping`');
  // A resumed scan needs no `splits`, since the checkpoint has them.
  if (ranges !== undefined && scope.ranges !== undefined && ranges !== scope.ranges) refuse('a scan of other `splits`');
}
