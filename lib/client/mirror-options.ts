// Checks the option `mirror`.

import {
  checkOneOf,
  checkOptions,
  isRecord,
  optionalBoolean,
  optionalFunction,
  optionalInteger,
  type Unchecked,
} from '../calls/options.js';
import { InvalidArgumentError } from '../errors/index.js';
import { warnProcess, wrongArgument } from '../errors/wording.js';
import { runCallback } from '../facades/calls/callbacks.js';
import type { MirrorFailure, MirrorSettings } from '../model/mirror.js';
import type { MirrorOptions } from './options.js';

const OPTION_NAMES: ReadonlySet<string> = new Set<keyof MirrorOptions>([
  'to',
  'reads',
  'failures',
  'onMismatch',
  'onFailure',
  'pauseCounters',
  'maxBacklogBytes',
]);
const DEFAULT_BACKLOG_BYTES = 64 * 1024 * 1024;

/** A failure that no caller and no callback hears of must not go unseen. */
function createFirstWarning(): (failure: MirrorFailure) => void {
  let hasWarned = false;
  return ({ error }) => {
    if (!hasWarned) warnProcess('MIRROR_FAILED', `${error.message}. Further failures are only counted, in stats()`);
    hasWarned = true;
  };
}

/** The secondary's URL and options, still unchecked, and how the mirror works. */
export function parseMirror(given: unknown): { url: unknown; options: Unchecked; settings: MirrorSettings } {
  const mirror = checkOptions(given, OPTION_NAMES, 'mirror');
  const { url, ...options } = isRecord(mirror.to) && !(mirror.to instanceof URL) ? mirror.to : { url: mirror.to };
  if (typeof url !== 'string' && !(url instanceof URL))
    throw wrongArgument('mirror.to', 'a URL, or options with a url', url);
  const failures = checkOneOf(mirror.failures ?? 'fail', 'mirror.failures', ['fail', 'report']);
  const reads = checkOneOf(mirror.reads ?? 'primary', 'mirror.reads', ['primary', 'compare']);
  const onMismatch = optionalFunction(mirror.onMismatch, 'mirror.onMismatch');
  if (onMismatch && reads !== 'compare')
    throw new InvalidArgumentError("mirror.onMismatch is called only with reads: 'compare'");
  const onFailure =
    optionalFunction(mirror.onFailure, 'mirror.onFailure') ??
    (failures === 'report' ? createFirstWarning() : undefined);
  const settings: MirrorSettings = {
    reads,
    failures,
    pauseCounters: optionalBoolean(mirror.pauseCounters, 'mirror.pauseCounters') ?? false,
    maxBacklogBytes: optionalInteger(mirror.maxBacklogBytes, 'mirror.maxBacklogBytes', 1024) ?? DEFAULT_BACKLOG_BYTES,
    onMismatch: (mismatch) => void runCallback('mirror.onMismatch', () => onMismatch?.(mismatch)),
    onFailure: (failure) => void runCallback('mirror.onFailure', () => onFailure?.(failure)),
  };
  return { url, options, settings };
}
