// Generated from cassandra.thrift by `npm run generate`. Do not edit.

import type { ServedMethod } from '../lib/wire/method.js';
import { type Reader, missing } from '../lib/wire/reader.js';
import { BOOL, I32, LIST, MAP, STOP, STRING, STRUCT } from '../lib/wire/runtime.js';
import type { Writer } from '../lib/wire/writer.js';
import type {
  ConsistencyLevel,
  Compression,
  ColumnOrSuperColumn,
  ColumnParent,
  ColumnPath,
  SlicePredicate,
  ColumnSlice,
  IndexClause,
  KeyRange,
  KeySlice,
  Deletion,
  CASResult,
  AuthenticationRequest,
  TokenRange,
  CfSplit,
  ColumnDef,
  TriggerDef,
  KsDef,
  CqlResult,
  CqlPreparedResult,
} from './types.js';
import {
  readColumnParent,
  readColumnPath,
  readSlicePredicate,
  readColumnSlice,
  readIndexClause,
  readKeyRange,
  readDeletion,
  readAuthenticationRequest,
  readColumnDef,
  readTriggerDef,
} from './readers.js';
import {
  writeColumnOrSuperColumn,
  writeKeySlice,
  writeCASResult,
  writeTokenRange,
  writeCfSplit,
  writeKsDef,
  writeCqlResult,
  writeCqlPreparedResult,
} from './writers.js';
import {
  InvalidRequestException,
  NotFoundException,
  UnavailableException,
  TimedOutException,
  AuthenticationException,
  AuthorizationException,
  SchemaDisagreementException,
} from './exceptions.js';

/** A `Column` of a request, with every field as the client sent it. */
export interface PlainColumn {
  readonly name: Buffer;
  readonly value?: Buffer;
  readonly timestamp?: bigint;
  readonly ttl?: number;
}

export function readPlainColumn(reader: Reader): PlainColumn {
  let name, value, timestamp, ttl;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) name = reader.readBinary();
    else if (tag === 0x0b_0002) value = reader.readBinary();
    else if (tag === 0x0a_0003) timestamp = reader.readI64();
    else if (tag === 0x08_0004) ttl = reader.readI32();
    else reader.skipField(tag);
  }
  return { name: name ?? missing('Column.name'), value, timestamp, ttl };
}

/** A `SuperColumn` of a request, with every field as the client sent it. */
export interface PlainSuperColumn {
  readonly name: Buffer;
  readonly columns: ReadonlyArray<PlainColumn>;
}

export function readPlainSuperColumn(reader: Reader): PlainSuperColumn {
  let name, columns;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) name = reader.readBinary();
    else if (tag === 0x0f_0002) columns = reader.readList(STRUCT, readPlainColumn);
    else reader.skipField(tag);
  }
  return { name: name ?? missing('SuperColumn.name'), columns: columns ?? missing('SuperColumn.columns') };
}

/** A `CounterColumn` of a request, with every field as the client sent it. */
export interface PlainCounterColumn {
  readonly name: Buffer;
  readonly value: bigint;
}

export function readPlainCounterColumn(reader: Reader): PlainCounterColumn {
  let name, value;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) name = reader.readBinary();
    else if (tag === 0x0a_0002) value = reader.readI64();
    else reader.skipField(tag);
  }
  return { name: name ?? missing('CounterColumn.name'), value: value ?? missing('CounterColumn.value') };
}

/** A `CounterSuperColumn` of a request, with every field as the client sent it. */
export interface PlainCounterSuperColumn {
  readonly name: Buffer;
  readonly columns: ReadonlyArray<PlainCounterColumn>;
}

export function readPlainCounterSuperColumn(reader: Reader): PlainCounterSuperColumn {
  let name, columns;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) name = reader.readBinary();
    else if (tag === 0x0f_0002) columns = reader.readList(STRUCT, readPlainCounterColumn);
    else reader.skipField(tag);
  }
  return {
    name: name ?? missing('CounterSuperColumn.name'),
    columns: columns ?? missing('CounterSuperColumn.columns'),
  };
}

/** A `ColumnOrSuperColumn` of a request, with every field as the client sent it. */
export interface PlainColumnOrSuperColumn {
  readonly column?: PlainColumn;
  readonly super_column?: PlainSuperColumn;
  readonly counter_column?: PlainCounterColumn;
  readonly counter_super_column?: PlainCounterSuperColumn;
}

export function readPlainColumnOrSuperColumn(reader: Reader): PlainColumnOrSuperColumn {
  let column, super_column, counter_column, counter_super_column;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0c_0001) column = readPlainColumn(reader);
    else if (tag === 0x0c_0002) super_column = readPlainSuperColumn(reader);
    else if (tag === 0x0c_0003) counter_column = readPlainCounterColumn(reader);
    else if (tag === 0x0c_0004) counter_super_column = readPlainCounterSuperColumn(reader);
    else reader.skipField(tag);
  }
  return { column, super_column, counter_column, counter_super_column };
}

/** A `MultiSliceRequest` of a request, with every field as the client sent it. */
export interface PlainMultiSliceRequest {
  readonly key?: Buffer;
  readonly column_parent?: ColumnParent;
  readonly column_slices?: ReadonlyArray<ColumnSlice>;
  readonly reversed?: boolean;
  readonly count?: number;
  readonly consistency_level?: ConsistencyLevel;
}

