// The parts of `import` that serve a restore: its flags, and what it says of the columns that it checked.

import { type Command, Option } from 'commander';
import type { ImportOptions, ImportReport } from '../../bulk/index.js';
import { READ_BACK } from '../../bulk/restore/import-check.js';
import { TIMESTAMP_UNITS } from '../../bulk/scan/expiry.js';
import { collect } from '../flags.js';
import { formatCount } from '../units.js';

export function addRestoreFlags(command: Command): Command {
  const unit = new Option('--timestamp-unit <unit>', 'with --restamp, what applications stamp in besides microseconds');
  const readBackHelp = 'how much to read again, to notice what is hidden (default: sample; with --only-key, all)';
  return command
    .option('--only-key <key>', 'only this row; repeat it for several', collect)
    .option('--restamp', 'write with the present time, to win over deletions and newer values')
    .addOption(unit.choices(TIMESTAMP_UNITS))
    .option('--dry-run', 'change nothing, and compare each column with the target')
    .addOption(new Option('--read-back <amount>', readBackHelp).choices(READ_BACK).conflicts('dryRun'))
    .option('--checkpoint <file>', 'keep progress here, and go on from it');
}

export function chooseReadBack({ readBack, onlyKey }: ImportOptions): ImportOptions['readBack'] {
  return readBack ?? (onlyKey === undefined ? 'sample' : 'all');
}

export const hasHiddenColumns = ({ checks = [] }: ImportReport) =>
  checks.some(({ hidden, absent }) => hidden + absent > 0);

/** One line on what was checked, so that a sample is not taken for the whole. */
export function describeChecks({ families, checks }: ImportReport, isDryRun: boolean): string {
  const total = formatCount(families.reduce((sum, { columns }) => sum + columns, 0));
  const count = (name: 'checked' | 'same' | 'hidden' | 'absent' | 'replaced') =>
    formatCount(checks?.reduce((sum, each) => sum + each[name], 0) ?? 0);
  if (isDryRun) {
    return (
      `Nothing was changed. Columns compared: ${count('checked')}. Already there: ${count('same')}. Absent: ` +
      `${count('absent')}. Would replace another value: ${count('replaced')}. Would be hidden: ${count('hidden')}.\n`
    );
  }
  if (checks === undefined) return '';
  return (
    `Columns read back: ${count('checked')} of ${total}. Hidden by a deletion: ${count('absent')}. ` +
    `Hidden by a newer value: ${count('hidden')}.\n`
  );
}
