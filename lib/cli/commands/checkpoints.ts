// What the commands that resume have in common.

import { existsSync } from 'node:fs';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import type { Session } from '../session.js';

/** Says how to go on after a failure. `startsAnew` is for an interruption without a checkpoint. */
export function explainFailure(session: Session, checkpoint: string | undefined, startsAnew?: string) {
  return (error: unknown): never => {
    // After a wrong argument, the file may be one that was refused, and the same command would fail again.
    if (checkpoint !== undefined && existsSync(checkpoint) && !(error instanceof InvalidArgumentError)) {
      session.failureHint = `The place is saved in ${quote(checkpoint)}. Run the same command again to go on from there.`;
    } else if (session.signal.aborted) session.failureHint = startsAnew;
    throw error;
  };
}
