import type { ReadLevel, WriteLevel } from '../calls/refusals.js';
import { InvalidArgumentError } from '../errors/index.js';
import { describeKind, quote } from '../errors/wording.js';
import type { Replication } from './layout.js';

/** The consistency levels. Each is its own name, so the string works as well. */
export const ConsistencyLevel = Object.freeze({
  ANY: 'ANY',
  ONE: 'ONE',
  TWO: 'TWO',
  THREE: 'THREE',
  QUORUM: 'QUORUM',
  ALL: 'ALL',
  LOCAL_ONE: 'LOCAL_ONE',
  LOCAL_QUORUM: 'LOCAL_QUORUM',
  EACH_QUORUM: 'EACH_QUORUM',
  SERIAL: 'SERIAL',
  LOCAL_SERIAL: 'LOCAL_SERIAL',
} as const);
/** How many replicas must answer a call. */
export type ConsistencyLevel = (typeof ConsistencyLevel)[keyof typeof ConsistencyLevel];

/** The levels of a compare-and-set's Paxos round. */
export type SerialConsistencyLevel = 'SERIAL' | 'LOCAL_SERIAL';

const ALL_LEVELS = Object.values(ConsistencyLevel);

function listLevelsExcept(...refused: ConsistencyLevel[]): ReadonlySet<unknown> {
  return new Set(ALL_LEVELS.filter((level) => !refused.includes(level)));
}

const LEVELS_FOR = {
  'a call': listLevelsExcept(),
  'a read': listLevelsExcept('ANY'),
  'a write': listLevelsExcept('SERIAL', 'LOCAL_SERIAL'),
  'a counter update': listLevelsExcept('ANY', 'SERIAL', 'LOCAL_SERIAL'),
  'the serial phase': new Set<unknown>(['SERIAL', 'LOCAL_SERIAL']),
};

export type LevelUse = keyof typeof LEVELS_FOR;

export function checkLevel(level: unknown, use: LevelUse): ConsistencyLevel {
  const allowed = LEVELS_FOR[use];
  if (allowed.has(level)) return level as ConsistencyLevel;
  const given = typeof level === 'string' ? quote(level) : describeKind(level);
  const problem =
    level === undefined ? 'A consistency level is needed; there is no default' : `Bad consistency level: got ${given}`;
  throw new InvalidArgumentError(`${problem}. For ${use}, give one of ${[...allowed].join(', ')}`);
}

export function isSerial(level: ConsistencyLevel | undefined): level is SerialConsistencyLevel {
  return level === 'SERIAL' || level === 'LOCAL_SERIAL';
}

export function isLocal(level: ConsistencyLevel | undefined): boolean {
  return level === 'LOCAL_ONE' || level === 'LOCAL_QUORUM' || level === 'LOCAL_SERIAL';
}

export function checkReplication(replication: unknown): Replication {
  const isFactor = (factor: unknown) => Number.isSafeInteger(factor) && (factor as number) >= 0;
  const isPlain = typeof replication === 'object' && replication !== null && !Array.isArray(replication);
  const factors = isPlain ? Object.values(replication) : [replication];
  if (factors.every(isFactor) && factors.some((factor) => factor > 0)) return replication as Replication;
  throw new InvalidArgumentError(
    `replication: expected a factor of 1 or more, or one per datacenter as in { dc1: 3 }, got ${describeKind(replication)}`,
  );
}

/** Whether a read at this level may be answered by several replicas, whose answers the coordinator then merges. */
export function mergesReplicas(level: ConsistencyLevel | undefined): boolean {
  return level !== 'ONE' && level !== 'LOCAL_ONE';
}

const computeQuorum = (factor: number) => Math.floor(factor / 2) + 1;
const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

function listFactors(replication: Replication): number[] {
  checkReplication(replication);
  return typeof replication === 'number' ? [replication] : Object.values(replication).filter((factor) => factor > 0);
}

function findLocalFactor(replication: Replication, datacenter: string | undefined): number {
  if (typeof replication === 'number') return replication;
  const names = Object.keys(replication);
  const name = datacenter ?? (names.length === 1 ? names[0] : undefined);
  if (name !== undefined && names.includes(name)) return replication[name] ?? 0;
  throw new InvalidArgumentError(`A LOCAL level needs a datacenter: name one of ${names.map(quote).join(', ')}`);
}

/**
 * How many replicas must answer at a level. `ANY` needs none, since a hint satisfies it. A LOCAL level needs
 * `datacenter` if the replication names several.
 *
 * @example
 * ```ts
 * import { replicasNeeded } from 'teledamus';
 *
 * replicasNeeded('QUORUM', { dc1: 3, dc2: 3 }); // 4
 * ```
 */
export function replicasNeeded(level: ConsistencyLevel, replication: Replication, datacenter?: string): number {
  const factors = listFactors(replication);
  switch (checkLevel(level, 'a call')) {
    case 'ANY':
      return 0;
    case 'ONE':
    case 'LOCAL_ONE':
      return 1;
    case 'TWO':
      return 2;
    case 'THREE':
      return 3;
    case 'QUORUM':
    case 'SERIAL':
      return computeQuorum(sum(factors));
    case 'LOCAL_QUORUM':
    case 'LOCAL_SERIAL':
      return computeQuorum(findLocalFactor(replication, datacenter));
    case 'EACH_QUORUM':
      return sum(factors.map(computeQuorum));
    case 'ALL':
      return sum(factors);
  }
}

/** Whether a read always meets a replica that acknowledged an earlier write, both made from `datacenter`. */
export function levelsOverlap<Read extends ConsistencyLevel, Write extends ConsistencyLevel>(
  read: ReadLevel<Read>,
  write: WriteLevel<Write>,
  replication: Replication,
  datacenter?: string,
): boolean {
  const levels = [checkLevel(read, 'a read'), checkLevel(write, 'a write')];
  const total = sum(listFactors(replication));
  const needed = (level: ConsistencyLevel) => replicasNeeded(level, replication, datacenter);
  if (typeof replication === 'number' || !levels.some(isLocal)) return sum(levels.map(needed)) > total;

  // A local level meets the other one only among the replicas that the other cannot find elsewhere.
  const local = findLocalFactor(replication, datacenter);
  const neededLocally = (level: ConsistencyLevel) => {
    if (isLocal(level)) return needed(level);
    return level === 'EACH_QUORUM' ? computeQuorum(local) : Math.max(0, needed(level) - (total - local));
  };
  return sum(levels.map(neededLocally)) > local;
}
