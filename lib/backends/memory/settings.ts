// A family's settings, as a server checks and completes them.

import {
  COMPACTION_OPTIONS,
  COMPRESSORS,
  MIN_BLOOM_FILTER_CHANCE,
  shortenClassName,
} from '../../cassandra/table-options.js';
import { ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilySettings } from '../../model/layout.js';

type Settings = Required<FamilySettings>;

const THRESHOLDS = { min_threshold: '4', max_threshold: '32' };

const DEFAULT_SETTINGS = {
  comment: '',
  defaultTtl: 0,
  gcGraceSeconds: 864_000,
  bloomFilterFpChance: 0.01,
  readRepairChance: 0,
  localReadRepairChance: 0.1,
  speculativeRetry: '99PERCENTILE',
  memtableFlushPeriodMs: 0,
  minIndexInterval: 128,
  maxIndexInterval: 2048,
  caching: { keys: 'all', rows: 'none' },
  compaction: { class: 'SizeTieredCompactionStrategy', options: THRESHOLDS },
  compression: { class: 'LZ4Compressor', chunkLengthKb: 64 },
} as const satisfies Settings;

/** Milliseconds, or a percentile of up to 100. */
const DELAY = String.raw`(?:\d+(?:\.\d+)?ms|(?:\d\d?(?:\.\d+)?|100(?:\.0+)?)p(?:ercentile)?)`;
const SPECULATIVE_RETRY = new RegExp(
  String.raw`^(?:NONE|NEVER|ALWAYS|${DELAY}|M(?:IN|AX)\(${DELAY}, *${DELAY}\))$`,
  'i',
);

/** A class with a package may be installed on the user's servers, so nothing is known of it. */
const isBuiltIn = (name: string) => !name.includes('.');

function findCompactionProblem({ class: name, options = {} }: Settings['compaction']): string | undefined {
  if (!isBuiltIn(name)) return undefined;
  const known = COMPACTION_OPTIONS.get(name);
  if (known === undefined) return `There is no compaction strategy ${quote(name)}`;
  const unknown = Object.keys(options).find((option) => !known.includes(option));
  if (unknown !== undefined) return `${name} has no option ${quote(unknown)}`;
  const { min_threshold: min, max_threshold: max } = { ...THRESHOLDS, ...options };
  const areValid = /^\d+$/.test(min) && /^\d+$/.test(max) && Number(min) >= 2 && Number(min) <= Number(max);
  return areValid ? undefined : 'min_threshold must be a whole number from 2 to max_threshold';
}

function findCompressionProblem(compression: Settings['compression']): string | undefined {
  if (!compression) return undefined;
  const { class: name, chunkLengthKb = 1 } = compression;
  if (isBuiltIn(name) && !COMPRESSORS.includes(name)) return `There is no compressor ${quote(name)}`;
  return Number.isInteger(Math.log2(chunkLengthKb)) ? undefined : 'chunkLengthKb must be a power of 2';
}

function findProblem(settings: Settings): string | undefined {
  if (settings.maxIndexInterval < settings.minIndexInterval) {
    return 'maxIndexInterval must not be less than minIndexInterval';
  }
  if (settings.bloomFilterFpChance <= MIN_BLOOM_FILTER_CHANCE) {
    return `bloomFilterFpChance must be above ${MIN_BLOOM_FILTER_CHANCE}`;
  }
  if (!SPECULATIVE_RETRY.test(settings.speculativeRetry)) {
    return 'speculativeRetry must be NONE, ALWAYS, a number followed by ms, or one up to 100 followed by PERCENTILE';
  }
  return findCompactionProblem(settings.compaction) ?? findCompressionProblem(settings.compression);
}

export function mergeSettings(old: FamilySettings, changes: FamilySettings): FamilySettings {
  const settings: Settings = structuredClone({ ...DEFAULT_SETTINGS, ...old, ...changes });
  const { compaction, compression } = settings;
  const strategy = shortenClassName(compaction.class);
  const hasThresholds = COMPACTION_OPTIONS.get(strategy)?.includes('min_threshold') ?? true;
  settings.compaction = { class: strategy, options: { ...(hasThresholds && THRESHOLDS), ...compaction.options } };
  settings.compression = compression && {
    ...DEFAULT_SETTINGS.compression,
    ...compression,
    class: shortenClassName(compression.class),
  };
  const problem = findProblem(settings);
  if (problem !== undefined) throw new ConfigurationError(problem);
  return settings;
}
