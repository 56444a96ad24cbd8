// The benchmark of bulk work. It fails if a goal is missed.

import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { measureBlobs } from './blobs.js';
import { measureCqlTable } from './cql-table.js';
import { measureCsv } from './csv.js';
import { measureHeavyData } from './heavy.js';
import type { Goal, Size } from './measure.js';
import { measureMirror, measureRepair } from './mirror.js';
import { measureQuorum } from './quorum.js';
import { measureTable } from './table.js';
import { measureThroughput } from './throughput.js';

const PARTS = new Map<string, (size: Size) => Promise<Goal[]>>([
  ['throughput', measureThroughput],
  ['heavy', measureHeavyData],
  ['blobs', measureBlobs],
  ['csv', measureCsv],
  ['cql-table', measureCqlTable],
  ['quorum', measureQuorum],
  ['mirror', measureMirror],
  ['repair', measureRepair],
  ['table', measureTable],
]);

const { values } = parseArgs({
  options: {
    parts: { type: 'string', default: [...PARTS.keys()].join() },
    columns: { type: 'string', default: '1000000' },
    width: { type: 'string', default: '100' },
    rounds: { type: 'string', default: '3' },
  },
});
const size = { columns: Number(values.columns), width: Number(values.width), rounds: Number(values.rounds) };
if (![size.columns / 10 / size.width, size.width, size.rounds].every((each) => Number.isInteger(each) && each > 0)) {
  throw new Error('--columns must be a multiple of ten times --width, and --rounds a whole number');
}
const chosen = values.parts.split(',').map((name) => {
  const part = PARTS.get(name);
  if (part === undefined) throw new Error(`--parts takes ${[...PARTS.keys()].join(', ')}, and not ${name}`);
  return part;
});

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}; the servers run on this machine\n`);
const goals: Goal[] = [];
for (const part of chosen) goals.push(...(await part(size)));
console.log(goals.map(([goal, isMet]) => `- ${goal}: ${isMet ? 'met' : 'MISSED'}`).join('\n'));
if (goals.some(([, isMet]) => !isMet)) process.exitCode = 1;
