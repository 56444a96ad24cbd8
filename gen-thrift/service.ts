// Generated from cassandra.thrift by `npm run generate`. Do not edit.

import { LazyList } from '../lib/wire/lazy-list.js';
import type { Method } from '../lib/wire/method.js';
import { missing } from '../lib/wire/reader.js';
import { I32, I64, LIST, MAP, STOP, STRING, STRUCT } from '../lib/wire/runtime.js';
import type { Elements } from '../lib/wire/writer.js';
import type {
  ConsistencyLevel,
  Compression,
  Column,
  CounterColumn,
  ColumnParent,
  ColumnPath,
  SlicePredicate,
  MultiSliceRequest,
  IndexClause,
  KeyRange,
  AuthenticationRequest,
  TokenRange,
  CfSplit,
  CfDef,
  KsDef,
  CqlPreparedResult,
} from './types.js';
import type { DecodedColumnOrSuperColumn, DecodedKeySlice, DecodedCASResult, DecodedCqlResult } from './decoded.js';
import {
  readColumnOrSuperColumn,
  readKeySlice,
  readCASResult,
  readTokenRange,
  readCfSplit,
  readKsDef,
  readCqlResult,
  readCqlPreparedResult,
} from './readers.js';
import { usualColumnOrSuperColumn } from './usual-forms.js';
import {
  writeColumn,
  writeCounterColumn,
  writeColumnParent,
  writeColumnPath,
  writeSlicePredicate,
  writeMultiSliceRequest,
  writeIndexClause,
  writeKeyRange,
  writeAuthenticationRequest,
  writeCfDef,
  writeKsDef,
} from './writers.js';
import {
  readInvalidRequestException,
  readNotFoundException,
  readUnavailableException,
  readTimedOutException,
  readAuthenticationException,
  readAuthorizationException,
  readSchemaDisagreementException,
} from './exceptions.js';

export interface LoginArgs {
  readonly auth_request: AuthenticationRequest;
}

/** Logs this connection in. */
const login: Method<LoginArgs, void> = {
  name: 'login',
  flags: {},
  writeArgs(writer, args) {
    writeAuthenticationRequest(writer.field(STRUCT, 1), args.auth_request);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readAuthenticationException(reader);
      else if (tag === 0x0c_0002) throw readAuthorizationException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface SetKeyspaceArgs {
  readonly keyspace: string;
}

/** Chooses this connection's keyspace. */
const set_keyspace: Method<SetKeyspaceArgs, void> = {
  name: 'set_keyspace',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.keyspace);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface GetArgs {
  readonly key: Buffer;
  readonly column_path: ColumnPath;
  readonly consistency_level: ConsistencyLevel;
}

/** One column or super column. */
const get: Method<GetArgs, DecodedColumnOrSuperColumn> = {
  name: 'get',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnPath(writer.field(STRUCT, 2), args.column_path);
    writer.field(I32, 3).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readColumnOrSuperColumn(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readNotFoundException(reader);
      else if (tag === 0x0c_0003) throw readUnavailableException(reader);
      else if (tag === 0x0c_0004) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get');
  },
};

export interface GetSliceArgs {
  readonly key: Buffer;
  readonly column_parent: ColumnParent;
  readonly predicate: SlicePredicate;
  readonly consistency_level: ConsistencyLevel;
}

/** A part of one row. */
const get_slice: Method<GetSliceArgs, LazyList<DecodedColumnOrSuperColumn>> = {
  name: 'get_slice',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnParent(writer.field(STRUCT, 2), args.column_parent);
    writeSlicePredicate(writer.field(STRUCT, 3), args.predicate);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = new LazyList(reader, usualColumnOrSuperColumn, readColumnOrSuperColumn);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get_slice');
  },
};

export interface GetMultiSliceArgs {
  readonly request: MultiSliceRequest;
}

/** Several ranges of one row. */
const get_multi_slice: Method<GetMultiSliceArgs, Array<DecodedColumnOrSuperColumn>> = {
  name: 'get_multi_slice',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writeMultiSliceRequest(writer.field(STRUCT, 1), args.request);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readColumnOrSuperColumn);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get_multi_slice');
  },
};

