export { defineModel } from './models/define.js';
export type { ChangesOf, InputOf, KeyOf, Model, ObjectOf } from './models/typing.js';
export { type FieldProblem, ValidationError } from './models/validation.js';
export type { Query } from './reading/query.js';
export { type Repository, repository } from './repository.js';
export { cqlSchema } from './table/definition.js';
export type { Batch } from './writing/batch.js';
