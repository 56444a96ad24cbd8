// Generated from cassandra.thrift by `npm run generate`. Do not edit.

import { BOOL, DOUBLE, I32, I64, LIST, MAP, STRING, STRUCT } from '../lib/wire/runtime.js';
import { type Writer, putSpan } from '../lib/wire/writer.js';
import type {
  Column,
  SuperColumn,
  CounterColumn,
  CounterSuperColumn,
  ColumnOrSuperColumn,
  ColumnParent,
  ColumnPath,
  SliceRange,
  SlicePredicate,
  ColumnSlice,
  MultiSliceRequest,
  IndexExpression,
  IndexClause,
  KeyRange,
  KeySlice,
  KeyCount,
  Deletion,
  Mutation,
  CASResult,
  AuthenticationRequest,
  EndpointDetails,
  TokenRange,
  CfSplit,
  ColumnDef,
  TriggerDef,
  CfDef,
  KsDef,
  CqlRow,
  CqlMetadata,
  CqlResult,
  CqlPreparedResult,
} from './types.js';

export function writeColumn(writer: Writer, value: Column): void {
  writer.field(STRING, 1).writeBinary(value.name);
  if (value.value !== undefined) writer.field(STRING, 2).writeBinary(value.value);
  if (value.timestamp !== undefined) writer.field(I64, 3).writeI64(value.timestamp);
  if (value.ttl !== undefined) writer.field(I32, 4).writeI32(value.ttl);
  writer.writeStop();
}

export function writeSuperColumn(writer: Writer, value: SuperColumn): void {
  writer.field(STRING, 1).writeBinary(value.name);
  writer.field(LIST, 2).writeListHeader(STRUCT, value.columns.length);
  value.columns.writeTo(writer);
  writer.writeStop();
}

export function writeCounterColumn(writer: Writer, value: CounterColumn): void {
  writer.field(STRING, 1).writeBinary(value.name);
  writer.field(I64, 2).writeI64(value.value);
  writer.writeStop();
}

export function writeCounterSuperColumn(writer: Writer, value: CounterSuperColumn): void {
  writer.field(STRING, 1).writeBinary(value.name);
  writer.field(LIST, 2).writeListHeader(STRUCT, value.columns.length);
  for (const element of value.columns) writeCounterColumn(writer, element);
  writer.writeStop();
}

export function writeColumnOrSuperColumn(writer: Writer, value: ColumnOrSuperColumn): void {
  if (value.column !== undefined) writeColumn(writer.field(STRUCT, 1), value.column);
  if (value.super_column !== undefined) writeSuperColumn(writer.field(STRUCT, 2), value.super_column);
  if (value.counter_column !== undefined) writeCounterColumn(writer.field(STRUCT, 3), value.counter_column);
  if (value.counter_super_column !== undefined)
    writeCounterSuperColumn(writer.field(STRUCT, 4), value.counter_super_column);
  writer.writeStop();
}

export function writeColumnParent(writer: Writer, value: ColumnParent): void {
  writer.field(STRING, 3).writeString(value.column_family);
  if (value.super_column !== undefined) writer.field(STRING, 4).writeBinary(value.super_column);
  writer.writeStop();
}

export function writeColumnPath(writer: Writer, value: ColumnPath): void {
  writer.field(STRING, 3).writeString(value.column_family);
  if (value.super_column !== undefined) writer.field(STRING, 4).writeBinary(value.super_column);
  if (value.column !== undefined) writer.field(STRING, 5).writeBinary(value.column);
  writer.writeStop();
}

export function writeSliceRange(writer: Writer, value: SliceRange): void {
  writer.field(STRING, 1).writeBinary(value.start);
  writer.field(STRING, 2).writeBinary(value.finish);
  writer.field(BOOL, 3).writeBool(value.reversed);
  writer.field(I32, 4).writeI32(value.count);
  writer.writeStop();
}

export function writeSlicePredicate(writer: Writer, value: SlicePredicate): void {
  if (value.column_names !== undefined) {
    writer.field(LIST, 1).writeListHeader(STRING, value.column_names.length);
    for (const element of value.column_names) writer.writeBinary(element);
  }
  if (value.slice_range !== undefined) writeSliceRange(writer.field(STRUCT, 2), value.slice_range);
  writer.writeStop();
}

