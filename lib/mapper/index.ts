export type {
  ConditionalOptions,
  DeleteIfOptions,
  DeleteOptions,
  FindOptions,
  PageOptions,
  QueryOptions,
  RepositoryOptions,
  WriteOptions,
} from './context.js';
export { defineModel } from './models/define.js';
export { fromJson, type FromJsonOptions, type JsonObjectOf, type ParsedOf, toJson } from './models/json.js';
export type { ChangesOf, InputOf, KeyOf, Model, ObjectOf } from './models/typing.js';
export { type FieldProblem, ValidationError } from './models/validation.js';
export type { QueryPage } from './reading/cursor.js';
export type { NamedQuery } from './reading/named-query.js';
export type { Query } from './reading/query.js';
export { type Repository, repository, type SyncOptions, type UpdateIfResult } from './repository.js';
export { cqlSchema } from './table/definition.js';
export type { Batch, BatchOptions } from './writing/batch.js';
