import { wrongArgument } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { isRecord, listOf } from '../../model/options.js';

/** A part of the ring, as `db.cluster.splits` gives it. The start is excluded and the end included. */
export interface SplitBounds {
  readonly startToken: string;
  readonly endToken: string;
}

/** What is left of one split. */
export interface SplitRest extends SplitBounds {
  /** The last row that was done or begun, in hex. */
  readonly afterKey?: string;
  /** If that row was only begun, the name of its last finished column, in hex. */
  readonly afterName?: string;
}

/** Where a scan stands. It is plain JSON. */
export interface ScanCheckpoint {
  readonly version: 1;
  readonly family: string;
  readonly partitioner: string;
  /** How many splits are finished. */
  readonly finished: number;
  /** The others. */
  readonly splits: readonly SplitRest[];
}

const HEX = /^(?:[\da-f]{2})+$/;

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
  throw new InvalidArgumentError('The checkpoint is damaged: a position in it is not a key and a name in hex');
}

/** Refuses a checkpoint from which this scan would miss rows. */
export function checkCheckpoint(given: unknown, family: string, partitioner: string): ScanCheckpoint {
  if (!isRecord(given)) throw wrongArgument('resume', 'the checkpoint of a scan', given);
  if (given.version !== 1) throw new InvalidArgumentError('The checkpoint is not of version 1, the only one known');
  if (given.family !== family || given.partitioner !== partitioner) {
    throw new InvalidArgumentError('The checkpoint was made for another family, or under another partitioner');
  }
  const splits = listOf(given.splits, 'The splits of the checkpoint').map(checkRest);
  return { version: 1, family, partitioner, finished: Number(given.finished) || 0, splits };
}
