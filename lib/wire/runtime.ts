// This one file of the thrift package loads in 3 ms, where its entry point takes 67.
// @ts-expect-error It has no typings.
import untyped from 'thrift/lib/nodejs/lib/thrift/thrift.js';

/** A failure of the server's Thrift layer, such as an unknown method. */
export interface TApplicationException extends Error {
  readonly type: number;
}

type TypeName =
  'STOP' | 'BOOL' | 'BYTE' | 'DOUBLE' | 'I16' | 'I32' | 'I64' | 'STRING' | 'STRUCT' | 'MAP' | 'SET' | 'LIST';

interface Runtime {
  Type: Readonly<Record<TypeName, number>>;
  MessageType: Readonly<Record<'CALL' | 'REPLY' | 'EXCEPTION', number>>;
  TApplicationException: new (type?: number, message?: string) => TApplicationException;
  TApplicationExceptionType: Readonly<Record<'UNKNOWN_METHOD' | 'INTERNAL_ERROR' | 'PROTOCOL_ERROR', number>>;
}

const runtime = untyped as Runtime;

export const { STOP, BOOL, BYTE, DOUBLE, I16, I32, I64, STRING, STRUCT, MAP, SET, LIST } = runtime.Type;
export const MessageType = runtime.MessageType;
export const TApplicationException = runtime.TApplicationException;
export const TApplicationExceptionType = runtime.TApplicationExceptionType;