export function readPlainMultiSliceRequest(reader: Reader): PlainMultiSliceRequest {
  let key, column_parent, column_slices, reversed, count, consistency_level;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) key = reader.readBinary();
    else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
    else if (tag === 0x0f_0003) column_slices = reader.readList(STRUCT, readColumnSlice);
    else if (tag === 0x02_0004) reversed = reader.readBool();
    else if (tag === 0x08_0005) count = reader.readI32();
    else if (tag === 0x08_0006) consistency_level = reader.readI32() as ConsistencyLevel;
    else reader.skipField(tag);
  }
  return { key, column_parent, column_slices, reversed, count, consistency_level };
}

/** A `Mutation` of a request, with every field as the client sent it. */
export interface PlainMutation {
  readonly column_or_supercolumn?: PlainColumnOrSuperColumn;
  readonly deletion?: Deletion;
}

export function readPlainMutation(reader: Reader): PlainMutation {
  let column_or_supercolumn, deletion;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0c_0001) column_or_supercolumn = readPlainColumnOrSuperColumn(reader);
    else if (tag === 0x0c_0002) deletion = readDeletion(reader);
    else reader.skipField(tag);
  }
  return { column_or_supercolumn, deletion };
}

/** A `CfDef` of a request, with every field as the client sent it. */
export interface PlainCfDef {
  readonly keyspace: string;
  readonly name: string;
  readonly column_type?: string;
  readonly comparator_type?: string;
  readonly subcomparator_type?: string;
  readonly comment?: string;
  readonly row_cache_size?: number;
  readonly key_cache_size?: number;
  readonly read_repair_chance?: number;
  readonly column_metadata?: ReadonlyArray<ColumnDef>;
  readonly gc_grace_seconds?: number;
  readonly default_validation_class?: string;
  readonly id?: number;
  readonly min_compaction_threshold?: number;
  readonly max_compaction_threshold?: number;
  readonly row_cache_save_period_in_seconds?: number;
  readonly key_cache_save_period_in_seconds?: number;
  readonly memtable_flush_after_mins?: number;
  readonly memtable_throughput_in_mb?: number;
  readonly memtable_operations_in_millions?: number;
  readonly replicate_on_write?: boolean;
  readonly merge_shards_chance?: number;
  readonly key_validation_class?: string;
  readonly row_cache_provider?: string;
  readonly key_alias?: Buffer;
  readonly compaction_strategy?: string;
  readonly compaction_strategy_options?: ReadonlyMap<string, string>;
  readonly row_cache_keys_to_save?: number;
  readonly compression_options?: ReadonlyMap<string, string>;
  readonly bloom_filter_fp_chance?: number;
  readonly caching?: string;
  readonly dclocal_read_repair_chance?: number;
  readonly populate_io_cache_on_flush?: boolean;
  readonly memtable_flush_period_in_ms?: number;
  readonly default_time_to_live?: number;
  readonly index_interval?: number;
  readonly speculative_retry?: string;
  readonly triggers?: ReadonlyArray<TriggerDef>;
  readonly cells_per_row_to_cache?: string;
  readonly min_index_interval?: number;
  readonly max_index_interval?: number;
}

