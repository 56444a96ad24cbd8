import { checkOptions, isRecord } from '../calls/options.js';
import { wrongArgument } from '../errors/wording.js';
import { checkLevel, type ConsistencyLevel } from '../model/consistency.js';
import { getFamilyName } from '../model/definition.js';
import type { CallRunner, Invocation, MethodSpec } from './calls/runner.js';
import type { ReadMethodSpec, ReadRequest } from './reading/request.js';
import type { Step } from './writing/steps.js';
import { WriteBatch } from './writing/write-batch.js';

/** Options of `db.columnFamily` and `db.superColumnFamily`. */
export interface ColumnFamilyOptions<ReadCheck = unknown, WriteCheck = unknown> {
  /** The level of every call that gives none itself. There is no default. */
  consistency?:
    | ConsistencyLevel
    | { read?: ConsistencyLevel & ReadCheck; write?: ConsistencyLevel & WriteCheck }
    | undefined;
}

const BINDING_OPTIONS = new Set(['consistency']);
const LEVEL_PAIR = new Set(['read', 'write']);

function checkLevels(options: unknown): Partial<Record<'read' | 'write', ConsistencyLevel | undefined>> {
  const { consistency } = checkOptions(options, BINDING_OPTIONS);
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

function chooseLevel(fallback: ConsistencyLevel | undefined, options: unknown): unknown {
  return isRecord(options) && options.consistency !== undefined ? options.consistency : fallback;
}

/** A family together with its default consistency levels. A `ColumnFamily` and its batches make their calls through it. */
export class FamilyBinding {
  readonly runner: CallRunner;
  readonly family: unknown;
  readonly name: string;
  readonly #levels: ReturnType<typeof checkLevels>;

  constructor(runner: CallRunner, family: unknown, options: unknown) {
    this.runner = runner;
    this.family = family;
    this.name = getFamilyName(family);
    this.#levels = checkLevels(options);
  }

  toReadRequest(method: ReadMethodSpec, options: unknown, superName?: unknown): ReadRequest {
    const level = chooseLevel(this.#levels.read, options);
    return { runner: this.runner, method, family: this.family, superName, level, options };
  }

  toInvocation(method: MethodSpec, options: unknown): Invocation {
    return { method, family: this.family, level: chooseLevel(this.#levels.write, options), options };
  }

  /** Sends steps at once. The call's `ttl` and `timestamp` apply to them. */
  write(method: MethodSpec, options: unknown, createSteps: () => Step[]): Promise<void> {
    return this.runner.run(this.toInvocation(method, options), (call, checked) =>
      new WriteBatch(this.runner).send(createSteps(), call, checked),
    );
  }
}
