export type { Partitioner, Token } from './partitioner.js';
export { hasKnownTokens, getPartitioner } from './partitioners.js';
export { splitRange } from './split-range.js';