export function readPlainCfDef(reader: Reader): PlainCfDef {
  let keyspace,
    name,
    column_type,
    comparator_type,
    subcomparator_type,
    comment,
    row_cache_size,
    key_cache_size,
    read_repair_chance,
    column_metadata,
    gc_grace_seconds,
    default_validation_class,
    id,
    min_compaction_threshold,
    max_compaction_threshold,
    row_cache_save_period_in_seconds,
    key_cache_save_period_in_seconds,
    memtable_flush_after_mins,
    memtable_throughput_in_mb,
    memtable_operations_in_millions,
    replicate_on_write,
    merge_shards_chance,
    key_validation_class,
    row_cache_provider,
    key_alias,
    compaction_strategy,
    compaction_strategy_options,
    row_cache_keys_to_save,
    compression_options,
    bloom_filter_fp_chance,
    caching,
    dclocal_read_repair_chance,
    populate_io_cache_on_flush,
    memtable_flush_period_in_ms,
    default_time_to_live,
    index_interval,
    speculative_retry,
    triggers,
    cells_per_row_to_cache,
    min_index_interval,
    max_index_interval;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) keyspace = reader.readString();
    else if (tag === 0x0b_0002) name = reader.readString();
    else if (tag === 0x0b_0003) column_type = reader.readString();
    else if (tag === 0x0b_0005) comparator_type = reader.readString();
    else if (tag === 0x0b_0006) subcomparator_type = reader.readString();
    else if (tag === 0x0b_0008) comment = reader.readString();
    else if (tag === 0x04_0009) row_cache_size = reader.readDouble();
    else if (tag === 0x04_000b) key_cache_size = reader.readDouble();
    else if (tag === 0x04_000c) read_repair_chance = reader.readDouble();
    else if (tag === 0x0f_000d) column_metadata = reader.readList(STRUCT, readColumnDef);
    else if (tag === 0x08_000e) gc_grace_seconds = reader.readI32();
    else if (tag === 0x0b_000f) default_validation_class = reader.readString();
    else if (tag === 0x08_0010) id = reader.readI32();
    else if (tag === 0x08_0011) min_compaction_threshold = reader.readI32();
    else if (tag === 0x08_0012) max_compaction_threshold = reader.readI32();
    else if (tag === 0x08_0013) row_cache_save_period_in_seconds = reader.readI32();
    else if (tag === 0x08_0014) key_cache_save_period_in_seconds = reader.readI32();
    else if (tag === 0x08_0015) memtable_flush_after_mins = reader.readI32();
    else if (tag === 0x08_0016) memtable_throughput_in_mb = reader.readI32();
    else if (tag === 0x04_0017) memtable_operations_in_millions = reader.readDouble();
    else if (tag === 0x02_0018) replicate_on_write = reader.readBool();
    else if (tag === 0x04_0019) merge_shards_chance = reader.readDouble();
    else if (tag === 0x0b_001a) key_validation_class = reader.readString();
    else if (tag === 0x0b_001b) row_cache_provider = reader.readString();
    else if (tag === 0x0b_001c) key_alias = reader.readBinary();
    else if (tag === 0x0b_001d) compaction_strategy = reader.readString();
    else if (tag === 0x0d_001e)
      compaction_strategy_options = new Map(
        reader.readPairs(
          STRING,
          STRING,
          (reader) => reader.readString(),
          (reader) => reader.readString(),
        ),
      );
    else if (tag === 0x08_001f) row_cache_keys_to_save = reader.readI32();
    else if (tag === 0x0d_0020)
      compression_options = new Map(
        reader.readPairs(
          STRING,
          STRING,
          (reader) => reader.readString(),
          (reader) => reader.readString(),
        ),
      );
    else if (tag === 0x04_0021) bloom_filter_fp_chance = reader.readDouble();
    else if (tag === 0x0b_0022) caching = reader.readString();
    else if (tag === 0x04_0025) dclocal_read_repair_chance = reader.readDouble();
    else if (tag === 0x02_0026) populate_io_cache_on_flush = reader.readBool();
    else if (tag === 0x08_0027) memtable_flush_period_in_ms = reader.readI32();
    else if (tag === 0x08_0028) default_time_to_live = reader.readI32();
    else if (tag === 0x08_0029) index_interval = reader.readI32();
    else if (tag === 0x0b_002a) speculative_retry = reader.readString();
    else if (tag === 0x0f_002b) triggers = reader.readList(STRUCT, readTriggerDef);
    else if (tag === 0x0b_002c) cells_per_row_to_cache = reader.readString();
    else if (tag === 0x08_002d) min_index_interval = reader.readI32();
    else if (tag === 0x08_002e) max_index_interval = reader.readI32();
    else reader.skipField(tag);
  }
  return {
    keyspace: keyspace ?? missing('CfDef.keyspace'),
    name: name ?? missing('CfDef.name'),
    column_type,
    comparator_type,
    subcomparator_type,
    comment,
    row_cache_size,
    key_cache_size,
    read_repair_chance,
    column_metadata,
    gc_grace_seconds,
    default_validation_class,
    id,
    min_compaction_threshold,
    max_compaction_threshold,
    row_cache_save_period_in_seconds,
    key_cache_save_period_in_seconds,
    memtable_flush_after_mins,
    memtable_throughput_in_mb,
    memtable_operations_in_millions,
    replicate_on_write,
    merge_shards_chance,
    key_validation_class,
    row_cache_provider,
    key_alias,
    compaction_strategy,
    compaction_strategy_options,
    row_cache_keys_to_save,
    compression_options,
    bloom_filter_fp_chance,
    caching,
    dclocal_read_repair_chance,
    populate_io_cache_on_flush,
    memtable_flush_period_in_ms,
    default_time_to_live,
    index_interval,
    speculative_retry,
    triggers,
    cells_per_row_to_cache,
    min_index_interval,
    max_index_interval,
  };
}

/** A `KsDef` of a request, with every field as the client sent it. */
export interface PlainKsDef {
  readonly name: string;
  readonly strategy_class: string;
  readonly strategy_options?: ReadonlyMap<string, string>;
  readonly replication_factor?: number;
  readonly cf_defs: ReadonlyArray<PlainCfDef>;
  readonly durable_writes?: boolean;
}

export function readPlainKsDef(reader: Reader): PlainKsDef {
  let name, strategy_class, strategy_options, replication_factor, cf_defs, durable_writes;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) name = reader.readString();
    else if (tag === 0x0b_0002) strategy_class = reader.readString();
    else if (tag === 0x0d_0003)
      strategy_options = new Map(
        reader.readPairs(
          STRING,
          STRING,
          (reader) => reader.readString(),
          (reader) => reader.readString(),
        ),
      );
    else if (tag === 0x08_0004) replication_factor = reader.readI32();
    else if (tag === 0x0f_0005) cf_defs = reader.readList(STRUCT, readPlainCfDef);
    else if (tag === 0x02_0006) durable_writes = reader.readBool();
    else reader.skipField(tag);
  }
  return {
    name: name ?? missing('KsDef.name'),
    strategy_class: strategy_class ?? missing('KsDef.strategy_class'),
    strategy_options,
    replication_factor,
    cf_defs: cf_defs ?? missing('KsDef.cf_defs'),
    durable_writes,
  };
}