export function writeColumnSlice(writer: Writer, value: ColumnSlice): void {
  if (value.start !== undefined) writer.field(STRING, 1).writeBinary(value.start);
  if (value.finish !== undefined) writer.field(STRING, 2).writeBinary(value.finish);
  writer.writeStop();
}

export function writeMultiSliceRequest(writer: Writer, value: MultiSliceRequest): void {
  if (value.key !== undefined) writer.field(STRING, 1).writeBinary(value.key);
  if (value.column_parent !== undefined) writeColumnParent(writer.field(STRUCT, 2), value.column_parent);
  if (value.column_slices !== undefined) {
    writer.field(LIST, 3).writeListHeader(STRUCT, value.column_slices.length);
    for (const element of value.column_slices) writeColumnSlice(writer, element);
  }
  if (value.reversed !== undefined) writer.field(BOOL, 4).writeBool(value.reversed);
  if (value.count !== undefined) writer.field(I32, 5).writeI32(value.count);
  if (value.consistency_level !== undefined) writer.field(I32, 6).writeI32(value.consistency_level);
  writer.writeStop();
}

export function writeIndexExpression(writer: Writer, value: IndexExpression): void {
  writer.field(STRING, 1).writeBinary(value.column_name);
  writer.field(I32, 2).writeI32(value.op);
  writer.field(STRING, 3).writeBinary(value.value);
  writer.writeStop();
}

export function writeIndexClause(writer: Writer, value: IndexClause): void {
  writer.field(LIST, 1).writeListHeader(STRUCT, value.expressions.length);
  for (const element of value.expressions) writeIndexExpression(writer, element);
  writer.field(STRING, 2).writeBinary(value.start_key);
  writer.field(I32, 3).writeI32(value.count);
  writer.writeStop();
}

export function writeKeyRange(writer: Writer, value: KeyRange): void {
  if (value.start_key !== undefined) writer.field(STRING, 1).writeBinary(value.start_key);
  if (value.end_key !== undefined) writer.field(STRING, 2).writeBinary(value.end_key);
  if (value.start_token !== undefined) writer.field(STRING, 3).writeString(value.start_token);
  if (value.end_token !== undefined) writer.field(STRING, 4).writeString(value.end_token);
  writer.field(I32, 5).writeI32(value.count);
  if (value.row_filter !== undefined) {
    writer.field(LIST, 6).writeListHeader(STRUCT, value.row_filter.length);
    for (const element of value.row_filter) writeIndexExpression(writer, element);
  }
  writer.writeStop();
}

export function writeKeySlice(writer: Writer, value: KeySlice): void {
  writer.field(STRING, 1).writeBinary(value.key);
  writer.field(LIST, 2).writeListHeader(STRUCT, value.columns.length);
  for (const element of value.columns) writeColumnOrSuperColumn(writer, element);
  writer.writeStop();
}

export function writeKeyCount(writer: Writer, value: KeyCount): void {
  writer.field(STRING, 1).writeBinary(value.key);
  writer.field(I32, 2).writeI32(value.count);
  writer.writeStop();
}

export function writeDeletion(writer: Writer, value: Deletion): void {
  if (value.timestamp !== undefined) writer.field(I64, 1).writeI64(value.timestamp);
  if (value.super_column !== undefined) writer.field(STRING, 2).writeBinary(value.super_column);
  if (value.predicate !== undefined) writeSlicePredicate(writer.field(STRUCT, 3), value.predicate);
  writer.writeStop();
}

export function writeMutation(writer: Writer, value: Mutation): void {
  if (value.column_or_supercolumn !== undefined)
    writeColumnOrSuperColumn(writer.field(STRUCT, 1), value.column_or_supercolumn);
  if (value.deletion !== undefined) writeDeletion(writer.field(STRUCT, 2), value.deletion);
  writer.writeStop();
}

