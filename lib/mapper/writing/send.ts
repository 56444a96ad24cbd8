// Runs writes: their timestamps, their before hooks, one request, and their after hooks.

import { checkOptions, NO_ATTRIBUTES, optionalBoolean, pickAttributes, type Unchecked } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { CassandraError, InvalidArgumentError, type SerialConsistencyLevel } from '../../index.js';
import { type Context, FIND_OPTIONS, labelError, resolveOptions, runOperation } from '../context.js';
import { type Cells, isSameValue } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { type Change, groupBy, getCellsId, type WriteCondition } from '../storage.js';
import { keepExpectedFields, type PreparedWrite } from './edits.js';
import type { Write } from './writes.js';

export const DELETE_OPTIONS: ReadonlySet<string> = new Set([...FIND_OPTIONS, 'timestamp']);
export const WRITE_OPTIONS: ReadonlySet<string> = new Set([...DELETE_OPTIONS, 'ttl']);
export const DELETE_IF_OPTIONS: ReadonlySet<string> = new Set([...FIND_OPTIONS, 'serialConsistency']);
const CONDITIONAL_OPTIONS: ReadonlySet<string> = new Set([...DELETE_IF_OPTIONS, 'ttl']);

/** A write, with options of its own that come before those of its batch. */
export interface BatchEntry {
  readonly write: Write;
  readonly options?: Unchecked;
}

function parseAttributes(model: ModelInfo, options: Unchecked, fallback: Unchecked = {}) {
  const attributes = pickAttributes({
    ttl: options.ttl ?? fallback.ttl,
    timestamp: options.timestamp ?? fallback.timestamp,
  });
  if (!model.counters || attributes === NO_ATTRIBUTES) return attributes;
  throw new InvalidArgumentError(`Model ${quote(model.name)} holds counters, which take no ttl and no timestamp`);
}

/** Refuses counters in an atomic batch, and a batch that deletes and increments one, which no order makes work. */
function checkCounters(changes: readonly Change[], atomic: boolean): void {
  const counting = changes.filter(({ model }) => model.counters);
  if (atomic && counting.length > 0) {
    throw new InvalidArgumentError('An atomic batch cannot hold counters, since it may be replayed');
  }
  const getPartition = ({ model, key }: Change) => [
    Buffer.from(model.name),
    ...key.slice(0, model.partitionKey.length),
  ];
  for (const group of groupBy(counting, getPartition)) {
    for (const { key, model } of group.filter(({ kind }) => kind === 'delete')) {
      if (
        !group.some(
          (other) => other.kind !== 'delete' && getCellsId(other.key.slice(0, key.length)) === getCellsId(key),
        )
      )
        continue;
      throw new InvalidArgumentError(
        `The batch both deletes and increments counters of one object of ${quote(model.name)}. ` +
          'A deleted counter cannot be used again; to reset one, subtract its value',
      );
    }
  }
}

/** What a hook throws passes through as it is; all else names the operation. */
async function runWithHooks<Result>(
  operation: string,
  begin: () => { writes: readonly Write[]; send(prepared: PreparedWrite[]): Promise<Result | undefined> },
): Promise<Result | undefined> {
  let plan: ReturnType<typeof begin>;
  try {
    plan = begin();
  } catch (error) {
    throw labelError(operation, error, true);
  }
  const { writes } = plan;
  for (const { before } of writes) if (before) await before();
  let prepared: PreparedWrite[] = [];
  const sendAll = () => plan.send((prepared = writes.map((write) => write.prepare())));
  const refusal = await runOperation(operation, sendAll, true).catch((error: unknown) => {
    if (error instanceof CassandraError && error.outcome === 'unknown')
      for (const write of prepared) write.onUnknown?.();
    throw error;
  });
  if (refusal !== undefined) return refusal;
  for (const { onApplied } of prepared) onApplied?.();
  for (const { after } of writes) if (after) await after();
  return undefined;
}

export async function send(
  context: Context,
  operation: string,
  takeEntries: () => readonly BatchEntry[],
  options: unknown,
  known: ReadonlySet<string>,
): Promise<void> {
  await runWithHooks(operation, () => {
    const given = checkOptions(options, known);
    const call = resolveOptions(context, 'write', given);
    const atomic = optionalBoolean(given.atomic, 'atomic') ?? false;
    const entries = takeEntries();
    // Taken before any hook is awaited, so that calls are stamped in the order in which they were made.
    const attributes = entries.map(({ write: { model }, options: own = {} }) => {
      const { ttl, timestamp = context.db.nextTimestamp() } = parseAttributes(model, own, given);
      return { model, ttl, timestamp };
    });
    return {
      writes: entries.map(({ write }) => write),
      async send(prepared) {
        const changes = prepared
          .map(({ kind, key, edits }, index) => ({ kind, key, edits, ...attributes[index]! }))
          .filter(({ kind, edits }) => kind !== 'update' || edits.length > 0);
        checkCounters(changes, atomic);
        if (changes.length > 0) await context.storage.write(changes, atomic, call);
      },
    };
  });
}

/** Returns the stored bytes to expect, if they are the expected values in another encoding. The server compares bytes. */
function matchStoredBytes(expected: WriteCondition['expected'], found: Cells): WriteCondition['expected'] | undefined {
  const stored = expected.map(({ field }) => ({ field, bytes: found[field.index] ?? null }));
  const isMet = expected.every(({ field, bytes }, at) =>
    bytes === null ? stored[at]!.bytes === null : isSameValue(field, stored[at]!.bytes, bytes),
  );
  return isMet ? stored : undefined;
}

/** Resolves nothing if the write was applied, and otherwise the key and the values of the expected fields. */
export function sendIf(
  context: Context,
  operation: string,
  createWrite: () => Write,
  options: unknown,
  known = CONDITIONAL_OPTIONS,
) {
  return runWithHooks<Cells>(operation, () => {
    const { model, storage } = context;
    const given = checkOptions(options, known);
    const call = resolveOptions(context, 'write', given);
    const { ttl } = parseAttributes(model, given);
    const serialConsistency = given.serialConsistency as SerialConsistencyLevel | undefined;
    return {
      writes: [createWrite()],
      async send([prepared]) {
        const { kind, key, edits, expected = [] } = prepared!;
        if (kind === 'insert') {
          // Where there is no object, there is nothing to clear.
          const values = edits.filter((edit) => edit.kind !== 'clear');
          return storage.writeIf({ model, kind, key, edits: values, ttl }, { expected, serialConsistency }, call);
        }
        if (expected.length === 0) throw new InvalidArgumentError('expected names no field, so there is no condition');
        if (kind === 'update' && edits.length === 0)
          throw new InvalidArgumentError('changes names no field, so there is nothing to set');
        const writeIf = (matches: WriteCondition['expected']) => {
          const change = { model, kind, key, edits: keepExpectedFields(model, edits, matches), ttl };
          return storage.writeIf(change, { expected: matches, serialConsistency }, call);
        };
        const found = await writeIf(expected);
        const stored = found && matchStoredBytes(expected, found);
        const current = stored ? await writeIf(stored) : found;
        return current && model.fields.map(({ index }) => key[index] ?? current[index]);
      },
    };
  });
}
