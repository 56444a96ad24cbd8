/// <reference types="node" preserve="true" />

export { type BlobReadOptions, type Blobs, blobs, type BlobWriteOptions } from './blobs/index.js';
export type { BlobSource } from './blobs/chunks.js';
export type { BlobStat } from './blobs/versions.js';
export { type AcquireOptions, type Lock, LockLostError, type Locks, locks } from './locks.js';
export type { RecipeOptions, SignalOptions } from './options.js';
export { type ClaimResult, type Conflict, type Uniques, uniques, type UniqueValues } from './uniques.js';
