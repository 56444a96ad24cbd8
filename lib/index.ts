// The declarations use Buffer and AsyncDisposable, and TypeScript 6 no longer loads Node's types unasked.
/// <reference types="node" preserve="true" />

export type { CqlColumn, Operator } from './backends/requests.js';
export { Client } from './client/client.js';
export { connect } from './client/connect.js';
export type { ClientOptions, ConnectOptions, MirrorOptions, Protocol, SecondaryOptions } from './client/options.js';
export { Pools } from './client/pools.js';
export * from './errors/index.js';
export type { CallTrace } from './facades/calls/diagnostics.js';
export type { Cluster, SplitOptions } from './facades/cluster.js';
export { ColumnFamily } from './facades/column-family.js';
export type { CqlOptions, CqlResult } from './facades/cql.js';
export type { GetOptions, GetRangeOptions, InsertOptions, RemoveOptions } from './facades/family-base.js';
export type { ColumnFamilyBatch, SuperColumnFamilyBatch } from './facades/family-batch.js';
export type { ColumnFamilyOptions } from './facades/family-binding.js';
export type { ColumnsIn, ConditionOf, PredicateOf, RangeOf, SuperColumnsIn } from './facades/inputs.js';
export { Mutator } from './facades/mutator.js';
export type {
  Bounds,
  CallOptions,
  ColumnOptions,
  CompareAndSetOptions,
  Condition,
  ConsistencyOptions,
  ExecuteOptions,
  IndexQuery,
  Int64,
  Page,
  PagePredicate,
  Predicate,
  Range,
  ReadOptions,
  ScanOptions,
  TimestampOptions,
} from './facades/options.js';
export type {
  AlterFamilyOptions,
  CreateFamilyOptions,
  CreateIndexOptions,
  IfExists,
  IfNotExists,
  SchemaSyncOptions,
} from './facades/schema/options.js';
export { SchemaManager } from './facades/schema/schema-manager.js';
export { Selector } from './facades/selector.js';
export { SuperColumnFamily } from './facades/super-column-family.js';
export { ABSENT, type CompareAndSetResult } from './facades/writing/compare-and-set.js';
export type { TimeSource } from './calls/clock.js';
export type {
  Conditions,
  CountsAt,
  Filtered,
  Incrementable,
  InferOptions,
  DefaultRead,
  DefaultWrite,
  ReadLevel,
  ReadsAt,
  Refused,
  Writable,
  WriteLevel,
  WritesAt,
} from './calls/refusals.js';
export type { ClientStats, ClusterDescription, ClusterNode, NodeStats, Split, TokenRange } from './model/cluster.js';
export type { MirrorFailure, MirrorStats, Mismatch } from './model/mirror.js';
export { ConsistencyLevel, levelsOverlap, replicasNeeded, type SerialConsistencyLevel } from './model/consistency.js';
export { defineFamily, type FamilyDefinition, type FamilySpec, type FamilyTypes } from './model/definition.js';
export type {
  ColumnOf,
  Described,
  Family,
  KeyIn,
  KeyOut,
  NameIn,
  RowOf,
  RowsOf,
  StandardFamily,
  SubColumnOf,
  SubRowOf,
  SuperColumnOf,
  SuperFamily,
  SuperRowOf,
} from './model/family-types.js';
export type { FamilySettings, KeyspaceDescription, KeyspaceSettings, Replication } from './model/layout.js';
export { Column, Row } from './model/row.js';
export { Counts, Rows } from './model/rows.js';
export type { CandidateNode, NodeComparator, NodePolicy, RoutedRequest } from './model/node-policy.js';
export type {
  Address,
  Credentials,
  NodeEvent,
  PoolSettings,
  RetrySettings,
  ServerWarning,
  SpeculateSettings,
} from './model/settings.js';
export { Decimal, Duration, LocalDate, LocalTime, timeUuid, types } from './types/index.js';
export type {
  CompositeBound,
  CompositeType,
  CounterType,
  CustomTypeOptions,
  DynamicCompositeType,
  IntegerInput,
  JsonOf,
  JsonValue,
  ListType,
  MapType,
  PartialCompositeType,
  SetType,
  SmallIntegerType,
  TupleType,
  Types,
  UdtType,
  VectorType,
} from './types/index.js';
export type { AnyType, BoundOf, PlainType, ReadOf, Shape, Type, WriteOf } from './types/type.js';