export function writeInvalidRequestException(writer: Writer, value: InvalidRequestException): void {
  writer.field(STRING, 1).writeString(value.why);
  writer.writeStop();
}

export function writeNotFoundException(writer: Writer, _value: NotFoundException): void {
  writer.writeStop();
}

export function writeUnavailableException(writer: Writer, _value: UnavailableException): void {
  writer.writeStop();
}

export function writeTimedOutException(writer: Writer, value: TimedOutException): void {
  if (value.acknowledged_by !== undefined) writer.field(I32, 1).writeI32(value.acknowledged_by);
  if (value.acknowledged_by_batchlog !== undefined) writer.field(BOOL, 2).writeBool(value.acknowledged_by_batchlog);
  if (value.paxos_in_progress !== undefined) writer.field(BOOL, 3).writeBool(value.paxos_in_progress);
  writer.writeStop();
}

export function writeAuthenticationException(writer: Writer, value: AuthenticationException): void {
  writer.field(STRING, 1).writeString(value.why);
  writer.writeStop();
}

export function writeAuthorizationException(writer: Writer, value: AuthorizationException): void {
  writer.field(STRING, 1).writeString(value.why);
  writer.writeStop();
}

export function writeSchemaDisagreementException(writer: Writer, _value: SchemaDisagreementException): void {
  writer.writeStop();
}

/** The arguments of each method. */
export interface ServedArgs {
  login: {
    readonly auth_request: AuthenticationRequest;
  };
  set_keyspace: {
    readonly keyspace: string;
  };
  get: {
    readonly key: Buffer;
    readonly column_path: ColumnPath;
    readonly consistency_level: ConsistencyLevel;
  };
  get_slice: {
    readonly key: Buffer;
    readonly column_parent: ColumnParent;
    readonly predicate: SlicePredicate;
    readonly consistency_level: ConsistencyLevel;
  };
  get_multi_slice: {
    readonly request: PlainMultiSliceRequest;
  };
  get_count: {
    readonly key: Buffer;
    readonly column_parent: ColumnParent;
    readonly predicate: SlicePredicate;
    readonly consistency_level: ConsistencyLevel;
  };
  multiget_slice: {
    readonly keys: ReadonlyArray<Buffer>;
    readonly column_parent: ColumnParent;
    readonly predicate: SlicePredicate;
    readonly consistency_level: ConsistencyLevel;
  };
  multiget_count: {
    readonly keys: ReadonlyArray<Buffer>;
    readonly column_parent: ColumnParent;
    readonly predicate: SlicePredicate;
    readonly consistency_level: ConsistencyLevel;
  };
  get_range_slices: {
    readonly column_parent: ColumnParent;
    readonly predicate: SlicePredicate;
    readonly range: KeyRange;
    readonly consistency_level: ConsistencyLevel;
  };
  get_paged_slice: {
    readonly column_family: string;
    readonly range: KeyRange;
    readonly start_column: Buffer;
    readonly consistency_level: ConsistencyLevel;
  };
  get_indexed_slices: {
    readonly column_parent: ColumnParent;
    readonly index_clause: IndexClause;
    readonly column_predicate: SlicePredicate;
    readonly consistency_level: ConsistencyLevel;
  };
  insert: {
    readonly key: Buffer;
    readonly column_parent: ColumnParent;
    readonly column: PlainColumn;
    readonly consistency_level: ConsistencyLevel;
  };
  add: {
    readonly key: Buffer;
    readonly column_parent: ColumnParent;
    readonly column: PlainCounterColumn;
    readonly consistency_level: ConsistencyLevel;
  };
  cas: {
    readonly key: Buffer;
    readonly column_family: string;
    readonly expected: ReadonlyArray<PlainColumn>;
    readonly updates: ReadonlyArray<PlainColumn>;
    readonly serial_consistency_level: ConsistencyLevel;
    readonly commit_consistency_level: ConsistencyLevel;
  };
  remove: {
    readonly key: Buffer;
    readonly column_path: ColumnPath;
    readonly timestamp: bigint;
    readonly consistency_level: ConsistencyLevel;
  };
  remove_counter: {
    readonly key: Buffer;
    readonly path: ColumnPath;
    readonly consistency_level: ConsistencyLevel;
  };
  batch_mutate: {
    readonly mutation_map: ReadonlyArray<readonly [Buffer, ReadonlyMap<string, ReadonlyArray<PlainMutation>>]>;
    readonly consistency_level: ConsistencyLevel;
  };
  atomic_batch_mutate: {
    readonly mutation_map: ReadonlyArray<readonly [Buffer, ReadonlyMap<string, ReadonlyArray<PlainMutation>>]>;
    readonly consistency_level: ConsistencyLevel;
  };
  truncate: {
    readonly cfname: string;
  };
  describe_version: object;
  describe_cluster_name: object;
  describe_partitioner: object;
  describe_snitch: object;
  describe_ring: {
    readonly keyspace: string;
  };
  describe_local_ring: {
    readonly keyspace: string;
  };
  describe_token_map: object;
  describe_splits: {
    readonly cfName: string;
    readonly start_token: string;
    readonly end_token: string;
    readonly keys_per_split: number;
  };
  describe_splits_ex: {
    readonly cfName: string;
    readonly start_token: string;
    readonly end_token: string;
    readonly keys_per_split: number;
  };
  describe_schema_versions: object;
  describe_keyspace: {
    readonly keyspace: string;
  };
  describe_keyspaces: object;
  system_add_keyspace: {
    readonly ks_def: PlainKsDef;
  };
  system_update_keyspace: {
    readonly ks_def: PlainKsDef;
  };
  system_drop_keyspace: {
    readonly keyspace: string;
  };
  system_add_column_family: {
    readonly cf_def: PlainCfDef;
  };
  system_update_column_family: {
    readonly cf_def: PlainCfDef;
  };
  system_drop_column_family: {
    readonly column_family: string;
  };
  trace_next_query: object;
  execute_cql3_query: {
    readonly query: Buffer;
    readonly compression: Compression;
    readonly consistency: ConsistencyLevel;
  };
  prepare_cql3_query: {
    readonly query: Buffer;
    readonly compression: Compression;
  };
  execute_prepared_cql3_query: {
    readonly itemId: number;
    readonly values: ReadonlyArray<Buffer>;
    readonly consistency: ConsistencyLevel;
  };
  set_cql_version: {
    readonly version: string;
  };
  execute_cql_query: {
    readonly query: Buffer;
    readonly compression: Compression;
  };
  prepare_cql_query: {
    readonly query: Buffer;
    readonly compression: Compression;
  };
  execute_prepared_cql_query: {
    readonly itemId: number;
    readonly values: ReadonlyArray<Buffer>;
  };
}