export function writeCASResult(writer: Writer, value: CASResult): void {
  writer.field(BOOL, 1).writeBool(value.success);
  if (value.current_values !== undefined) {
    writer.field(LIST, 2).writeListHeader(STRUCT, value.current_values.length);
    for (const element of value.current_values) writeColumn(writer, element);
  }
  writer.writeStop();
}

export function writeAuthenticationRequest(writer: Writer, value: AuthenticationRequest): void {
  writer.field(MAP, 1).writeMapHeader(STRING, STRING, value.credentials.size);
  for (const [key, entry] of value.credentials) {
    writer.writeString(key);
    writer.writeString(entry);
  }
  writer.writeStop();
}

export function writeEndpointDetails(writer: Writer, value: EndpointDetails): void {
  if (value.host !== undefined) writer.field(STRING, 1).writeString(value.host);
  if (value.datacenter !== undefined) writer.field(STRING, 2).writeString(value.datacenter);
  if (value.rack !== undefined) writer.field(STRING, 3).writeString(value.rack);
  writer.writeStop();
}

export function writeTokenRange(writer: Writer, value: TokenRange): void {
  writer.field(STRING, 1).writeString(value.start_token);
  writer.field(STRING, 2).writeString(value.end_token);
  writer.field(LIST, 3).writeListHeader(STRING, value.endpoints.length);
  for (const element of value.endpoints) writer.writeString(element);
  if (value.rpc_endpoints !== undefined) {
    writer.field(LIST, 4).writeListHeader(STRING, value.rpc_endpoints.length);
    for (const element of value.rpc_endpoints) writer.writeString(element);
  }
  if (value.endpoint_details !== undefined) {
    writer.field(LIST, 5).writeListHeader(STRUCT, value.endpoint_details.length);
    for (const element of value.endpoint_details) writeEndpointDetails(writer, element);
  }
  writer.writeStop();
}

export function writeCfSplit(writer: Writer, value: CfSplit): void {
  writer.field(STRING, 1).writeString(value.start_token);
  writer.field(STRING, 2).writeString(value.end_token);
  writer.field(I64, 3).writeI64(value.row_count);
  writer.writeStop();
}

export function writeColumnDef(writer: Writer, value: ColumnDef): void {
  writer.field(STRING, 1).writeBinary(value.name);
  writer.field(STRING, 2).writeString(value.validation_class);
  if (value.index_type !== undefined) writer.field(I32, 3).writeI32(value.index_type);
  if (value.index_name !== undefined) writer.field(STRING, 4).writeString(value.index_name);
  if (value.index_options !== undefined) {
    writer.field(MAP, 5).writeMapHeader(STRING, STRING, value.index_options.size);
    for (const [key, entry] of value.index_options) {
      writer.writeString(key);
      writer.writeString(entry);
    }
  }
  writer.writeStop();
}

export function writeTriggerDef(writer: Writer, value: TriggerDef): void {
  writer.field(STRING, 1).writeString(value.name);
  writer.field(MAP, 2).writeMapHeader(STRING, STRING, value.options.size);
  for (const [key, entry] of value.options) {
    writer.writeString(key);
    writer.writeString(entry);
  }
  writer.writeStop();
}

