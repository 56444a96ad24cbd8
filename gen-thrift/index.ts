// Generated from cassandra.thrift by `npm run generate`. Do not edit.

export { TApplicationException } from '../lib/wire/runtime.js';
export * from './types.js';
export * from './decoded.js';
export * from './readers.js';
export * from './usual-forms.js';
export * from './writers.js';
export * from './exceptions.js';
export * from './service.js';
