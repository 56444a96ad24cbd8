import { wrongArgument } from '../errors/wording.js';
import { type ConsistencyLevel, checkLevel } from '../model/consistency.js';
import { familyNameOf } from '../model/definition.js';
import { checkOptions, isRecord } from '../calls/options.js';
import type { Invocation, Runner, Signature } from './calls/runner.js';
import type { ReadRequest, ReadSignature } from './reading/request.js';
import { sendSteps } from './writing/send.js';
import { StepQueue } from './writing/step-queue.js';
import type { Step } from './writing/steps.js';

/** Options of `db.columnFamily` and `db.superColumnFamily`. */
export interface ColumnFamilyOptions {
  /** The level of every call that gives none itself. There is no default. */
  consistency?: ConsistencyLevel | { read?: ConsistencyLevel; write?: ConsistencyLevel } | undefined;
}

const HANDLE_OPTIONS = new Set(['consistency']);
const LEVEL_PAIR = new Set(['read', 'write']);

function levelsIn(options: unknown): { read?: ConsistencyLevel | undefined; write?: ConsistencyLevel | undefined } {
  const { consistency } = checkOptions(options, HANDLE_OPTIONS);
  if (consistency === undefined) return {};
  if (typeof consistency === 'string') {
    const level = checkLevel(consistency, 'a call');
    return { read: level, write: level };
  }
  if (!isRecord(consistency)) throw wrongArgument('consistency', "a level such as 'QUORUM'", consistency);
  const { read, write } = checkOptions(consistency, LEVEL_PAIR, 'consistency');
  return {
    read: read === undefined ? undefined : checkLevel(read, 'a read'),
    write: write === undefined ? undefined : checkLevel(write, 'a write'),
  };
}

function levelOr(fallback: ConsistencyLevel | undefined, options: unknown): unknown {
  return isRecord(options) && options.consistency !== undefined ? options.consistency : fallback;
}

/** One family with its consistency levels: what a `ColumnFamily` and its batches make their calls from. */
export class FamilyHandle {
  readonly runner: Runner;
  readonly family: unknown;
  readonly name: string;
  readonly #levels: ReturnType<typeof levelsIn>;

  constructor(runner: Runner, family: unknown, options: unknown) {
    this.runner = runner;
    this.family = family;
    this.name = familyNameOf(family);
    this.#levels = levelsIn(options);
  }

  read(signature: ReadSignature, options: unknown, superName?: unknown): ReadRequest {
    const level = levelOr(this.#levels.read, options);
    return { runner: this.runner, signature, family: this.family, superName, level, options };
  }

  invocation(signature: Signature, options: unknown): Invocation {
    return { signature, family: this.family, level: levelOr(this.#levels.write, options), options };
  }

  /** Sends steps at once. The call's `ttl` and `timestamp` apply to them. */
  write(signature: Signature, options: unknown, takeSteps: () => Step[]): Promise<void> {
    return this.runner.run(this.invocation(signature, options), (call, checked) =>
      sendSteps(this.runner.scope, takeSteps(), call, checked),
    );
  }

  newQueue(): StepQueue {
    return new StepQueue(this.runner);
  }
}