export function writeCfDef(writer: Writer, value: CfDef): void {
  writer.field(STRING, 1).writeString(value.keyspace);
  writer.field(STRING, 2).writeString(value.name);
  if (value.column_type !== undefined) writer.field(STRING, 3).writeString(value.column_type);
  if (value.comparator_type !== undefined) writer.field(STRING, 5).writeString(value.comparator_type);
  if (value.subcomparator_type !== undefined) writer.field(STRING, 6).writeString(value.subcomparator_type);
  if (value.comment !== undefined) writer.field(STRING, 8).writeString(value.comment);
  if (value.row_cache_size !== undefined) writer.field(DOUBLE, 9).writeDouble(value.row_cache_size);
  if (value.key_cache_size !== undefined) writer.field(DOUBLE, 11).writeDouble(value.key_cache_size);
  if (value.read_repair_chance !== undefined) writer.field(DOUBLE, 12).writeDouble(value.read_repair_chance);
  if (value.column_metadata !== undefined) {
    writer.field(LIST, 13).writeListHeader(STRUCT, value.column_metadata.length);
    for (const element of value.column_metadata) writeColumnDef(writer, element);
  }
  if (value.gc_grace_seconds !== undefined) writer.field(I32, 14).writeI32(value.gc_grace_seconds);
  if (value.default_validation_class !== undefined)
    writer.field(STRING, 15).writeString(value.default_validation_class);
  if (value.id !== undefined) writer.field(I32, 16).writeI32(value.id);
  if (value.min_compaction_threshold !== undefined) writer.field(I32, 17).writeI32(value.min_compaction_threshold);
  if (value.max_compaction_threshold !== undefined) writer.field(I32, 18).writeI32(value.max_compaction_threshold);
  if (value.row_cache_save_period_in_seconds !== undefined)
    writer.field(I32, 19).writeI32(value.row_cache_save_period_in_seconds);
  if (value.key_cache_save_period_in_seconds !== undefined)
    writer.field(I32, 20).writeI32(value.key_cache_save_period_in_seconds);
  if (value.memtable_flush_after_mins !== undefined) writer.field(I32, 21).writeI32(value.memtable_flush_after_mins);
  if (value.memtable_throughput_in_mb !== undefined) writer.field(I32, 22).writeI32(value.memtable_throughput_in_mb);
  if (value.memtable_operations_in_millions !== undefined)
    writer.field(DOUBLE, 23).writeDouble(value.memtable_operations_in_millions);
  if (value.replicate_on_write !== undefined) writer.field(BOOL, 24).writeBool(value.replicate_on_write);
  if (value.merge_shards_chance !== undefined) writer.field(DOUBLE, 25).writeDouble(value.merge_shards_chance);
  if (value.key_validation_class !== undefined) writer.field(STRING, 26).writeString(value.key_validation_class);
  if (value.row_cache_provider !== undefined) writer.field(STRING, 27).writeString(value.row_cache_provider);
  if (value.key_alias !== undefined) writer.field(STRING, 28).writeBinary(value.key_alias);
  if (value.compaction_strategy !== undefined) writer.field(STRING, 29).writeString(value.compaction_strategy);
  if (value.compaction_strategy_options !== undefined) {
    writer.field(MAP, 30).writeMapHeader(STRING, STRING, value.compaction_strategy_options.size);
    for (const [key, entry] of value.compaction_strategy_options) {
      writer.writeString(key);
      writer.writeString(entry);
    }
  }
  if (value.row_cache_keys_to_save !== undefined) writer.field(I32, 31).writeI32(value.row_cache_keys_to_save);
  if (value.compression_options !== undefined) {
    writer.field(MAP, 32).writeMapHeader(STRING, STRING, value.compression_options.size);
    for (const [key, entry] of value.compression_options) {
      writer.writeString(key);
      writer.writeString(entry);
    }
  }
  if (value.bloom_filter_fp_chance !== undefined) writer.field(DOUBLE, 33).writeDouble(value.bloom_filter_fp_chance);
  if (value.caching !== undefined) writer.field(STRING, 34).writeString(value.caching);
  if (value.dclocal_read_repair_chance !== undefined)
    writer.field(DOUBLE, 37).writeDouble(value.dclocal_read_repair_chance);
  if (value.populate_io_cache_on_flush !== undefined)
    writer.field(BOOL, 38).writeBool(value.populate_io_cache_on_flush);
  if (value.memtable_flush_period_in_ms !== undefined)
    writer.field(I32, 39).writeI32(value.memtable_flush_period_in_ms);
  if (value.default_time_to_live !== undefined) writer.field(I32, 40).writeI32(value.default_time_to_live);
  if (value.index_interval !== undefined) writer.field(I32, 41).writeI32(value.index_interval);
  if (value.speculative_retry !== undefined) writer.field(STRING, 42).writeString(value.speculative_retry);
  if (value.triggers !== undefined) {
    writer.field(LIST, 43).writeListHeader(STRUCT, value.triggers.length);
    for (const element of value.triggers) writeTriggerDef(writer, element);
  }
  if (value.cells_per_row_to_cache !== undefined) writer.field(STRING, 44).writeString(value.cells_per_row_to_cache);
  if (value.min_index_interval !== undefined) writer.field(I32, 45).writeI32(value.min_index_interval);
  if (value.max_index_interval !== undefined) writer.field(I32, 46).writeI32(value.max_index_interval);
  writer.writeStop();
}

