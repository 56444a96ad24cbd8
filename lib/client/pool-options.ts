// Checks the options that tune the pool.

import {
  checkOneOf,
  checkOptions,
  omitUndefined,
  optionalInteger,
  optionalMilliseconds,
  optionalNumber,
} from '../calls/options.js';
import { wrongArgument } from '../errors/wording.js';
import { warnOfThrow } from '../facades/calls/callbacks.js';
import { NODE_POLICY_NAMES, type NodeComparator, type NodePolicy } from '../model/node-policy.js';
import {
  DEFAULT_POOL,
  DEFAULT_RETRY,
  type PoolSettings,
  type RetrySettings,
  type SpeculateSettings,
} from '../model/settings.js';

export function parsePool(given: unknown): PoolSettings {
  const { maxPerNode, maxQueue, ...durations } = checkOptions(given, new Set(Object.keys(DEFAULT_POOL)), 'pool');
  const checked = Object.entries(durations).map(([name, value]) => [name, optionalMilliseconds(value, `pool.${name}`)]);
  return {
    ...DEFAULT_POOL,
    ...omitUndefined({
      ...(Object.fromEntries(checked) as Partial<PoolSettings>),
      maxPerNode: optionalInteger(maxPerNode, 'pool.maxPerNode', 1, 0xffff),
      maxQueue: optionalInteger(maxQueue, 'pool.maxQueue', 0),
    }),
  };
}

export function parseRetry(given: unknown): RetrySettings {
  if (given === false) return { ...DEFAULT_RETRY, maxAttempts: 1 };
  const options = checkOptions(given === true ? {} : given, new Set(Object.keys(DEFAULT_RETRY)), 'retry');
  return {
    ...DEFAULT_RETRY,
    ...omitUndefined({
      maxAttempts: optionalInteger(options.maxAttempts, 'retry.maxAttempts', 1),
      delay: optionalInteger(options.delay, 'retry.delay', 0),
      maxDelay: optionalInteger(options.maxDelay, 'retry.maxDelay', 0),
      budget: optionalNumber(options.budget, 'retry.budget', 0, 100),
    }),
  };
}

export function parseSpeculate(given: unknown): SpeculateSettings | undefined {
  if (given === undefined || given === false) return undefined;
  const { after } = checkOptions(given, new Set(['after']), 'speculate');
  if (typeof after === 'number') return { after: optionalMilliseconds(after, 'speculate.after')! };
  if (after === 'p99') return { after };
  throw wrongArgument('speculate.after', "milliseconds or 'p99'", after);
}

export function parseNodePolicy(given: unknown = 'least-outstanding'): NodePolicy {
  if (typeof given === 'string') return checkOneOf(given, 'nodePolicy', NODE_POLICY_NAMES);
  if (typeof (given as Partial<NodeComparator> | null)?.compare === 'function') return guard(given as NodeComparator);
  throw wrongArgument('nodePolicy', `${NODE_POLICY_NAMES.join(', ')} or an object with a compare method`, given);
}

/** A comparator that throws, or returns no number, has no preference. It runs for every request, so it warns once. */
function guard(comparator: NodeComparator): NodeComparator {
  let hasWarned = false;
  return {
    compare(a, b, request) {
      try {
        const order: unknown = comparator.compare(a, b, request);
        if (typeof order === 'number') return order;
        // The rejection of an async function would end the process.
        if (order instanceof Promise) order.catch(() => {});
        throw wrongArgument('The result of nodePolicy.compare', 'a number', order);
      } catch (error) {
        if (!hasWarned) warnOfThrow('nodePolicy.compare', error);
        hasWarned = true;
        return 0;
      }
    },
  };
}
