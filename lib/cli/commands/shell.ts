import { addAssumeFlag, type Assumptions } from '../assume.js';
import type { DefineCommand } from '../flags.js';
import type { Session } from '../session.js';

async function openShell(session: Session, url: string, { assume }: { assume?: Assumptions }): Promise<void> {
  // Loaded on demand, since Node's REPL changes how the whole process handles uncaught errors.
  const { runShell } = await import('../shell/shell.js');
  await runShell(session, url, assume);
}

export function defineShell(define: DefineCommand): void {
  const examples = [
    'teledamus shell thrift://localhost/Shop',
    `echo "await Users.get('ann')" | teledamus shell thrift://localhost/Shop`,
  ];
  addAssumeFlag(define('shell <url>', "open Node's REPL, with db, types and each family at hand", examples, openShell));
}