export function writeKsDef(writer: Writer, value: KsDef): void {
  writer.field(STRING, 1).writeString(value.name);
  writer.field(STRING, 2).writeString(value.strategy_class);
  if (value.strategy_options !== undefined) {
    writer.field(MAP, 3).writeMapHeader(STRING, STRING, value.strategy_options.size);
    for (const [key, entry] of value.strategy_options) {
      writer.writeString(key);
      writer.writeString(entry);
    }
  }
  if (value.replication_factor !== undefined) writer.field(I32, 4).writeI32(value.replication_factor);
  writer.field(LIST, 5).writeListHeader(STRUCT, value.cf_defs.length);
  for (const element of value.cf_defs) writeCfDef(writer, element);
  if (value.durable_writes !== undefined) writer.field(BOOL, 6).writeBool(value.durable_writes);
  writer.writeStop();
}

export function writeCqlRow(writer: Writer, value: CqlRow): void {
  writer.field(STRING, 1).writeBinary(value.key);
  writer.field(LIST, 2).writeListHeader(STRUCT, value.columns.length);
  for (const element of value.columns) writeColumn(writer, element);
  writer.writeStop();
}

export function writeCqlMetadata(writer: Writer, value: CqlMetadata): void {
  writer.field(MAP, 1).writeMapHeader(STRING, STRING, value.name_types.length);
  for (const [key, entry] of value.name_types) {
    writer.writeBinary(key);
    writer.writeString(entry);
  }
  writer.field(MAP, 2).writeMapHeader(STRING, STRING, value.value_types.length);
  for (const [key, entry] of value.value_types) {
    writer.writeBinary(key);
    writer.writeString(entry);
  }
  writer.field(STRING, 3).writeString(value.default_name_type);
  writer.field(STRING, 4).writeString(value.default_value_type);
  writer.writeStop();
}

export function writeCqlResult(writer: Writer, value: CqlResult): void {
  writer.field(I32, 1).writeI32(value.type);
  if (value.rows !== undefined) {
    writer.field(LIST, 2).writeListHeader(STRUCT, value.rows.length);
    for (const element of value.rows) writeCqlRow(writer, element);
  }
  if (value.num !== undefined) writer.field(I32, 3).writeI32(value.num);
  if (value.schema !== undefined) writeCqlMetadata(writer.field(STRUCT, 4), value.schema);
  writer.writeStop();
}

export function writeCqlPreparedResult(writer: Writer, value: CqlPreparedResult): void {
  writer.field(I32, 1).writeI32(value.itemId);
  writer.field(I32, 2).writeI32(value.count);
  if (value.variable_types !== undefined) {
    writer.field(LIST, 3).writeListHeader(STRING, value.variable_types.length);
    for (const element of value.variable_types) writer.writeString(element);
  }
  if (value.variable_names !== undefined) {
    writer.field(LIST, 4).writeListHeader(STRING, value.variable_names.length);
    for (const element of value.variable_names) writer.writeString(element);
  }
  writer.writeStop();
}

/** Begins an entry on level 1 of `mutation_map`. The `size` elements of its value follow. */
export function beginMutationMapEntry(writer: Writer, key: Buffer, size: number): void {
  writer.writeBinary(key);
  writer.writeMapHeader(STRING, LIST, size);
}

/** Begins an entry on level 2 of `mutation_map`. The `size` elements of its value follow. */
export function beginMutationMapEntry2(writer: Writer, key: string, size: number): void {
  writer.writeString(key);
  writer.writeListHeader(STRUCT, size);
}

/** A `Column` with its binaries as offsets in `source`, and each i64 as two halves. */
export interface ColumnSpans {
  readonly source: DataView;
  readonly nameStart: number;
  readonly nameEnd: number;
  readonly valueStart: number;
  readonly valueEnd: number;
  readonly timestampHigh: number;
  readonly timestampLow: number;
  readonly ttl: number | undefined;
}

