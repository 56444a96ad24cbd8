// `verify` with an export file as one of its sides.

import { existsSync } from 'node:fs';
import { type VerifyExportOptions, verifyExport, type VerifyOptions } from '../../bulk/index.js';
import { InvalidArgumentError } from '../../index.js';
import { findGivenFlag } from '../given-flags.js';
import type { Session } from '../session.js';
import { openInput } from './inputs.js';

/** The options that need a cluster on both sides. */
const TWO_CLUSTER_OPTIONS = [
  'repair',
  'dryRun',
  'repairConsistency',
  'rowsPerSecond',
  'batchBytes',
  'splits',
  'sample',
  'checkpoint',
  'recheckAfter',
  'counterWait',
] as const;

type Flags = Omit<VerifyOptions, 'splits'> & { splits?: unknown; differences?: string };

/** Anything else is left to be refused as a URL, with advice on those. */
export function isFileArgument(text: string): boolean {
  return !text.includes('://') && (text === '-' || /\.(jsonl?|gz)$/i.test(text) || existsSync(text));
}

/** Connects to the side that is a keyspace, and gives the function that compares it with the other. */
export async function prepareBackupVerify(session: Session, from: string, to: string, flags: Flags) {
  const { differences: _, ...options } = flags;
  const isFromFile = isFileArgument(from);
  if (isFromFile && isFileArgument(to)) throw new InvalidArgumentError('Both sides are files; one must be a URL');
  const refused = findGivenFlag(options, TWO_CLUSTER_OPTIONS);
  if (refused !== undefined) {
    const advice = refused === '--repair' ? '. To write a backup over newer data, use import --restamp' : '';
    throw new InvalidArgumentError(`${refused} needs a URL on both sides${advice}`);
  }
  const db = await (isFromFile ? session.connect(to, 'TO') : session.connect(from, 'FROM'));
  return async (onDifference: VerifyOptions['onDifference']) => {
    const input = await openInput(session, isFromFile ? from : to);
    try {
      const settings = session.getBulkOptions(options as VerifyExportOptions);
      return await verifyExport(db, input, { ...settings, source: isFromFile ? 'export' : 'keyspace', onDifference });
    } finally {
      input.destroy();
    }
  };
}
