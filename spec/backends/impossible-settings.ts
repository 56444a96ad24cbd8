/** Family settings that have the right form, and that Cassandra 2.1 and 3.11 refuse. */
export const IMPOSSIBLE_SETTINGS = [
  { compaction: { class: 'Nope' } },
  { compression: { class: 'Nope' } },
  { compression: { class: 'LZ4Compressor', chunkLengthKb: 3 } },
  { speculativeRetry: 'often' },
  { bloomFilterFpChance: 0 },
  { minIndexInterval: 8, maxIndexInterval: 4 },
];
