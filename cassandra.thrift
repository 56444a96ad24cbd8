// Apache Cassandra's Thrift API, as Cassandra 3.11 serves it. Cassandra 2.1 (API 19.39.0) has the same ids and types.
// `npm run generate` turns this file into gen-thrift/.
//
// Annotations steer our generator and change nothing on the wire. For `decode`:
//   "lazy"   the struct is read as offsets into the frame, and each field is decoded when it is asked for; on a
//            method, the lists in its result make a usual element, one that holds a lazy struct, only when it is asked for
//   "oneOf"  exactly one field of the struct is set, and the struct is read as that field's value
//   "bytes"  an i64 of a lazy struct is read as its eight bytes
// For `encode`:
//   "spans"  the struct has a second writer, which takes its binaries as offsets and makes no object; a struct whose
//            field says so has one too, for when only that field is set
//   "direct" the field's list or map is given as something that writes its own elements
// A method's `flags` tell the client how to call it. `MethodFlags` in lib/wire/method.ts explains each.

namespace java org.apache.cassandra.thrift

/** What `describe_version` answers. */
const string VERSION = "20.1.0"

/** How many replicas must answer. */
enum ConsistencyLevel {
  ONE = 1,
  QUORUM = 2,
  LOCAL_QUORUM = 3,
  EACH_QUORUM = 4,
  ALL = 5,
  ANY = 6,
  TWO = 7,
  THREE = 8,
  SERIAL = 9,
  LOCAL_SERIAL = 10,
  LOCAL_ONE = 11,
}

/** How an `IndexExpression` compares. */
enum IndexOperator {
  EQ = 0,
  GTE = 1,
  GT = 2,
  LTE = 3,
  LT = 4,
}

/** The kind of a secondary index. Column families use KEYS. */
enum IndexType {
  KEYS = 0,
  CUSTOM = 1,
  COMPOSITES = 2,
}

/** How the text of a CQL statement is packed. GZIP means a zlib stream. */
enum Compression {
  GZIP = 1,
  NONE = 2,
}

/** What a `CqlResult` holds. CQL3 answers ROWS or VOID. */
enum CqlResultType {
  ROWS = 1,
  VOID = 2,
  INT = 3,
}

// Cells

/** A name and a value. Writes need the value and the timestamp; `ttl` is in seconds. */
struct Column {
  1: required binary name,
  2: optional binary value,
  3: optional i64 timestamp,
  4: optional i32 ttl,
} (decode = "lazy", encode = "spans")

/** A named group of columns. */
struct SuperColumn {
  1: required binary name,
  2: required list<Column> columns (encode = "direct"),
}

/** A counter's total in a reply, and the amount to add in a request. */
struct CounterColumn {
  1: required binary name,
  2: required i64 value (decode = "bytes"),
} (decode = "lazy")

/** A named group of counters. */
struct CounterSuperColumn {
  1: required binary name,
  2: required list<CounterColumn> columns,
}

/** One entry of a row, of the kind that its family holds. */
struct ColumnOrSuperColumn {
  1: optional Column column (encode = "spans"),
  2: optional SuperColumn super_column,
  3: optional CounterColumn counter_column,
  4: optional CounterSuperColumn counter_super_column,
} (decode = "oneOf")

// Reading

/** What a slice is taken from: a row, or one super column of it. */
struct ColumnParent {
  3: required string column_family,
  4: optional binary super_column,
}

/** A row, a super column or a single column. */
struct ColumnPath {
  3: required string column_family,
  4: optional binary super_column,
  5: optional binary column,
}

/** Names between inclusive bounds, in the direction of travel. An empty bound is open. */
struct SliceRange {
  1: required binary start,
  2: required binary finish,
  3: required bool reversed = false,
  4: required i32 count = 100,
}

/** Selects by names or by a range, never both. */
struct SlicePredicate {
  1: optional list<binary> column_names,
  2: optional SliceRange slice_range,
}

/** One range of a `MultiSliceRequest`. */
struct ColumnSlice {
  1: optional binary start,
  2: optional binary finish,
}