export interface GetCountArgs {
  readonly key: Buffer;
  readonly column_parent: ColumnParent;
  readonly predicate: SlicePredicate;
  readonly consistency_level: ConsistencyLevel;
}

/** The number of entries in a slice, up to the predicate's count. */
const get_count: Method<GetCountArgs, number> = {
  name: 'get_count',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnParent(writer.field(STRUCT, 2), args.column_parent);
    writeSlicePredicate(writer.field(STRUCT, 3), args.predicate);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x08_0000) success = reader.readI32();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get_count');
  },
};

export interface MultigetSliceArgs {
  readonly keys: ReadonlyArray<Buffer>;
  readonly column_parent: ColumnParent;
  readonly predicate: SlicePredicate;
  readonly consistency_level: ConsistencyLevel;
}

/** The same part of several rows, in no particular order. No keys at all drop the connection. */
const multiget_slice: Method<MultigetSliceArgs, Array<[Buffer, LazyList<DecodedColumnOrSuperColumn>]>> = {
  name: 'multiget_slice',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writer.field(LIST, 1).writeListHeader(STRING, args.keys.length);
    for (const element of args.keys) writer.writeBinary(element);
    writeColumnParent(writer.field(STRUCT, 2), args.column_parent);
    writeSlicePredicate(writer.field(STRUCT, 3), args.predicate);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0d_0000)
        success = reader.readPairs(
          STRING,
          LIST,
          (reader) => reader.readBinary(),
          (reader) => new LazyList(reader, usualColumnOrSuperColumn, readColumnOrSuperColumn),
        );
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of multiget_slice');
  },
};

export interface MultigetCountArgs {
  readonly keys: ReadonlyArray<Buffer>;
  readonly column_parent: ColumnParent;
  readonly predicate: SlicePredicate;
  readonly consistency_level: ConsistencyLevel;
}

/** The number of entries in the same slice of several rows. */
const multiget_count: Method<MultigetCountArgs, Array<[Buffer, number]>> = {
  name: 'multiget_count',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writer.field(LIST, 1).writeListHeader(STRING, args.keys.length);
    for (const element of args.keys) writer.writeBinary(element);
    writeColumnParent(writer.field(STRUCT, 2), args.column_parent);
    writeSlicePredicate(writer.field(STRUCT, 3), args.predicate);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0d_0000)
        success = reader.readPairs(
          STRING,
          I32,
          (reader) => reader.readBinary(),
          (reader) => reader.readI32(),
        );
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of multiget_count');
  },
};

export interface GetRangeSlicesArgs {
  readonly column_parent: ColumnParent;
  readonly predicate: SlicePredicate;
  readonly range: KeyRange;
  readonly consistency_level: ConsistencyLevel;
}

/** Rows in token order. Those with nothing selected come too, and use up the count. */
const get_range_slices: Method<GetRangeSlicesArgs, Array<DecodedKeySlice>> = {
  name: 'get_range_slices',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writeColumnParent(writer.field(STRUCT, 1), args.column_parent);
    writeSlicePredicate(writer.field(STRUCT, 2), args.predicate);
    writeKeyRange(writer.field(STRUCT, 3), args.range);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readKeySlice);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get_range_slices');
  },
};

export interface GetPagedSliceArgs {
  readonly column_family: string;
  readonly range: KeyRange;
  readonly start_column: Buffer;
  readonly consistency_level: ConsistencyLevel;
}

/** Rows in token order, the first of them from `start_column` on. */
const get_paged_slice: Method<GetPagedSliceArgs, Array<DecodedKeySlice>> = {
  name: 'get_paged_slice',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.column_family);
    writeKeyRange(writer.field(STRUCT, 2), args.range);
    writer.field(STRING, 3).writeBinary(args.start_column);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readKeySlice);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get_paged_slice');
  },
};

export interface GetIndexedSlicesArgs {
  readonly column_parent: ColumnParent;
  readonly index_clause: IndexClause;
  readonly column_predicate: SlicePredicate;
  readonly consistency_level: ConsistencyLevel;
}

/** Rows found through a secondary index. */
const get_indexed_slices: Method<GetIndexedSlicesArgs, Array<DecodedKeySlice>> = {
  name: 'get_indexed_slices',
  flags: { singleLevel: true },
  writeArgs(writer, args) {
    writeColumnParent(writer.field(STRUCT, 1), args.column_parent);
    writeIndexClause(writer.field(STRUCT, 2), args.index_clause);
    writeSlicePredicate(writer.field(STRUCT, 3), args.column_predicate);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readKeySlice);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of get_indexed_slices');
  },
};

