import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { escapeControls } from '../bulk/common/json.js';
import { defineChanges } from './commands/change.js';
import { defineCopyAndVerify } from './commands/copy-verify.js';
import { defineCql } from './commands/cql.js';
import { defineDescribe } from './commands/describe.js';
import { defineExport } from './commands/export.js';
import { defineGet } from './commands/get.js';
import { defineImport } from './commands/import.js';
import { defineList } from './commands/list.js';
import { defineServe } from './commands/serve.js';
import { defineShell } from './commands/shell.js';
import { defineUpgradeCheck } from './commands/upgrade-check.js';
import { maskPasswords } from './credentials.js';
import { describeFailure } from './failure-text.js';
import { addCommonFlags, type DefineCommand, refuseRepeatedFlags } from './flags.js';
import { type CliEnvironment, type CommonFlags, Session } from './session.js';
import { getExitStatus, STATUS, STATUS_HELP } from './status.js';
import { addTlsFlags } from './tls.js';

const HELP = `
A URL is thrift://user@host1,host2:9160/Keyspace or cql://host:9042/Keyspace.
The password comes from TELEDAMUS_PASSWORD, and a user that the URL does not name
from TELEDAMUS_USERNAME. For copy and verify, TELEDAMUS_FROM_PASSWORD,
TELEDAMUS_TO_PASSWORD and the like come before those.

Examples:
  teledamus describe thrift://localhost/Shop
  teledamus copy thrift://old/Shop cql://new/Shop --create --checkpoint shop.json
  teledamus help copy
${STATUS_HELP}`;

function readVersion(): string {
  return (createRequire(import.meta.url)('teledamus/package.json') as { version: string }).version;
}

function reportFailure(error: unknown, session: Session, args: readonly string[]): number {
  // The reader has closed the pipe, as `head` does. That is no failure.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return session.status;
  const { aborted } = session.signal;
  session.warn(aborted ? 'Interrupted.' : `error: ${maskPasswords(describeFailure(error), args)}`);
  if (session.failureHint) session.warn(maskPasswords(session.failureHint, args));
  return aborted ? STATUS.interrupted : getExitStatus(error, session.isConnecting);
}

function createProgram(args: readonly string[], { stdout, stderr }: CliEnvironment): Command {
  return new Command('teledamus')
    .description("See, move, check and serve the data in Cassandra's column families.")
    .version(readVersion())
    .addHelpText('after', HELP)
    .showHelpAfterError('Add --help to see the options.')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text, write) => write(maskPasswords(text, args).split('\n').map(escapeControls).join('\n')),
    });
}

/** Runs the command with these arguments, and resolves its exit status. */
export async function run(args: readonly string[], environment: CliEnvironment): Promise<number> {
  // A failed write of a result is handled where it is made. One of a note is not worth ending the work for.
  for (const stream of [environment.stdout, environment.stderr]) stream.on('error', () => {});
  const program = createProgram(args, environment);
  let status: number = STATUS.ok;

  const define: DefineCommand = (usage, summary, examples, action) => {
    const command = program.command(usage).description(summary);
    const lines = examples.map((example) => `  ${example}`).join('\n');
    return command.addHelpText('after', `\nExamples:\n${lines}`).action(async (...given) => {
      const session = new Session(environment, command.opts<CommonFlags>());
      try {
        await action(session, ...(given as never));
        session.showSummary();
        status = session.status;
      } catch (error) {
        status = reportFailure(error, session, args);
      } finally {
        await session.close();
      }
    });
  };
  for (const add of [
    defineDescribe,
    defineGet,
    defineList,
    defineChanges,
    defineCql,
    defineShell,
    defineExport,
    defineImport,
    defineCopyAndVerify,
    defineUpgradeCheck,
    defineServe,
  ])
    add(define);
  for (const command of program.commands) refuseRepeatedFlags(addTlsFlags(addCommonFlags(command)));

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? STATUS.ok : STATUS.usage;
  }
}