/** The result of each method. */
export interface ServedResults {
  login: void;
  set_keyspace: void;
  get: ColumnOrSuperColumn;
  get_slice: ReadonlyArray<ColumnOrSuperColumn>;
  get_multi_slice: ReadonlyArray<ColumnOrSuperColumn>;
  get_count: number;
  multiget_slice: ReadonlyArray<readonly [Buffer, ReadonlyArray<ColumnOrSuperColumn>]>;
  multiget_count: ReadonlyArray<readonly [Buffer, number]>;
  get_range_slices: ReadonlyArray<KeySlice>;
  get_paged_slice: ReadonlyArray<KeySlice>;
  get_indexed_slices: ReadonlyArray<KeySlice>;
  insert: void;
  add: void;
  cas: CASResult;
  remove: void;
  remove_counter: void;
  batch_mutate: void;
  atomic_batch_mutate: void;
  truncate: void;
  describe_version: string;
  describe_cluster_name: string;
  describe_partitioner: string;
  describe_snitch: string;
  describe_ring: ReadonlyArray<TokenRange>;
  describe_local_ring: ReadonlyArray<TokenRange>;
  describe_token_map: ReadonlyMap<string, string>;
  describe_splits: ReadonlyArray<string>;
  describe_splits_ex: ReadonlyArray<CfSplit>;
  describe_schema_versions: ReadonlyMap<string, ReadonlyArray<string>>;
  describe_keyspace: KsDef;
  describe_keyspaces: ReadonlyArray<KsDef>;
  system_add_keyspace: string;
  system_update_keyspace: string;
  system_drop_keyspace: string;
  system_add_column_family: string;
  system_update_column_family: string;
  system_drop_column_family: string;
  trace_next_query: Buffer;
  execute_cql3_query: CqlResult;
  prepare_cql3_query: CqlPreparedResult;
  execute_prepared_cql3_query: CqlResult;
  set_cql_version: void;
  execute_cql_query: CqlResult;
  prepare_cql_query: CqlPreparedResult;
  execute_prepared_cql_query: CqlResult;
}

