// The options and arguments that all recipes share.

import { checkOneOf, checkOptions, joinOptionNames, optionalMilliseconds, optionalSignal } from '../calls/options.js';
import { wrongArgument } from '../errors/wording.js';
import { ConsistencyLevel } from '../index.js';

/** What each recipe is made with. */
export interface RecipeOptions {
  /** The level of reads and writes, usually `QUORUM`. Under a LOCAL level a recipe's promises hold in one datacenter. */
  consistency: ConsistencyLevel;
  /** Milliseconds for which a call tries again after a lost reply or a race with a rival. The default is 30,000. */
  timeout?: number | undefined;
}

/** Options of a recipe's calls. */
export interface SignalOptions {
  /** Rejects the call with `AbortedError`. */
  signal?: AbortSignal | undefined;
}

const DEFAULT_TIMEOUT = 30_000;
const RECIPE_OPTIONS = joinOptionNames('consistency', 'timeout');
export const SIGNAL_OPTIONS = joinOptionNames('signal');

/** A recipe both reads and writes at its level. */
const LEVELS = Object.values(ConsistencyLevel).filter((level) => level !== 'ANY' && !level.endsWith('SERIAL'));

export function checkRecipeOptions(options: unknown): { consistency: ConsistencyLevel; timeout: number } {
  const { consistency, timeout } = checkOptions(options, RECIPE_OPTIONS);
  return {
    consistency: checkOneOf(consistency, 'consistency', LEVELS),
    timeout: optionalMilliseconds(timeout, 'timeout') ?? DEFAULT_TIMEOUT,
  };
}

export function pickSignal(options: unknown): AbortSignal | undefined {
  return optionalSignal(checkOptions(options, SIGNAL_OPTIONS).signal);
}

export function checkName(name: unknown, what: string): string {
  if (typeof name === 'string' && name !== '') return name;
  throw wrongArgument(what, 'a string that is not empty', name);
}
