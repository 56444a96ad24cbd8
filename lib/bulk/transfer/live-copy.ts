// What a copy must do differently while a mirror writes to its target. Plain columns need nothing: each keeps its
// timestamp, and so loses to any newer write or deletion that the mirror has brought.

import { quote } from '../../errors/wording.js';
import { UnsupportedError } from '../../index.js';
import type { Piece } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import type { FamilyReport, Warnings } from '../common/report.js';
import { Comparison, type ComparisonRules, DEFAULT_RECHECK_AFTER } from './comparison.js';
import type { SinkSettings } from './sink.js';

/** Milliseconds. It is long enough for one of a mirror's pauses; `verify` waits longer. */
const COUNTER_WAIT = 6_000;

/** A column that got a new timestamp would overwrite newer values, and undo deletions. */
export function checkTimestamps({ name }: OpenFamily, pieces: readonly Piece[]): void {
  if (pieces.every(({ cells }) => cells.every(({ timestamp }) => timestamp !== undefined))) return;
  throw new UnsupportedError(
    `${quote(name)} cannot be copied beside live writes, since CQL hides the timestamps of its super columns. Until ` +
      'Cassandra 4, thrift:// shows them',
  );
}

/** `startedAt` is when the first run of this copy began, in milliseconds since 1970. */
export function warnOfLateCopy({ name, live }: OpenFamily, startedAt: number, warnings: Warnings): void {
  const grace = live.settings.gcGraceSeconds;
  if (grace === undefined || Date.now() - startedAt <= grace * 1000) return;
  warnings.add(
    `${quote(name)}: the copy has outlasted the target's gc_grace_seconds of ${grace}. The target may have forgotten ` +
      'deletions by now, so run verify --repair afterwards',
  );
}

/** The mirror adds to both sides meanwhile, so counters are set as a repair sets them: only while they rest. */
export async function copyLiveCounters(
  source: OpenFamily,
  target: OpenFamily,
  sink: SinkSettings,
  rules: Pick<ComparisonRules, 'plan' | 'hasSamePartitioner' | 'file' | 'warnings'>,
): Promise<FamilyReport> {
  const comparison = new Comparison(source, target, {
    ...rules,
    tolerance: 0,
    recheckAfter: DEFAULT_RECHECK_AFTER,
    counterWait: COUNTER_WAIT,
    sample: undefined,
    repair: { sink, isDryRun: false, level: sink.counterLevel },
    report: () => {},
  });
  const { rows, columns } = await comparison.scanSource();
  const { unrepaired } = comparison.tally;
  if (unrepaired > 0)
    rules.warnings.add(
      `${quote(source.name)}: counters that could not be set, and are left to verify --repair: ${unrepaired}`,
    );
  return { family: source.name, rows, columns: columns - unrepaired };
}
