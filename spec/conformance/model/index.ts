import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { LAYOUT_FAMILIES } from '../families.js';
import { LAYOUTS, type Layout } from '../layouts.js';
import { MEMORY, Workspace } from '../target.js';
import { histories, type Operation } from './operations.js';
import { Player } from './player.js';
import { vocabularyOf } from './vocabulary.js';

// To search further: MODEL_SEED=7 MODEL_RUNS=300 npx mocha FILE --grep 'random operations'
const SEED = Number(process.env.MODEL_SEED ?? 1);
const RUNS = Number(process.env.MODEL_RUNS ?? 10);

const LAST_LOOK: Operation = ['multiget', [0, 1, 2]];

const show = (operation: Operation) => inspect(operation, { depth: null, breakLength: Infinity, compact: true });

function leaveOutLacked(work: Workspace, history: Operation[]): Operation[] {
  return history
    .filter(([method]) => !work.lacks(method))
    .map((operation) => (operation[0] === 'batch' ? ['batch', leaveOutLacked(work, operation[1])] : operation));
}

async function compare(work: Workspace, model: Workspace, layout: Layout, withStamps: boolean): Promise<void> {
  const vocabulary = vocabularyOf(layout);
  const familyIn = (place: Workspace) => place[vocabulary.isSuper ? 'superFamily' : 'family'](layout.family);
  const playable = histories(vocabulary).map((history) => leaveOutLacked(work, history));
  const property = fc.asyncProperty(playable, async (history) => {
    const keys = [work.key(), work.key(), work.key()].map((key) => layout.key?.(key) ?? key);
    const players = [work, model].map((place) => new Player(familyIn(place), keys, withStamps));
    for (const operation of [...history, LAST_LOOK]) {
      const [actual, expected] = await Promise.all(players.map((player) => player.play(operation)));
      expect(actual, show(operation)).to.eql(expected);
    }
  });
  const { failed, counterexample, errorInstance } = await fc.check<any>(property, { seed: SEED, numRuns: RUNS });
  if (!failed) return;
  // The failure itself is thrown, and not fast-check's wrapper, so that it keeps its class and its diff.
  const error = errorInstance as Error;
  error.message = `Seed ${SEED}, after:\n${counterexample[0].map(show).join('\n')}\n${error.message}`;
  throw error;
}

/** Random operations give the same answers in a workspace as on `memory://`. Its families must still be empty. */
export function modelTest(work: Workspace): void {
  describe('random operations answer as on memory://', function () {
    this.timeout(60_000 + RUNS * 2_000);
    const model = new Workspace(MEMORY, LAYOUT_FAMILIES);
    for (const [title, layout] of Object.entries(LAYOUTS)) {
      const { isSuper, isCounter } = vocabularyOf(layout);
      it(`in the ${title} layout`, () => compare(work, model, layout, !isSuper));
      if (!isSuper || isCounter) continue;
      it(`in the ${title} layout, with the timestamps of sub-columns`, () => compare(work, model, layout, true));
    }
  });
}
