import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { optionalInteger, type Unchecked } from '../../calls/options.js';
import type { Entries } from '../../model/cell.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { Row } from '../../model/row.js';
import { RowReader } from '../../operations/reading/row-reader.js';
import type { CallRunner, Invocation, MethodSpec } from '../calls/runner.js';
import { type ColumnTarget, encodeSuperName } from '../column-target.js';

export interface ReadMethodSpec extends MethodSpec {
  readonly target: ColumnTarget;
}

/** A read as the user made it, without its keys and predicate. */
export interface ReadRequest extends Invocation {
  readonly runner: CallRunner;
  readonly method: ReadMethodSpec;
  /** Only for the target `sub`. */
  readonly superName: unknown;
}

export function describeRead(operation: string, target: ColumnTarget, options: ReadonlySet<string>): ReadMethodSpec {
  return { operation, target, options, levelFor: 'a read' };
}

export function createReader(
  request: ReadRequest,
  codec: FamilyCodec,
  superName: unknown,
  pageSize: number,
): RowReader {
  const { runner, method } = request;
  return new RowReader(runner.scope.backend.data, codec, encodeSuperName(codec, method.target, superName), pageSize);
}

export function createRow(reader: RowReader, key: Buffer, entries: Entries, selection: Selection | undefined): Row {
  const reversed = selection !== undefined && selection.names === undefined && selection.reversed;
  return new Row(key, entries, reader.codecs, reversed);
}

/** The page size that the user has chosen, if any. */
export function checkPageSize(options: Unchecked): number | undefined {
  return optionalInteger(options.pageSize, 'pageSize', 1);
}

/** Runs `work` with the family's codec, without waiting if it is cached. */
export function withCodec<Result>(
  { runner, family }: { readonly runner: CallRunner; readonly family?: unknown },
  call: Call,
  work: (codec: FamilyCodec) => Promise<Result>,
): Promise<Result> {
  const { families } = runner.scope;
  const codec = families.peek(family, call);
  return codec === undefined ? families.get(family, call).then(work) : work(codec);
}