export interface InsertArgs {
  readonly key: Buffer;
  readonly column_parent: ColumnParent;
  readonly column: Column;
  readonly consistency_level: ConsistencyLevel;
}

/** Writes one column. */
const insert: Method<InsertArgs, void> = {
  name: 'insert',
  flags: { mutates: true, singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnParent(writer.field(STRUCT, 2), args.column_parent);
    writeColumn(writer.field(STRUCT, 3), args.column);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface AddArgs {
  readonly key: Buffer;
  readonly column_parent: ColumnParent;
  readonly column: CounterColumn;
  readonly consistency_level: ConsistencyLevel;
}

/** Adds to one counter. */
const add: Method<AddArgs, void> = {
  name: 'add',
  flags: { mutates: true, singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnParent(writer.field(STRUCT, 2), args.column_parent);
    writeCounterColumn(writer.field(STRUCT, 3), args.column);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface CasArgs {
  readonly key: Buffer;
  readonly column_family: string;
  readonly expected: ReadonlyArray<Column>;
  readonly updates: ReadonlyArray<Column>;
  readonly serial_consistency_level: ConsistencyLevel;
  readonly commit_consistency_level: ConsistencyLevel;
}

/** Writes the updates if every expected column exists with the given value. */
const cas: Method<CasArgs, DecodedCASResult> = {
  name: 'cas',
  flags: { mutates: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writer.field(STRING, 2).writeString(args.column_family);
    writer.field(LIST, 3).writeListHeader(STRUCT, args.expected.length);
    for (const element of args.expected) writeColumn(writer, element);
    writer.field(LIST, 4).writeListHeader(STRUCT, args.updates.length);
    for (const element of args.updates) writeColumn(writer, element);
    writer.field(I32, 5).writeI32(args.serial_consistency_level);
    writer.field(I32, 6).writeI32(args.commit_consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCASResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of cas');
  },
};

export interface RemoveArgs {
  readonly key: Buffer;
  readonly column_path: ColumnPath;
  readonly timestamp: bigint;
  readonly consistency_level: ConsistencyLevel;
}

/** Deletes a column, a super column or a row. */
const remove: Method<RemoveArgs, void> = {
  name: 'remove',
  flags: { mutates: true, singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnPath(writer.field(STRUCT, 2), args.column_path);
    writer.field(I64, 3).writeI64(args.timestamp);
    writer.field(I32, 4).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface RemoveCounterArgs {
  readonly key: Buffer;
  readonly path: ColumnPath;
  readonly consistency_level: ConsistencyLevel;
}

/** Deletes counters, which can never be used again. */
const remove_counter: Method<RemoveCounterArgs, void> = {
  name: 'remove_counter',
  flags: { mutates: true, singleLevel: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.key);
    writeColumnPath(writer.field(STRUCT, 2), args.path);
    writer.field(I32, 3).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface BatchMutateArgs {
  readonly mutation_map: Elements;
  readonly consistency_level: ConsistencyLevel;
}

/** Mutations by key and family, applied row by row. Of two equal keys, only the last counts. */
const batch_mutate: Method<BatchMutateArgs, void> = {
  name: 'batch_mutate',
  flags: { mutates: true, singleLevel: true },
  writeArgs(writer, args) {
    writer.field(MAP, 1).writeMapHeader(STRING, MAP, args.mutation_map.length);
    args.mutation_map.writeTo(writer);
    writer.field(I32, 2).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface AtomicBatchMutateArgs {
  readonly mutation_map: Elements;
  readonly consistency_level: ConsistencyLevel;
}

/** The same through the batch log, so that all rows are applied in the end. It refuses counters. */
const atomic_batch_mutate: Method<AtomicBatchMutateArgs, void> = {
  name: 'atomic_batch_mutate',
  flags: { mutates: true },
  writeArgs(writer, args) {
    writer.field(MAP, 1).writeMapHeader(STRING, MAP, args.mutation_map.length);
    args.mutation_map.writeTo(writer);
    writer.field(I32, 2).writeI32(args.consistency_level);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface TruncateArgs {
  readonly cfname: string;
}

/** Empties a family on every node. */
const truncate: Method<TruncateArgs, void> = {
  name: 'truncate',
  flags: { mutates: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.cfname);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else reader.skipField(tag);
    }
  },
};

/** The version of this API. */
const describe_version: Method<object | void, string> = {
  name: 'describe_version',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_version');
  },
};

/** The cluster's name. */
const describe_cluster_name: Method<object | void, string> = {
  name: 'describe_cluster_name',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_cluster_name');
  },
};

/** The partitioner's class name. */
const describe_partitioner: Method<object | void, string> = {
  name: 'describe_partitioner',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_partitioner');
  },
};

/** The snitch's class name. */
const describe_snitch: Method<object | void, string> = {
  name: 'describe_snitch',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_snitch');
  },
};

export interface DescribeRingArgs {
  readonly keyspace: string;
}

/** The token ranges and their replicas, unsorted. */
const describe_ring: Method<DescribeRingArgs, Array<TokenRange>> = {
  name: 'describe_ring',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.keyspace);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readTokenRange);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_ring');
  },
};

export interface DescribeLocalRingArgs {
  readonly keyspace: string;
}

/** The same, with only the replicas in this node's datacenter. */
const describe_local_ring: Method<DescribeLocalRingArgs, Array<TokenRange>> = {
  name: 'describe_local_ring',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.keyspace);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readTokenRange);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_local_ring');
  },
};