/** Several ranges of one row, with `count` over them all. */
struct MultiSliceRequest {
  1: optional binary key,
  2: optional ColumnParent column_parent,
  3: optional list<ColumnSlice> column_slices,
  4: optional bool reversed = false,
  5: optional i32 count = 1000,
  6: optional ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
}

/** A condition on the value of one column. */
struct IndexExpression {
  1: required binary column_name,
  2: required IndexOperator op,
  3: required binary value,
}

/** Conditions, of which one is an EQ on an indexed column. `start_key` is inclusive. */
struct IndexClause {
  1: required list<IndexExpression> expressions,
  2: required binary start_key,
  3: required i32 count = 100,
}

/** Rows in token order. Keys are inclusive at both ends; a start token is exclusive. */
struct KeyRange {
  1: optional binary start_key,
  2: optional binary end_key,
  3: optional string start_token,
  4: optional string end_token,
  5: required i32 count = 100,
  6: optional list<IndexExpression> row_filter,
}

/** A row's key and what was selected of it, which may be nothing. */
struct KeySlice {
  1: required binary key,
  2: required list<ColumnOrSuperColumn> columns,
}

/** Used by no method. */
struct KeyCount {
  1: required binary key,
  2: required i32 count,
}

// Writing

/** Removes what the predicate selects, or else the whole super column or row. */
struct Deletion {
  1: optional i64 timestamp,
  2: optional binary super_column,
  3: optional SlicePredicate predicate,
}

/** A write or a deletion, never both. */
struct Mutation {
  1: optional ColumnOrSuperColumn column_or_supercolumn (encode = "spans"),
  2: optional Deletion deletion,
}

/** On failure, `current_values` holds those of the expected columns that exist. */
struct CASResult {
  1: required bool success,
  2: optional list<Column> current_values,
}

// The cluster

/** The keys are `username` and `password`. */
struct AuthenticationRequest {
  1: required map<string, string> credentials,
}

/** Where a node stands. */
struct EndpointDetails {
  1: string host,
  2: string datacenter,
  3: optional string rack,
}

/** A part of the ring, start excluded. The three lists run in parallel; `endpoints` are listen addresses. */
struct TokenRange {
  1: required string start_token,
  2: required string end_token,
  3: required list<string> endpoints,
  4: optional list<string> rpc_endpoints,
  5: optional list<EndpointDetails> endpoint_details,
}

/** A token range with an estimate of its rows. */
struct CfSplit {
  1: required string start_token,
  2: required string end_token,
  3: required i64 row_count,
}

// Schema

/** A column that is declared by name, and perhaps indexed. */
struct ColumnDef {
  1: required binary name,
  2: required string validation_class,
  3: optional IndexType index_type,
  4: optional string index_name,
  5: optional map<string, string> index_options,
}

/** A trigger on a family. */
struct TriggerDef {
  1: required string name,
  2: required map<string, string> options,
}

/** A column family. An update replaces all of it. Cassandra 3.11 ignores ids 9, 11, 16, 19 to 25, 27, 31 and 38. */
struct CfDef {
  1: required string keyspace,
  2: required string name,
  3: optional string column_type = "Standard",
  5: optional string comparator_type = "BytesType",
  6: optional string subcomparator_type,
  8: optional string comment,
  9: optional double row_cache_size,
  11: optional double key_cache_size,
  12: optional double read_repair_chance,
  13: optional list<ColumnDef> column_metadata,
  14: optional i32 gc_grace_seconds,
  15: optional string default_validation_class,
  16: optional i32 id,
  17: optional i32 min_compaction_threshold,
  18: optional i32 max_compaction_threshold,
  19: optional i32 row_cache_save_period_in_seconds,
  20: optional i32 key_cache_save_period_in_seconds,
  21: optional i32 memtable_flush_after_mins,
  22: optional i32 memtable_throughput_in_mb,
  23: optional double memtable_operations_in_millions,
  24: optional bool replicate_on_write,
  25: optional double merge_shards_chance,
  26: optional string key_validation_class,
  27: optional string row_cache_provider,
  28: optional binary key_alias,
  29: optional string compaction_strategy,
  30: optional map<string, string> compaction_strategy_options,
  31: optional i32 row_cache_keys_to_save,
  32: optional map<string, string> compression_options,
  33: optional double bloom_filter_fp_chance,
  34: optional string caching = "keys_only",
  37: optional double dclocal_read_repair_chance = 0.0,
  38: optional bool populate_io_cache_on_flush,
  39: optional i32 memtable_flush_period_in_ms,
  40: optional i32 default_time_to_live,
  41: optional i32 index_interval,
  42: optional string speculative_retry = "NONE",
  43: optional list<TriggerDef> triggers,
  44: optional string cells_per_row_to_cache = "100",
  45: optional i32 min_index_interval,
  46: optional i32 max_index_interval,
}

