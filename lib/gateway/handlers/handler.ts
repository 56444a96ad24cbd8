import type { ServedArgs, ServedResults } from '../../../gen-thrift/server.js';
import type { ServedCall } from '../calls/served-call.js';

export type MethodName = keyof ServedArgs;

/** Answers one method. It throws or rejects with one of Thrift's exceptions, or with a `CassandraError`. */
export type Handler<Name extends MethodName> = (
  args: ServedArgs[Name],
  served: ServedCall,
) => ServedResults[Name] | Promise<ServedResults[Name]>;

export type Handlers = { readonly [Name in MethodName]: Handler<Name> };