/** The listen address of each token's owner. */
const describe_token_map: Method<object | void, ReadonlyMap<string, string>> = {
  name: 'describe_token_map',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0d_0000)
        success = new Map(
          reader.readPairs(
            STRING,
            STRING,
            (reader) => reader.readString(),
            (reader) => reader.readString(),
          ),
        );
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_token_map');
  },
};

export interface DescribeSplitsArgs {
  readonly cfName: string;
  readonly start_token: string;
  readonly end_token: string;
  readonly keys_per_split: number;
}

/** Tokens that cut a range into pieces, both ends included. */
const describe_splits: Method<DescribeSplitsArgs, Array<string>> = {
  name: 'describe_splits',
  flags: { untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.cfName);
    writer.field(STRING, 2).writeString(args.start_token);
    writer.field(STRING, 3).writeString(args.end_token);
    writer.field(I32, 4).writeI32(args.keys_per_split);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRING, (reader) => reader.readString());
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_splits');
  },
};

export interface DescribeSplitsExArgs {
  readonly cfName: string;
  readonly start_token: string;
  readonly end_token: string;
  readonly keys_per_split: number;
}

/** Pieces of a range, estimated from this node's own data. */
const describe_splits_ex: Method<DescribeSplitsExArgs, Array<CfSplit>> = {
  name: 'describe_splits_ex',
  flags: { untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.cfName);
    writer.field(STRING, 2).writeString(args.start_token);
    writer.field(STRING, 3).writeString(args.end_token);
    writer.field(I32, 4).writeI32(args.keys_per_split);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readCfSplit);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_splits_ex');
  },
};

/** Listen addresses by schema version. Silent nodes are under `UNREACHABLE`. */
const describe_schema_versions: Method<object | void, ReadonlyMap<string, Array<string>>> = {
  name: 'describe_schema_versions',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0d_0000)
        success = new Map(
          reader.readPairs(
            STRING,
            LIST,
            (reader) => reader.readString(),
            (reader) => reader.readList(STRING, (reader) => reader.readString()),
          ),
        );
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_schema_versions');
  },
};

export interface DescribeKeyspaceArgs {
  readonly keyspace: string;
}

/** A keyspace with its column families, without its CQL3 tables. */
const describe_keyspace: Method<DescribeKeyspaceArgs, KsDef> = {
  name: 'describe_keyspace',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.keyspace);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readKsDef(reader);
      else if (tag === 0x0c_0001) throw readNotFoundException(reader);
      else if (tag === 0x0c_0002) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_keyspace');
  },
};

/** The same for all keyspaces. */
const describe_keyspaces: Method<object | void, Array<KsDef>> = {
  name: 'describe_keyspaces',
  flags: { keyspaceFree: true, untraced: true },
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0f_0000) success = reader.readList(STRUCT, readKsDef);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of describe_keyspaces');
  },
};

