export type { Partitioner, Token } from './partitioner.js';
export { hasKnownTokens, partitionerNamed } from './partitioners.js';
export { splitRange } from './split-range.js';
