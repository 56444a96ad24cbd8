import type { CqlColumn, CqlReply, CqlStatement } from '../backends/requests.js';
import { CALL_OPTIONS, isRecord, joinOptionNames, optionalBoolean } from '../calls/options.js';
import { snapshot } from '../calls/snapshot.js';
import { InvalidArgumentError } from '../errors/index.js';
import { addErrorContext, quote, wrongArgument } from '../errors/wording.js';
import { checkLevel, type ConsistencyLevel, type SerialConsistencyLevel } from '../model/consistency.js';
import { Encoded } from '../model/encoded.js';
import { defineDecoded } from '../model/unreadable.js';
import { classifyStatement, closeLastComment, runStatement } from '../operations/cql-statement.js';
import type { AnyType } from '../types/type.js';
import type { CallRunner, MethodSpec } from './calls/runner.js';
import type { CallOptions } from './options.js';

/** Options of `db.cql`. */
export interface CqlOptions extends CallOptions {
  /** There is no default. */
  consistency: ConsistencyLevel;
  /** For a statement with `IF`. Over Thrift it can only be `SERIAL`. */
  serialConsistency?: SerialConsistencyLevel | undefined;
  /** Allows the statement to be sent again after it may have been applied. A write with `IF` never is. */
  idempotent?: boolean | undefined;
  /** Gives each row as an array of Buffers and nulls, in the order of `columns`, to decode with your own types. */
  raw?: boolean | undefined;
}

/** What `db.cql` resolves. */
export interface CqlResult<R = Record<string, unknown>> {
  /**
   * Every row, with its values under the column names. A missing value is `null`. One that does not decode throws
   * `DecodeError` when it is read.
   */
  readonly rows: R[];
  /** The name and type of each column of the result, in the server's order. */
  readonly columns: readonly CqlColumn[];
  /** False only for a conditional statement whose condition did not hold. */
  readonly applied: boolean;
}

const APPLIED = '[applied]';
const OPTIONS = joinOptionNames(CALL_OPTIONS, 'consistency', 'serialConsistency', 'idempotent', 'raw');

function describeMethod(kind: CqlStatement['kind']): MethodSpec {
  const slow = kind === 'schema' || kind === 'truncate';
  return { operation: 'cql', options: OPTIONS, levelFor: 'a call', writes: kind !== 'read', slow };
}

function bind(values: readonly unknown[], types: readonly AnyType[]): (Buffer | null)[] {
  if (values.length !== types.length) {
    throw new InvalidArgumentError(`The statement takes ${types.length} values, and got ${values.length}`);
  }
  return types.map((type, index) => {
    try {
      const value = values[index];
      if (value instanceof Encoded) return value.bytes;
      return value === null ? null : type.encode(value);
    } catch (error) {
      throw addErrorContext(error, `Bound value ${index + 1}`);
    }
  });
}

function decodeCell(type: AnyType, bytes: Buffer | null | undefined): unknown {
  return bytes ? type.read(bytes, 0, bytes.length) : null;
}

/** A value that does not decode throws when its property is read, and leaves the rest of the result usable. */
function decodeRow(columns: readonly CqlColumn[], cells: readonly (Buffer | null)[], rowIndex: number): object {
  try {
    return Object.fromEntries(columns.map(({ name, type }, index) => [name, decodeCell(type, cells[index])]));
  } catch {
    const row = {};
    columns.forEach(({ name, type }, index) =>
      defineDecoded(row, name, () => {
        try {
          return decodeCell(type, cells[index]);
        } catch (error) {
          throw addErrorContext(error, `Column ${quote(name)}, row ${rowIndex + 1} of the result`);
        }
      }),
    );
    return row;
  }
}

function toResult({ columns, rows }: CqlReply, kind: CqlStatement['kind'], raw: boolean): CqlResult<unknown> {
  const refused = kind !== 'read' && columns[0]?.name === APPLIED && rows[0]?.[0]?.[0] === 0;
  return {
    rows: raw ? [...rows] : rows.map((cells, index) => decodeRow(columns, cells, index)),
    columns,
    applied: !refused,
  };
}

export function runCql(
  runner: CallRunner,
  text: unknown,
  values: unknown,
  options: unknown,
): Promise<CqlResult<unknown>> {
  const queryText = typeof text === 'string' ? text : undefined;
  const { firstWord, kind, conditional, severalSteps, fixedPageSize } = classifyStatement(queryText ?? '');
  // If options were passed in place of the values, the error must say that the values are missing.
  const level = [options, values].find(isRecord)?.consistency;

  return runner.run({ method: describeMethod(kind), level, options, queryText }, async (call, given) => {
    if (!queryText?.trim()) throw wrongArgument('cql', 'a statement', text);
    if (!Array.isArray(values)) throw wrongArgument('values', 'an array, which may be empty', values);
    if (firstWord === 'use') {
      throw new InvalidArgumentError('USE would change one pooled connection alone; use db.keyspace(name) instead');
    }
    const kept = snapshot(values);
    const serial = given.serialConsistency;
    const statement: CqlStatement = {
      text: closeLastComment(queryText),
      kind,
      severalSteps,
      fixedPageSize,
      valueCount: kept.length,
      bind: (types) => bind(kept, types),
      serialConsistency:
        serial === undefined ? undefined : (checkLevel(serial, 'the serial phase') as SerialConsistencyLevel),
      // A second run would find the first one's write, and report that the condition did not hold.
      idempotent: optionalBoolean(given.idempotent, 'idempotent') === true && !conditional,
    };
    const raw = optionalBoolean(given.raw, 'raw') ?? false;
    return toResult(await runStatement(runner.scope, statement, conditional, call), kind, raw);
  });
}
