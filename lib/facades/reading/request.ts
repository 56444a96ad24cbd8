import type { Call } from '../../calls/call.js';
import type { FamilyCodec } from '../../model/family-codec.js';
import type { Invocation, Runner, Signature } from '../calls/runner.js';
import type { Depth } from '../depth.js';
import { RowReader } from './row-reader.js';

export interface ReadSignature extends Signature {
  readonly depth: Depth;
}

/** A read as the user made it, but for its keys and predicate. */
export interface ReadRequest extends Invocation {
  readonly runner: Runner;
  readonly signature: ReadSignature;
  /** Only at the depth of sub-columns. */
  readonly superName: unknown;
}

export function readSignature(operation: string, depth: Depth, options: ReadonlySet<string>): ReadSignature {
  return { operation, depth, options, levelFor: 'a read' };
}

export function readerFor(request: ReadRequest, codec: FamilyCodec, superName: unknown, pageSize: number): RowReader {
  return new RowReader(request.runner.scope.backend.data, codec, request.signature.depth, superName, pageSize);
}

/** Runs `work` with the family's codec, at once if that is at hand. */
export function withCodec<Result>(
  { runner, family }: { readonly runner: Runner; readonly family?: unknown },
  call: Call,
  work: (codec: FamilyCodec) => Promise<Result>,
): Promise<Result> {
  const { families } = runner.scope;
  const codec = families.peek(family, call);
  return codec === undefined ? families.get(family, call).then(work) : work(codec);
}
