// Node's REPL, for a person at a terminal or for lines from a pipe.

import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type ReplOptions, start } from 'node:repl';
import { PassThrough } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { escapeControls } from '../../bulk/common/json.js';
import { quote } from '../../errors/wording.js';
import { CassandraError, type Client, InvalidArgumentError } from '../../index.js';
import type { Assumptions } from '../assume.js';
import type { Session } from '../session.js';
import { getExitStatus } from '../status.js';
import { PLAIN } from '../style.js';
import { keepHistory } from './history.js';
import { createScope } from './scope.js';

const DEPTH = 6;

/** A result as Node shows it, with nothing left that a terminal would act on. Where that took escapes, it has no colour. */
function formatResult(value: unknown, colors: boolean): string {
  if (value instanceof CassandraError) return escapeControls(`${value.name}: ${value.message} (${value.code})`);
  const plain = inspect(value, { depth: DEPTH });
  const safe = plain.split('\n').map(escapeControls).join('\n');
  return colors && safe === plain ? inspect(value, { depth: DEPTH, colors }) : safe;
}

function startRepl(session: Session, variables: object, options: ReplOptions) {
  const colors = session.style.paint !== PLAIN.paint;
  const server = start({
    output: session.environment.stdout,
    // In a context of its own, `instanceof` would fail for the library's arrays, dates and errors.
    useGlobal: true,
    // A preview does not pass through the writer.
    preview: false,
    ignoreUndefined: true,
    useColors: colors,
    writer: (value) => formatResult(value, colors),
    ...options,
  });
  Object.assign(server.context, variables);
  return server;
}

async function converse(session: Session, url: string, variables: object, prompt: string): Promise<void> {
  // From here on Ctrl-C is the REPL's. With a listener left, one that interrupts a loop would end the process.
  process.removeAllListeners('SIGINT');
  const server = startRepl(session, variables, {
    input: session.stdin,
    terminal: true,
    prompt,
    breakEvalOnSigint: true,
  });
  try {
    await Promise.all([once(server, 'exit', { signal: session.signal }), keepHistory(server, session, url)]);
  } catch (error) {
    server.close();
    throw error;
  }
}

/** Left to itself, the REPL would start each line before the last one's `await` is over. So it gets a line for each prompt. */
async function runLines(session: Session, db: Client, variables: object): Promise<void> {
  const { signal } = session;
  const input = new PassThrough();
  const server = startRepl(session, variables, { input, terminal: false, prompt: '' });
  let hasExited = false;
  server.prompt = () => void input.emit('wanted');
  server.once('exit', () => {
    hasExited = true;
    input.emit('wanted');
  });
  try {
    for await (const line of createInterface({ input: session.stdin, crlfDelay: Infinity, signal })) {
      // The REPL would pass over such a line, as if all were well.
      const [, keyword] = /^\s*\.([a-z_$]\S*)/i.exec(line) ?? [];
      if (keyword !== undefined && server.getPrompt() === '' && !server.commands[keyword])
        throw new InvalidArgumentError(`The line ${quote(line.trim())} continues a statement that has already run`);
      const wanted = once(input, 'wanted', { signal });
      input.write(`${line}\n`);
      await wanted;
      if (hasExited) break;
    }
    signal.throwIfAborted();
    // The REPL's prompt is other than ours while it waits for the rest of a statement.
    if (!hasExited && server.getPrompt() !== '') throw new InvalidArgumentError('The input ends within a statement');
    // A call that was not awaited may yet fail.
    await db.close();
    await setImmediate();
    const { _error: lastError } = server.context as { _error?: unknown };
    if (lastError !== undefined) session.status = getExitStatus(lastError ?? {}, false);
  } finally {
    if (!hasExited) server.close();
  }
}

export async function runShell(session: Session, url: string, assume: Assumptions | undefined): Promise<void> {
  session.warnOfUnusedFlags(['json', 'table'], 'the shell shows values as Node does');
  session.environment.exitWhenDone?.();
  const db = await session.connectToCluster(url);
  const { variables, familyNames } = await createScope(db, session.getRequestOptions(), assume);
  if (!('isTTY' in session.stdin && session.stdin.isTTY)) return runLines(session, db, variables);
  session.note(`At hand: ${['db', 'types', 'cql(text)', ...familyNames].join(', ')}. Tab completes, and Ctrl-D ends.`);
  return converse(session, url, variables, `${db.keyspaceName ?? 'teledamus'}> `);
}