/** A keyspace. The replication factor goes in `strategy_options`; field 4 is ignored. */
struct KsDef {
  1: required string name,
  2: required string strategy_class,
  3: optional map<string, string> strategy_options,
  4: optional i32 replication_factor,
  5: required list<CfDef> cf_defs,
  6: optional bool durable_writes = true,
}

// CQL

/** A row of a result. In CQL3 the key is empty, and a null is a column without a value. */
struct CqlRow {
  1: required binary key,
  2: required list<Column> columns,
}

/** The types of a result's columns, by name. */
struct CqlMetadata {
  1: required map<binary, string> name_types,
  2: required map<binary, string> value_types,
  3: required string default_name_type,
  4: required string default_value_type,
}

/** The whole result of a statement; there is no paging. */
struct CqlResult {
  1: required CqlResultType type,
  2: optional list<CqlRow> rows,
  3: optional i32 num,
  4: optional CqlMetadata schema,
}

/** A prepared statement. Its id holds on every connection to the node that prepared it. */
struct CqlPreparedResult {
  1: required i32 itemId,
  2: required i32 count,
  3: optional list<string> variable_types,
  4: optional list<string> variable_names,
}

// Exceptions

/** The request is wrong. Only `why` tells the causes apart. */
exception InvalidRequestException {
  1: required string why,
}

/** There is no such column or keyspace. */
exception NotFoundException {}

/** Too few replicas are alive, or the node is overloaded. */
exception UnavailableException {}

/** Replicas answered too late, or failed. A write may have been applied. */
exception TimedOutException {
  1: optional i32 acknowledged_by,
  2: optional bool acknowledged_by_batchlog,
  3: optional bool paxos_in_progress,
}

/** The credentials were refused. */
exception AuthenticationException {
  1: required string why,
}

/** Declared but never thrown; a missing permission is an `InvalidRequestException`. */
exception AuthorizationException {
  1: required string why,
}

/** Declared but never thrown. */
exception SchemaDisagreementException {}