export function writeColumnSpans(writer: Writer, spans: ColumnSpans): void {
  const { source, nameStart, nameEnd, valueStart, valueEnd, timestampHigh, timestampLow, ttl } = spans;
  let at = writer.claim(26 + (nameEnd - nameStart) + (valueEnd - valueStart) + (ttl === undefined ? 0 : 7));
  const { view } = writer;
  view.setUint16(at, 0x0b00);
  view.setUint8(at + 2, 0x01);
  view.setInt32(at + 3, nameEnd - nameStart);
  at = putSpan(view, at + 7, source, nameStart, nameEnd);
  view.setUint16(at, 0x0b00);
  view.setUint8(at + 2, 0x02);
  view.setInt32(at + 3, valueEnd - valueStart);
  at = putSpan(view, at + 7, source, valueStart, valueEnd);
  view.setUint16(at, 0x0a00);
  view.setUint8(at + 2, 0x03);
  view.setInt32(at + 3, timestampHigh);
  view.setInt32(at + 7, timestampLow);
  if (ttl !== undefined) {
    view.setUint16(at + 11, 0x0800);
    view.setUint8(at + 13, 0x04);
    view.setInt32(at + 14, ttl);
    at += 7;
  }
  view.setUint8(at + 11, 0x00);
}

export function writeColumnOrSuperColumnSpans(writer: Writer, spans: ColumnSpans): void {
  const { source, nameStart, nameEnd, valueStart, valueEnd, timestampHigh, timestampLow, ttl } = spans;
  let at = writer.claim(30 + (nameEnd - nameStart) + (valueEnd - valueStart) + (ttl === undefined ? 0 : 7));
  const { view } = writer;
  view.setUint32(at, 0x0c00010b);
  view.setUint16(at + 4, 0x0001);
  view.setInt32(at + 6, nameEnd - nameStart);
  at = putSpan(view, at + 10, source, nameStart, nameEnd);
  view.setUint16(at, 0x0b00);
  view.setUint8(at + 2, 0x02);
  view.setInt32(at + 3, valueEnd - valueStart);
  at = putSpan(view, at + 7, source, valueStart, valueEnd);
  view.setUint16(at, 0x0a00);
  view.setUint8(at + 2, 0x03);
  view.setInt32(at + 3, timestampHigh);
  view.setInt32(at + 7, timestampLow);
  if (ttl !== undefined) {
    view.setUint16(at + 11, 0x0800);
    view.setUint8(at + 13, 0x04);
    view.setInt32(at + 14, ttl);
    at += 7;
  }
  view.setUint16(at + 11, 0x0000);
}

export function writeMutationSpans(writer: Writer, spans: ColumnSpans): void {
  const { source, nameStart, nameEnd, valueStart, valueEnd, timestampHigh, timestampLow, ttl } = spans;
  let at = writer.claim(34 + (nameEnd - nameStart) + (valueEnd - valueStart) + (ttl === undefined ? 0 : 7));
  const { view } = writer;
  view.setUint32(at, 0x0c00010c);
  view.setUint32(at + 4, 0x00010b00);
  view.setUint8(at + 8, 0x01);
  view.setInt32(at + 9, nameEnd - nameStart);
  at = putSpan(view, at + 13, source, nameStart, nameEnd);
  view.setUint16(at, 0x0b00);
  view.setUint8(at + 2, 0x02);
  view.setInt32(at + 3, valueEnd - valueStart);
  at = putSpan(view, at + 7, source, valueStart, valueEnd);
  view.setUint16(at, 0x0a00);
  view.setUint8(at + 2, 0x03);
  view.setInt32(at + 3, timestampHigh);
  view.setInt32(at + 7, timestampLow);
  if (ttl !== undefined) {
    view.setUint16(at + 11, 0x0800);
    view.setUint8(at + 13, 0x04);
    view.setInt32(at + 14, ttl);
    at += 7;
  }
  view.setUint16(at + 11, 0x0000);
  view.setUint8(at + 13, 0x00);
}
