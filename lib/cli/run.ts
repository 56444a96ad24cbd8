import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { printable } from '../bulk/format/values.js';
import { CassandraError, ResponseTooLargeError } from '../index.js';
import { defineDescribe } from './commands/describe.js';
import { defineExport } from './commands/export.js';
import { defineLook } from './commands/look.js';
import { defineMigrate } from './commands/migrate.js';
import { defineUpgradeCheck } from './commands/upgrade-check.js';
import { withoutSecrets } from './credentials.js';
import { type Define, refuseRepeatedFlags, withCommonFlags } from './flags.js';
import { type CommonFlags, Session, type Surroundings } from './session.js';
import { STATUS, STATUS_HELP, statusOf } from './status.js';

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

function version(): string {
  return (createRequire(import.meta.url)('teledamus/package.json') as { version: string }).version;
}

/** The library advises its own options, which the command does not have under those names. */
const TOO_LARGE_ADVICE =
  'Allow larger replies by ending the URL with ?maxResponseSize=BYTES. Leave out --page-size and --column-page-size, ' +
  'so that pages follow the size of the data';

function describeFailure(error: unknown): string {
  if (!(error instanceof CassandraError)) return error instanceof Error ? error.message : String(error);
  if (!(error instanceof ResponseTooLargeError)) return `${error.message} (${error.code})`;
  return `${error.message.replace(/\. [^.]*pageSize[^.]*$/, '')}. ${TOO_LARGE_ADVICE} (${error.code})`;
}

function explain(error: unknown, session: Session, args: readonly string[]): number {
  // Whoever was reading has seen enough, as `head` does.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return session.status;
  const { aborted } = session.signal;
  session.warn(aborted ? 'Interrupted.' : `error: ${withoutSecrets(describeFailure(error), args)}`);
  if (session.afterFailure) session.warn(withoutSecrets(session.afterFailure, args));
  return aborted ? STATUS.interrupted : statusOf(error, session.isConnecting);
}

function programFor(args: readonly string[], { stdout, stderr }: Surroundings): Command {
  return new Command('teledamus')
    .description("See, move and check the data in Cassandra's column families.")
    .version(version())
    .addHelpText('after', HELP)
    .showHelpAfterError('Add --help to see the options.')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text, write) => write(withoutSecrets(text, args).split('\n').map(printable).join('\n')),
    });
}

/** Runs the command with these arguments, and resolves its exit status. */
export async function run(args: readonly string[], surroundings: Surroundings): Promise<number> {
  // A failed write of a result is handled where it is made. One of a note is not worth ending the work for.
  for (const stream of [surroundings.stdout, surroundings.stderr]) stream.on('error', () => {});
  const program = programFor(args, surroundings);
  let status: number = STATUS.ok;

  const define: Define = (usage, summary, examples, action) => {
    const command = program.command(usage).description(summary);
    const lines = examples.map((example) => `  ${example}`).join('\n');
    return command.addHelpText('after', `\nExamples:\n${lines}`).action(async (...given) => {
      const session = new Session(surroundings, command.opts<CommonFlags>());
      try {
        await action(session, ...(given as never));
        status = session.status;
      } catch (error) {
        status = explain(error, session, args);
      } finally {
        await session.close();
      }
    });
  };
  for (const add of [defineDescribe, defineLook, defineExport, defineMigrate, defineUpgradeCheck]) add(define);
  for (const command of program.commands) refuseRepeatedFlags(withCommonFlags(command));

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? STATUS.ok : STATUS.usage;
  }
}
