// The shell's history, which outlasts it in a file.

import { mkdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { unescape } from 'node:querystring';
import type { REPLServer } from 'node:repl';
import { promisify } from 'node:util';
import type { Session } from '../session.js';

/** A URL with a password, CQL's `PASSWORD '…'`, and an option such as `password: '…'`. */
const SECRET = /:\/\/[^\s/:]*:\S*@|pass(?:word|phrase)['"]?\s*[:=]?\s*\\?['"`]/i;

/** An empty `TELEDAMUS_HISTORY` asks for no file. */
function findHistoryFile(env: NodeJS.ProcessEnv): string {
  const stateFolder = env.XDG_STATE_HOME || join(env.HOME || homedir(), '.local', 'state');
  return env.TELEDAMUS_HISTORY ?? join(stateFolder, 'teledamus', 'history');
}

function listPasswords(session: Session, url: string): string[] {
  const inUrl = /:\/\/[^:]*:(.*)@/s.exec(url)?.[1] ?? '';
  return [inUrl, unescape(inUrl), session.findCredentials(url)?.password ?? ''].filter((password) => password !== '');
}

/** Loads the history, and has each line saved unless it holds a password. */
export async function keepHistory(server: REPLServer, session: Session, url: string): Promise<void> {
  const passwords = listPasswords(session, url);
  server.on('history', (lines: string[]) => {
    const [line = ''] = lines;
    if (SECRET.test(line) || passwords.some((password) => line.includes(password))) lines.shift();
  });
  const path = findHistoryFile(session.environment.env);
  if (path === '') return;
  // Where the folder cannot be made, the REPL says that it keeps no history, and goes on.
  await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch(() => {});
  await promisify(server.setupHistory.bind(server))(path);
}