export const SERVED_METHODS: {
  readonly [Name in keyof ServedArgs]: ServedMethod<ServedArgs[Name], ServedResults[Name]>;
} = {
  login: {
    readArgs(reader) {
      let auth_request;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) auth_request = readAuthenticationRequest(reader);
        else reader.skipField(tag);
      }
      return { auth_request: auth_request ?? missing('login.auth_request') };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof AuthenticationException)
        writeAuthenticationException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof AuthorizationException)
        writeAuthorizationException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  set_keyspace: {
    readArgs(reader) {
      let keyspace;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) keyspace = reader.readString();
        else reader.skipField(tag);
      }
      return { keyspace: keyspace ?? missing('set_keyspace.keyspace') };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get: {
    readArgs(reader) {
      let key,
        column_path,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) column_path = readColumnPath(reader);
        else if (tag === 0x08_0003) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('get.key'),
        column_path: column_path ?? missing('get.column_path'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writeColumnOrSuperColumn(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof NotFoundException) writeNotFoundException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 3), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 4), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get_slice: {
    readArgs(reader) {
      let key,
        column_parent,
        predicate,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0003) predicate = readSlicePredicate(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('get_slice.key'),
        column_parent: column_parent ?? missing('get_slice.column_parent'),
        predicate: predicate ?? missing('get_slice.predicate'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeColumnOrSuperColumn(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get_multi_slice: {
    readArgs(reader) {
      let request;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) request = readPlainMultiSliceRequest(reader);
        else reader.skipField(tag);
      }
      return { request: request ?? missing('get_multi_slice.request') };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeColumnOrSuperColumn(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get_count: {
    readArgs(reader) {
      let key,
        column_parent,
        predicate,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0003) predicate = readSlicePredicate(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('get_count.key'),
        column_parent: column_parent ?? missing('get_count.column_parent'),
        predicate: predicate ?? missing('get_count.predicate'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(I32, 0).writeI32(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  multiget_slice: {
    readArgs(reader) {
      let keys,
        column_parent,
        predicate,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0f_0001) keys = reader.readList(STRING, (reader) => reader.readBinary());
        else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0003) predicate = readSlicePredicate(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        keys: keys ?? missing('multiget_slice.keys'),
        column_parent: column_parent ?? missing('multiget_slice.column_parent'),
        predicate: predicate ?? missing('multiget_slice.predicate'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(MAP, 0).writeMapHeader(STRING, LIST, success.length);
      for (const [key, entry] of success) {
        writer.writeBinary(key);
        writer.writeListHeader(STRUCT, entry.length);
        for (const element2 of entry) writeColumnOrSuperColumn(writer, element2);
      }
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  multiget_count: {
    readArgs(reader) {
      let keys,
        column_parent,
        predicate,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0f_0001) keys = reader.readList(STRING, (reader) => reader.readBinary());
        else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0003) predicate = readSlicePredicate(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        keys: keys ?? missing('multiget_count.keys'),
        column_parent: column_parent ?? missing('multiget_count.column_parent'),
        predicate: predicate ?? missing('multiget_count.predicate'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(MAP, 0).writeMapHeader(STRING, I32, success.length);
      for (const [key, entry] of success) {
        writer.writeBinary(key);
        writer.writeI32(entry);
      }
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get_range_slices: {
    readArgs(reader) {
      let column_parent,
        predicate,
        range,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0002) predicate = readSlicePredicate(reader);
        else if (tag === 0x0c_0003) range = readKeyRange(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        column_parent: column_parent ?? missing('get_range_slices.column_parent'),
        predicate: predicate ?? missing('get_range_slices.predicate'),
        range: range ?? missing('get_range_slices.range'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeKeySlice(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get_paged_slice: {
    readArgs(reader) {
      let column_family,
        range,
        start_column,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) column_family = reader.readString();
        else if (tag === 0x0c_0002) range = readKeyRange(reader);
        else if (tag === 0x0b_0003) start_column = reader.readBinary();
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        column_family: column_family ?? missing('get_paged_slice.column_family'),
        range: range ?? missing('get_paged_slice.range'),
        start_column: start_column ?? missing('get_paged_slice.start_column'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeKeySlice(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  get_indexed_slices: {
    readArgs(reader) {
      let column_parent,
        index_clause,
        column_predicate,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0002) index_clause = readIndexClause(reader);
        else if (tag === 0x0c_0003) column_predicate = readSlicePredicate(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        column_parent: column_parent ?? missing('get_indexed_slices.column_parent'),
        index_clause: index_clause ?? missing('get_indexed_slices.index_clause'),
        column_predicate: column_predicate ?? missing('get_indexed_slices.column_predicate'),
        consistency_level,
      };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeKeySlice(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  insert: {
    readArgs(reader) {
      let key,
        column_parent,
        column,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0003) column = readPlainColumn(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('insert.key'),
        column_parent: column_parent ?? missing('insert.column_parent'),
        column: column ?? missing('insert.column'),
        consistency_level,
      };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  add: {
    readArgs(reader) {
      let key,
        column_parent,
        column,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) column_parent = readColumnParent(reader);
        else if (tag === 0x0c_0003) column = readPlainCounterColumn(reader);
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('add.key'),
        column_parent: column_parent ?? missing('add.column_parent'),
        column: column ?? missing('add.column'),
        consistency_level,
      };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  cas: {
    readArgs(reader) {
      let key,
        column_family,
        expected,
        updates,
        serial_consistency_level = 9 as ConsistencyLevel,
        commit_consistency_level = 2 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0b_0002) column_family = reader.readString();
        else if (tag === 0x0f_0003) expected = reader.readList(STRUCT, readPlainColumn);
        else if (tag === 0x0f_0004) updates = reader.readList(STRUCT, readPlainColumn);
        else if (tag === 0x08_0005) serial_consistency_level = reader.readI32() as ConsistencyLevel;
        else if (tag === 0x08_0006) commit_consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('cas.key'),
        column_family: column_family ?? missing('cas.column_family'),
        expected: expected ?? missing('cas.expected'),
        updates: updates ?? missing('cas.updates'),
        serial_consistency_level,
        commit_consistency_level,
      };
    },
    writeResult(writer, success) {
      writeCASResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  remove: {
    readArgs(reader) {
      let key,
        column_path,
        timestamp,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) column_path = readColumnPath(reader);
        else if (tag === 0x0a_0003) timestamp = reader.readI64();
        else if (tag === 0x08_0004) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('remove.key'),
        column_path: column_path ?? missing('remove.column_path'),
        timestamp: timestamp ?? missing('remove.timestamp'),
        consistency_level,
      };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  remove_counter: {
    readArgs(reader) {
      let key,
        path,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) key = reader.readBinary();
        else if (tag === 0x0c_0002) path = readColumnPath(reader);
        else if (tag === 0x08_0003) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        key: key ?? missing('remove_counter.key'),
        path: path ?? missing('remove_counter.path'),
        consistency_level,
      };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  batch_mutate: {
    readArgs(reader) {
      let mutation_map,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0d_0001)
          mutation_map = reader.readPairs(
            STRING,
            MAP,
            (reader) => reader.readBinary(),
            (reader) =>
              new Map(
                reader.readPairs(
                  STRING,
                  LIST,
                  (reader) => reader.readString(),
                  (reader) => reader.readList(STRUCT, readPlainMutation),
                ),
              ),
          );
        else if (tag === 0x08_0002) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return { mutation_map: mutation_map ?? missing('batch_mutate.mutation_map'), consistency_level };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  atomic_batch_mutate: {
    readArgs(reader) {
      let mutation_map,
        consistency_level = 1 as ConsistencyLevel;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0d_0001)
          mutation_map = reader.readPairs(
            STRING,
            MAP,
            (reader) => reader.readBinary(),
            (reader) =>
              new Map(
                reader.readPairs(
                  STRING,
                  LIST,
                  (reader) => reader.readString(),
                  (reader) => reader.readList(STRUCT, readPlainMutation),
                ),
              ),
          );
        else if (tag === 0x08_0002) consistency_level = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return { mutation_map: mutation_map ?? missing('atomic_batch_mutate.mutation_map'), consistency_level };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  truncate: {
    readArgs(reader) {
      let cfname;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) cfname = reader.readString();
        else reader.skipField(tag);
      }
      return { cfname: cfname ?? missing('truncate.cfname') };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_version: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException: () => false,
  },
  describe_cluster_name: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException: () => false,
  },
  describe_partitioner: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException: () => false,
  },
  describe_snitch: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException: () => false,
  },
  describe_ring: {
    readArgs(reader) {
      let keyspace;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) keyspace = reader.readString();
        else reader.skipField(tag);
      }
      return { keyspace: keyspace ?? missing('describe_ring.keyspace') };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeTokenRange(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_local_ring: {
    readArgs(reader) {
      let keyspace;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) keyspace = reader.readString();
        else reader.skipField(tag);
      }
      return { keyspace: keyspace ?? missing('describe_local_ring.keyspace') };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeTokenRange(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_token_map: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(MAP, 0).writeMapHeader(STRING, STRING, success.size);
      for (const [key, entry] of success) {
        writer.writeString(key);
        writer.writeString(entry);
      }
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_splits: {
    readArgs(reader) {
      let cfName, start_token, end_token, keys_per_split;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) cfName = reader.readString();
        else if (tag === 0x0b_0002) start_token = reader.readString();
        else if (tag === 0x0b_0003) end_token = reader.readString();
        else if (tag === 0x08_0004) keys_per_split = reader.readI32();
        else reader.skipField(tag);
      }
      return {
        cfName: cfName ?? missing('describe_splits.cfName'),
        start_token: start_token ?? missing('describe_splits.start_token'),
        end_token: end_token ?? missing('describe_splits.end_token'),
        keys_per_split: keys_per_split ?? missing('describe_splits.keys_per_split'),
      };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRING, success.length);
      for (const element of success) writer.writeString(element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_splits_ex: {
    readArgs(reader) {
      let cfName, start_token, end_token, keys_per_split;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) cfName = reader.readString();
        else if (tag === 0x0b_0002) start_token = reader.readString();
        else if (tag === 0x0b_0003) end_token = reader.readString();
        else if (tag === 0x08_0004) keys_per_split = reader.readI32();
        else reader.skipField(tag);
      }
      return {
        cfName: cfName ?? missing('describe_splits_ex.cfName'),
        start_token: start_token ?? missing('describe_splits_ex.start_token'),
        end_token: end_token ?? missing('describe_splits_ex.end_token'),
        keys_per_split: keys_per_split ?? missing('describe_splits_ex.keys_per_split'),
      };
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeCfSplit(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_schema_versions: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(MAP, 0).writeMapHeader(STRING, LIST, success.size);
      for (const [key, entry] of success) {
        writer.writeString(key);
        writer.writeListHeader(STRING, entry.length);
        for (const element2 of entry) writer.writeString(element2);
      }
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_keyspace: {
    readArgs(reader) {
      let keyspace;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) keyspace = reader.readString();
        else reader.skipField(tag);
      }
      return { keyspace: keyspace ?? missing('describe_keyspace.keyspace') };
    },
    writeResult(writer, success) {
      writeKsDef(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof NotFoundException) writeNotFoundException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  describe_keyspaces: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(LIST, 0).writeListHeader(STRUCT, success.length);
      for (const element of success) writeKsDef(writer, element);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  system_add_keyspace: {
    readArgs(reader) {
      let ks_def;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) ks_def = readPlainKsDef(reader);
        else reader.skipField(tag);
      }
      return { ks_def: ks_def ?? missing('system_add_keyspace.ks_def') };
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  system_update_keyspace: {
    readArgs(reader) {
      let ks_def;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) ks_def = readPlainKsDef(reader);
        else reader.skipField(tag);
      }
      return { ks_def: ks_def ?? missing('system_update_keyspace.ks_def') };
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  system_drop_keyspace: {
    readArgs(reader) {
      let keyspace;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) keyspace = reader.readString();
        else reader.skipField(tag);
      }
      return { keyspace: keyspace ?? missing('system_drop_keyspace.keyspace') };
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  system_add_column_family: {
    readArgs(reader) {
      let cf_def;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) cf_def = readPlainCfDef(reader);
        else reader.skipField(tag);
      }
      return { cf_def: cf_def ?? missing('system_add_column_family.cf_def') };
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  system_update_column_family: {
    readArgs(reader) {
      let cf_def;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0c_0001) cf_def = readPlainCfDef(reader);
        else reader.skipField(tag);
      }
      return { cf_def: cf_def ?? missing('system_update_column_family.cf_def') };
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  system_drop_column_family: {
    readArgs(reader) {
      let column_family;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) column_family = reader.readString();
        else reader.skipField(tag);
      }
      return { column_family: column_family ?? missing('system_drop_column_family.column_family') };
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeString(success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 2), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  trace_next_query: {
    readArgs(reader) {
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        reader.skipField(tag);
      }
      return {};
    },
    writeResult(writer, success) {
      writer.field(STRING, 0).writeBinary(success);
      writer.writeStop();
    },
    writeException: () => false,
  },
  execute_cql3_query: {
    readArgs(reader) {
      let query, compression, consistency;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) query = reader.readBinary();
        else if (tag === 0x08_0002) compression = reader.readI32() as Compression;
        else if (tag === 0x08_0003) consistency = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        query: query ?? missing('execute_cql3_query.query'),
        compression: compression ?? missing('execute_cql3_query.compression'),
        consistency: consistency ?? missing('execute_cql3_query.consistency'),
      };
    },
    writeResult(writer, success) {
      writeCqlResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 4), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  prepare_cql3_query: {
    readArgs(reader) {
      let query, compression;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) query = reader.readBinary();
        else if (tag === 0x08_0002) compression = reader.readI32() as Compression;
        else reader.skipField(tag);
      }
      return {
        query: query ?? missing('prepare_cql3_query.query'),
        compression: compression ?? missing('prepare_cql3_query.compression'),
      };
    },
    writeResult(writer, success) {
      writeCqlPreparedResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  execute_prepared_cql3_query: {
    readArgs(reader) {
      let itemId, values, consistency;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x08_0001) itemId = reader.readI32();
        else if (tag === 0x0f_0002) values = reader.readList(STRING, (reader) => reader.readBinary());
        else if (tag === 0x08_0003) consistency = reader.readI32() as ConsistencyLevel;
        else reader.skipField(tag);
      }
      return {
        itemId: itemId ?? missing('execute_prepared_cql3_query.itemId'),
        values: values ?? missing('execute_prepared_cql3_query.values'),
        consistency: consistency ?? missing('execute_prepared_cql3_query.consistency'),
      };
    },
    writeResult(writer, success) {
      writeCqlResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 4), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  set_cql_version: {
    readArgs(reader) {
      let version;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) version = reader.readString();
        else reader.skipField(tag);
      }
      return { version: version ?? missing('set_cql_version.version') };
    },
    writeResult(writer) {
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  execute_cql_query: {
    readArgs(reader) {
      let query, compression;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) query = reader.readBinary();
        else if (tag === 0x08_0002) compression = reader.readI32() as Compression;
        else reader.skipField(tag);
      }
      return {
        query: query ?? missing('execute_cql_query.query'),
        compression: compression ?? missing('execute_cql_query.compression'),
      };
    },
    writeResult(writer, success) {
      writeCqlResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 4), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  prepare_cql_query: {
    readArgs(reader) {
      let query, compression;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x0b_0001) query = reader.readBinary();
        else if (tag === 0x08_0002) compression = reader.readI32() as Compression;
        else reader.skipField(tag);
      }
      return {
        query: query ?? missing('prepare_cql_query.query'),
        compression: compression ?? missing('prepare_cql_query.compression'),
      };
    },
    writeResult(writer, success) {
      writeCqlPreparedResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
  execute_prepared_cql_query: {
    readArgs(reader) {
      let itemId, values;
      for (let tag; (tag = reader.readTag()) !== STOP; ) {
        if (tag === 0x08_0001) itemId = reader.readI32();
        else if (tag === 0x0f_0002) values = reader.readList(STRING, (reader) => reader.readBinary());
        else reader.skipField(tag);
      }
      return {
        itemId: itemId ?? missing('execute_prepared_cql_query.itemId'),
        values: values ?? missing('execute_prepared_cql_query.values'),
      };
    },
    writeResult(writer, success) {
      writeCqlResult(writer.field(STRUCT, 0), success);
      writer.writeStop();
    },
    writeException(writer, exception) {
      if (exception instanceof InvalidRequestException)
        writeInvalidRequestException(writer.field(STRUCT, 1), exception);
      else if (exception instanceof UnavailableException) writeUnavailableException(writer.field(STRUCT, 2), exception);
      else if (exception instanceof TimedOutException) writeTimedOutException(writer.field(STRUCT, 3), exception);
      else if (exception instanceof SchemaDisagreementException)
        writeSchemaDisagreementException(writer.field(STRUCT, 4), exception);
      else return false;
      writer.writeStop();
      return true;
    },
  },
};