export interface SystemAddKeyspaceArgs {
  readonly ks_def: KsDef;
}

/** Like every schema change, it gives this node's new schema version and waits for no other node. */
const system_add_keyspace: Method<SystemAddKeyspaceArgs, string> = {
  name: 'system_add_keyspace',
  flags: { keyspaceFree: true, untraced: true, mutates: true },
  writeArgs(writer, args) {
    writeKsDef(writer.field(STRUCT, 1), args.ks_def);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of system_add_keyspace');
  },
};

export interface SystemUpdateKeyspaceArgs {
  readonly ks_def: KsDef;
}

/** Replaces a keyspace's settings. `cf_defs` must be empty. */
const system_update_keyspace: Method<SystemUpdateKeyspaceArgs, string> = {
  name: 'system_update_keyspace',
  flags: { keyspaceFree: true, untraced: true, mutates: true },
  writeArgs(writer, args) {
    writeKsDef(writer.field(STRUCT, 1), args.ks_def);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of system_update_keyspace');
  },
};

export interface SystemDropKeyspaceArgs {
  readonly keyspace: string;
}

/** Drops a keyspace and its data. */
const system_drop_keyspace: Method<SystemDropKeyspaceArgs, string> = {
  name: 'system_drop_keyspace',
  flags: { keyspaceFree: true, untraced: true, mutates: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.keyspace);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of system_drop_keyspace');
  },
};

export interface SystemAddColumnFamilyArgs {
  readonly cf_def: CfDef;
}

/** Creates a family. */
const system_add_column_family: Method<SystemAddColumnFamilyArgs, string> = {
  name: 'system_add_column_family',
  flags: { untraced: true, mutates: true },
  writeArgs(writer, args) {
    writeCfDef(writer.field(STRUCT, 1), args.cf_def);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of system_add_column_family');
  },
};

export interface SystemUpdateColumnFamilyArgs {
  readonly cf_def: CfDef;
}

/** Replaces a family's definition. */
const system_update_column_family: Method<SystemUpdateColumnFamilyArgs, string> = {
  name: 'system_update_column_family',
  flags: { untraced: true, mutates: true },
  writeArgs(writer, args) {
    writeCfDef(writer.field(STRUCT, 1), args.cf_def);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of system_update_column_family');
  },
};

export interface SystemDropColumnFamilyArgs {
  readonly column_family: string;
}

/** Drops a family of this connection's keyspace. */
const system_drop_column_family: Method<SystemDropColumnFamilyArgs, string> = {
  name: 'system_drop_column_family',
  flags: { untraced: true, mutates: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.column_family);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readString();
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of system_drop_column_family');
  },
};

/** Traces this connection's next data call, and gives the trace's session id. */
const trace_next_query: Method<object | void, Buffer> = {
  name: 'trace_next_query',
  flags: {},
  writeArgs(writer) {
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0000) success = reader.readBinary();
      else reader.skipField(tag);
    }
    return success ?? missing('the result of trace_next_query');
  },
};

export interface ExecuteCql3QueryArgs {
  readonly query: Buffer;
  readonly compression: Compression;
  readonly consistency: ConsistencyLevel;
}

/** Runs a statement without bound values. */
const execute_cql3_query: Method<ExecuteCql3QueryArgs, DecodedCqlResult> = {
  name: 'execute_cql3_query',
  flags: {},
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.query);
    writer.field(I32, 2).writeI32(args.compression);
    writer.field(I32, 3).writeI32(args.consistency);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCqlResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else if (tag === 0x0c_0004) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of execute_cql3_query');
  },
};

export interface PrepareCql3QueryArgs {
  readonly query: Buffer;
  readonly compression: Compression;
}

/** Prepares a statement on this node. */
const prepare_cql3_query: Method<PrepareCql3QueryArgs, CqlPreparedResult> = {
  name: 'prepare_cql3_query',
  flags: { untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.query);
    writer.field(I32, 2).writeI32(args.compression);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCqlPreparedResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of prepare_cql3_query');
  },
};

export interface ExecutePreparedCql3QueryArgs {
  readonly itemId: number;
  readonly values: ReadonlyArray<Buffer>;
  readonly consistency: ConsistencyLevel;
}

