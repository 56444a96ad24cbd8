import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'cassandra-driver';
import { own, temporaryDirectory } from '../../tools/process/ownership.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

/** The environment of a machine with no Maven, no conda and nothing cached. */
export function bareMachine() {
  return { PATH: '', XDG_CACHE_HOME: temporaryDirectory('teledamus-cache'), CI: undefined, CASSANDRA_URL: undefined };
}

/** Starts a fixture in a process group of its own, as a terminal does, and resolves its first line of output. */
export async function startFixture(name: string, env = {}) {
  const child = spawn(process.execPath, [...TYPESCRIPT, `spec/tools/fixtures/${name}.ts`], {
    cwd: ROOT,
    env: { ...process.env, ...env },
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  own(child);
  const ended = once(child, 'exit');
  for await (const line of createInterface({ input: child.stdout })) return { child, ended, report: JSON.parse(line) };
  throw new Error(`${name} ended without a word`);
}

export async function eventually(what: string, holds: () => boolean | Promise<boolean>) {
  for (let tries = 0; !(await holds()); tries++) {
    if (tries === 600) throw new Error(`Gave up waiting until ${what}`);
    await sleep(50);
  }
}

/** Runs statements through cassandra-driver, and resolves the rows of the last. */
export async function query(server, statements: string[], options = {}) {
  const driver = new Client({
    contactPoints: [server.host],
    protocolOptions: { port: server.cqlPort },
    localDataCenter: 'datacenter1',
    socketOptions: { readTimeout: 60_000 },
    ...options,
  });
  try {
    let rows;
    for (const statement of statements) ({ rows } = await driver.execute(statement));
    return rows?.map((row) => Object.fromEntries(Object.entries(row)));
  } finally {
    await driver.shutdown();
  }
}
