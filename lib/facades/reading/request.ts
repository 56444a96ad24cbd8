import type { Call } from '../../calls/call.js';
import type { FamilyCodec } from '../../model/family-codec.js';
import type { Invocation, CallRunner, MethodSpec } from '../calls/runner.js';
import type { ColumnTarget } from '../column-target.js';
import { RowReader } from '../../operations/reading/row-reader.js';

export interface ReadMethodSpec extends MethodSpec {
  readonly target: ColumnTarget;
}

/** A read as the user made it, but for its keys and predicate. */
export interface ReadRequest extends Invocation {
  readonly runner: CallRunner;
  readonly method: ReadMethodSpec;
  /** Only at the depth of sub-columns. */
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
  return new RowReader(request.runner.scope.backend.data, codec, request.method.target, superName, pageSize);
}

/** Runs `work` with the family's codec, at once if that is at hand. */
export function withCodec<Result>(
  { runner, family }: { readonly runner: CallRunner; readonly family?: unknown },
  call: Call,
  work: (codec: FamilyCodec) => Promise<Result>,
): Promise<Result> {
  const { families } = runner.scope;
  const codec = families.peek(family, call);
  return codec === undefined ? families.get(family, call).then(work) : work(codec);
}