service Cassandra {
  /** Logs this connection in. */
  void login(1: required AuthenticationRequest auth_request)
    throws (1: AuthenticationException authentication, 2: AuthorizationException authorization)

  /** Chooses this connection's keyspace. */
  void set_keyspace(1: required string keyspace) throws (1: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** One column or super column. */
  ColumnOrSuperColumn get(
    1: required binary key,
    2: required ColumnPath column_path,
    3: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (
    1: InvalidRequestException invalid,
    2: NotFoundException not_found,
    3: UnavailableException unavailable,
    4: TimedOutException timed_out,
  )
    (flags = "singleLevel")

  /** A part of one row. */
  list<ColumnOrSuperColumn> get_slice(
    1: required binary key,
    2: required ColumnParent column_parent,
    3: required SlicePredicate predicate,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (decode = "lazy", flags = "singleLevel")

  /** Several ranges of one row. */
  list<ColumnOrSuperColumn> get_multi_slice(1: required MultiSliceRequest request)
    throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "singleLevel")

  /** The number of entries in a slice, up to the predicate's count. */
  i32 get_count(
    1: required binary key,
    2: required ColumnParent column_parent,
    3: required SlicePredicate predicate,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "singleLevel")

  /** The same part of several rows, in no particular order. No keys at all drop the connection. */
  map<binary, list<ColumnOrSuperColumn>> multiget_slice(
    1: required list<binary> keys,
    2: required ColumnParent column_parent,
    3: required SlicePredicate predicate,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (decode = "lazy", flags = "singleLevel")

  /** The number of entries in the same slice of several rows. */
  map<binary, i32> multiget_count(
    1: required list<binary> keys,
    2: required ColumnParent column_parent,
    3: required SlicePredicate predicate,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "singleLevel")

  /** Rows in token order. Those with nothing selected come too, and use up the count. */
  list<KeySlice> get_range_slices(
    1: required ColumnParent column_parent,
    2: required SlicePredicate predicate,
    3: required KeyRange range,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "singleLevel")

  /** Rows in token order, the first of them from `start_column` on. */
  list<KeySlice> get_paged_slice(
    1: required string column_family,
    2: required KeyRange range,
    3: required binary start_column,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "singleLevel")

  /** Rows found through a secondary index. */
  list<KeySlice> get_indexed_slices(
    1: required ColumnParent column_parent,
    2: required IndexClause index_clause,
    3: required SlicePredicate column_predicate,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "singleLevel")

  /** Writes one column. */
  void insert(
    1: required binary key,
    2: required ColumnParent column_parent,
    3: required Column column,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates singleLevel")

  /** Adds to one counter. */
  void add(
    1: required binary key,
    2: required ColumnParent column_parent,
    3: required CounterColumn column,
    4: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates singleLevel")

  /** Writes the updates if every expected column exists with the given value. */
  CASResult cas(
    1: required binary key,
    2: required string column_family,
    3: list<Column> expected,
    4: list<Column> updates,
    5: required ConsistencyLevel serial_consistency_level = ConsistencyLevel.SERIAL,
    6: required ConsistencyLevel commit_consistency_level = ConsistencyLevel.QUORUM,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates")

  /** Deletes a column, a super column or a row. */
  void remove(
    1: required binary key,
    2: required ColumnPath column_path,
    3: required i64 timestamp,
    4: ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates singleLevel")

  /** Deletes counters, which can never be used again. */
  void remove_counter(
    1: required binary key,
    2: required ColumnPath path,
    3: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates singleLevel")

  /** Mutations by key and family, applied row by row. Of two equal keys, only the last counts. */
  void batch_mutate(
    1: required map<binary, map<string, list<Mutation>>> mutation_map (encode = "direct"),
    2: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates singleLevel")

  /** The same through the batch log, so that all rows are applied in the end. It refuses counters. */
  void atomic_batch_mutate(
    1: required map<binary, map<string, list<Mutation>>> mutation_map (encode = "direct"),
    2: required ConsistencyLevel consistency_level = ConsistencyLevel.ONE,
  ) throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates")

  /** Empties a family on every node. */
  void truncate(1: required string cfname)
    throws (1: InvalidRequestException invalid, 2: UnavailableException unavailable, 3: TimedOutException timed_out)
    (flags = "mutates")

  /** The version of this API. */
  string describe_version()
    (flags = "keyspaceFree untraced")

  /** The cluster's name. */
  string describe_cluster_name()
    (flags = "keyspaceFree untraced")

  /** The partitioner's class name. */
  string describe_partitioner()
    (flags = "keyspaceFree untraced")

  /** The snitch's class name. */
  string describe_snitch()
    (flags = "keyspaceFree untraced")

  /** The token ranges and their replicas, unsorted. */
  list<TokenRange> describe_ring(1: required string keyspace) throws (1: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** The same, with only the replicas in this node's datacenter. */
  list<TokenRange> describe_local_ring(1: required string keyspace) throws (1: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** The listen address of each token's owner. */
  map<string, string> describe_token_map() throws (1: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** Tokens that cut a range into pieces, both ends included. */
  list<string> describe_splits(
    1: required string cfName,
    2: required string start_token,
    3: required string end_token,
    4: required i32 keys_per_split,
  ) throws (1: InvalidRequestException invalid)
    (flags = "untraced")

  /** Pieces of a range, estimated from this node's own data. */
  list<CfSplit> describe_splits_ex(
    1: required string cfName,
    2: required string start_token,
    3: required string end_token,
    4: required i32 keys_per_split,
  ) throws (1: InvalidRequestException invalid)
    (flags = "untraced")

  /** Listen addresses by schema version. Silent nodes are under `UNREACHABLE`. */
  map<string, list<string>> describe_schema_versions() throws (1: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** A keyspace with its column families, without its CQL3 tables. */
  KsDef describe_keyspace(1: required string keyspace)
    throws (1: NotFoundException not_found, 2: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** The same for all keyspaces. */
  list<KsDef> describe_keyspaces() throws (1: InvalidRequestException invalid)
    (flags = "keyspaceFree untraced")

  /** Like every schema change, it gives this node's new schema version and waits for no other node. */
  string system_add_keyspace(1: required KsDef ks_def)
    throws (1: InvalidRequestException invalid, 2: SchemaDisagreementException disagreement)
    (flags = "keyspaceFree untraced mutates")

  /** Replaces a keyspace's settings. `cf_defs` must be empty. */
  string system_update_keyspace(1: required KsDef ks_def)
    throws (1: InvalidRequestException invalid, 2: SchemaDisagreementException disagreement)
    (flags = "keyspaceFree untraced mutates")

  /** Drops a keyspace and its data. */
  string system_drop_keyspace(1: required string keyspace)
    throws (1: InvalidRequestException invalid, 2: SchemaDisagreementException disagreement)
    (flags = "keyspaceFree untraced mutates")

  /** Creates a family. */
  string system_add_column_family(1: required CfDef cf_def)
    throws (1: InvalidRequestException invalid, 2: SchemaDisagreementException disagreement)
    (flags = "untraced mutates")

  /** Replaces a family's definition. */
  string system_update_column_family(1: required CfDef cf_def)
    throws (1: InvalidRequestException invalid, 2: SchemaDisagreementException disagreement)
    (flags = "untraced mutates")

  /** Drops a family of this connection's keyspace. */
  string system_drop_column_family(1: required string column_family)
    throws (1: InvalidRequestException invalid, 2: SchemaDisagreementException disagreement)
    (flags = "untraced mutates")

  /** Traces this connection's next data call, and gives the trace's session id. */
  binary trace_next_query()

  /** Runs a statement without bound values. */
  CqlResult execute_cql3_query(
    1: required binary query,
    2: required Compression compression,
    3: required ConsistencyLevel consistency,
  ) throws (
    1: InvalidRequestException invalid,
    2: UnavailableException unavailable,
    3: TimedOutException timed_out,
    4: SchemaDisagreementException disagreement,
  )

  /** Prepares a statement on this node. */
  CqlPreparedResult prepare_cql3_query(1: required binary query, 2: required Compression compression)
    throws (1: InvalidRequestException invalid)
    (flags = "untraced")

  /** Runs a prepared statement. Null cannot be bound. */
  CqlResult execute_prepared_cql3_query(
    1: required i32 itemId,
    2: required list<binary> values,
    3: required ConsistencyLevel consistency,
  ) throws (
    1: InvalidRequestException invalid,
    2: UnavailableException unavailable,
    3: TimedOutException timed_out,
    4: SchemaDisagreementException disagreement,
  )

  /** Has no effect any more. */
  void set_cql_version(1: required string version) throws (1: InvalidRequestException invalid)
    (flags = "untraced")

  /** CQL2, which Cassandra 3 refuses. */
  CqlResult execute_cql_query(1: required binary query, 2: required Compression compression) throws (
    1: InvalidRequestException invalid,
    2: UnavailableException unavailable,
    3: TimedOutException timed_out,
    4: SchemaDisagreementException disagreement,
  )

  /** CQL2, which Cassandra 3 refuses. */
  CqlPreparedResult prepare_cql_query(1: required binary query, 2: required Compression compression)
    throws (1: InvalidRequestException invalid)
    (flags = "untraced")

  /** CQL2, which Cassandra 3 refuses. */
  CqlResult execute_prepared_cql_query(1: required i32 itemId, 2: required list<binary> values) throws (
    1: InvalidRequestException invalid,
    2: UnavailableException unavailable,
    3: TimedOutException timed_out,
    4: SchemaDisagreementException disagreement,
  )
}
