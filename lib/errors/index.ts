export { type Attempt, CassandraError, type ErrorDetails, type Outcome } from './base.js';
export * from './connection.js';
export * from './execution.js';
export * from './other.js';
export * from './validation.js';
