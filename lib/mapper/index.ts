export { defineModel } from './model/define.js';
export type { ChangesOf, InputOf, KeyOf, Model, ObjectOf } from './model/typing.js';
export { type FieldProblem, ValidationError } from './model/validation.js';
export type { Query } from './reading/query.js';
export { type Repository, repository } from './repository.js';
export { cqlSchema } from './table/definition.js';
export type { Batch } from './writing/batch.js';
