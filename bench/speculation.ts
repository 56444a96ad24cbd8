// Measures what `speculate` saves while one node of three stands still, and what it costs while none does.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, connect, type ConsistencyLevel } from 'teledamus';
import { familyOf } from './comparison/contenders/teledamus.js';
import { narrowRows } from './comparison/data.js';
import { type Stage, urlOf } from './support/stage.js';
import { median } from './support/statistics.js';

const FAMILY = familyOf('speculation', 'bytes');
const ROWS = narrowRows('bytes');
const CALLERS = 8;
/** Milliseconds. */
const QUIET = 2_000;
const STOPPED = 2_000;
const AFTER = 500;

export interface SpeculationFigures {
  readonly scheme: 'thrift' | 'cql';
  readonly level: ConsistencyLevel;
  /** Milliseconds for the slowest read, without and with speculation. */
  readonly slowestWithout: number;
  readonly slowestWith: number;
  /** Speculative requests divided by the others, while all nodes run. */
  readonly extra: number;
}

/** Reads until `meanwhile` has ended, and resolves the milliseconds of the slowest read. */
async function findSlowestRead(db: Client, level: ConsistencyLevel, meanwhile: () => Promise<void>): Promise<number> {
  const state = { isRunning: true, turn: 0, slowest: 0 };
  const keepReading = async () => {
    while (state.isRunning) {
      const [key, columns] = ROWS[state.turn++ % ROWS.length]!;
      const start = performance.now();
      const { size } = await db.selector().getColumnsFromRow(FAMILY, key, {}, level);
      state.slowest = Math.max(state.slowest, performance.now() - start);
      if (size !== columns.length) throw new Error(`A row came back with ${size} columns`);
    }
  };
  const callers = Array.from({ length: CALLERS }, keepReading);
  await Promise.all([...callers, meanwhile().finally(() => (state.isRunning = false))]);
  return state.slowest;
}

function countRequests(db: Client): { all: number; speculative: number } {
  const { nodes } = db.stats();
  return {
    all: nodes.reduce((sum, { requests }) => sum + requests, 0),
    speculative: nodes.reduce((sum, { speculations = 0 }) => sum + speculations, 0),
  };
}

async function runRound(db: Client, level: ConsistencyLevel, victim: Stage['nodes'][number]) {
  const before = countRequests(db);
  await findSlowestRead(db, level, () => sleep(QUIET));
  const after = countRequests(db);
  const speculative = after.speculative - before.speculative;
  const slowest = await findSlowestRead(db, level, async () => {
    victim.freeze();
    await sleep(STOPPED).finally(() => victim.thaw());
    await sleep(AFTER);
  });
  return { slowest, extra: speculative / (after.all - before.all - speculative) };
}

/** Each node is stopped once for each client. The figures are the medians of those rounds. */
async function measure({ place, nodes }: Stage, scheme: 'thrift' | 'cql', level: ConsistencyLevel) {
  await using plain = await connect(urlOf(place, scheme));
  await using speculating = await connect(urlOf(place, scheme), { speculate: { after: 'p99' } });
  for (const db of [plain, speculating]) await findSlowestRead(db, level, () => sleep(QUIET));
  const rounds = [];
  for (const victim of nodes) {
    rounds.push({ off: await runRound(plain, level, victim), on: await runRound(speculating, level, victim) });
  }
  return {
    scheme,
    level,
    slowestWithout: median(rounds.map(({ off }) => off.slowest)),
    slowestWith: median(rounds.map(({ on }) => on.slowest)),
    extra: median(rounds.map(({ on }) => on.extra)),
  };
}

export async function measureSpeculation(stage: Stage, db: Client): Promise<SpeculationFigures[]> {
  await db.schema.createFamily(FAMILY);
  await db.columnFamily(FAMILY, { consistency: 'ALL' }).batchInsert(ROWS);
  const figures: SpeculationFigures[] = [];
  for (const scheme of ['thrift', 'cql'] as const) {
    for (const level of ['ONE', 'QUORUM'] as const) figures.push(await measure(stage, scheme, level));
  }
  return figures;
}