/** Runs a prepared statement. Null cannot be bound. */
const execute_prepared_cql3_query: Method<ExecutePreparedCql3QueryArgs, DecodedCqlResult> = {
  name: 'execute_prepared_cql3_query',
  flags: {},
  writeArgs(writer, args) {
    writer.field(I32, 1).writeI32(args.itemId);
    writer.field(LIST, 2).writeListHeader(STRING, args.values.length);
    for (const element of args.values) writer.writeBinary(element);
    writer.field(I32, 3).writeI32(args.consistency);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCqlResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else if (tag === 0x0c_0004) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of execute_prepared_cql3_query');
  },
};

export interface SetCqlVersionArgs {
  readonly version: string;
}

/** Has no effect any more. */
const set_cql_version: Method<SetCqlVersionArgs, void> = {
  name: 'set_cql_version',
  flags: { untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeString(args.version);
    writer.writeStop();
  },
  readResult(reader) {
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
  },
};

export interface ExecuteCqlQueryArgs {
  readonly query: Buffer;
  readonly compression: Compression;
}

/** CQL2, which Cassandra 3 refuses. */
const execute_cql_query: Method<ExecuteCqlQueryArgs, DecodedCqlResult> = {
  name: 'execute_cql_query',
  flags: {},
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.query);
    writer.field(I32, 2).writeI32(args.compression);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCqlResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else if (tag === 0x0c_0004) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of execute_cql_query');
  },
};

export interface PrepareCqlQueryArgs {
  readonly query: Buffer;
  readonly compression: Compression;
}

/** CQL2, which Cassandra 3 refuses. */
const prepare_cql_query: Method<PrepareCqlQueryArgs, CqlPreparedResult> = {
  name: 'prepare_cql_query',
  flags: { untraced: true },
  writeArgs(writer, args) {
    writer.field(STRING, 1).writeBinary(args.query);
    writer.field(I32, 2).writeI32(args.compression);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCqlPreparedResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of prepare_cql_query');
  },
};

export interface ExecutePreparedCqlQueryArgs {
  readonly itemId: number;
  readonly values: ReadonlyArray<Buffer>;
}

/** CQL2, which Cassandra 3 refuses. */
const execute_prepared_cql_query: Method<ExecutePreparedCqlQueryArgs, DecodedCqlResult> = {
  name: 'execute_prepared_cql_query',
  flags: {},
  writeArgs(writer, args) {
    writer.field(I32, 1).writeI32(args.itemId);
    writer.field(LIST, 2).writeListHeader(STRING, args.values.length);
    for (const element of args.values) writer.writeBinary(element);
    writer.writeStop();
  },
  readResult(reader) {
    let success;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0c_0000) success = readCqlResult(reader);
      else if (tag === 0x0c_0001) throw readInvalidRequestException(reader);
      else if (tag === 0x0c_0002) throw readUnavailableException(reader);
      else if (tag === 0x0c_0003) throw readTimedOutException(reader);
      else if (tag === 0x0c_0004) throw readSchemaDisagreementException(reader);
      else reader.skipField(tag);
    }
    return success ?? missing('the result of execute_prepared_cql_query');
  },
};

export const Cassandra = {
  login,
  set_keyspace,
  get,
  get_slice,
  get_multi_slice,
  get_count,
  multiget_slice,
  multiget_count,
  get_range_slices,
  get_paged_slice,
  get_indexed_slices,
  insert,
  add,
  cas,
  remove,
  remove_counter,
  batch_mutate,
  atomic_batch_mutate,
  truncate,
  describe_version,
  describe_cluster_name,
  describe_partitioner,
  describe_snitch,
  describe_ring,
  describe_local_ring,
  describe_token_map,
  describe_splits,
  describe_splits_ex,
  describe_schema_versions,
  describe_keyspace,
  describe_keyspaces,
  system_add_keyspace,
  system_update_keyspace,
  system_drop_keyspace,
  system_add_column_family,
  system_update_column_family,
  system_drop_column_family,
  trace_next_query,
  execute_cql3_query,
  prepare_cql3_query,
  execute_prepared_cql3_query,
  set_cql_version,
  execute_cql_query,
  prepare_cql_query,
  execute_prepared_cql_query,
};
