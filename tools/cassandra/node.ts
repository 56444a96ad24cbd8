import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { disown, own, removeDirectory, temporaryDirectory } from '../process/ownership.js';
import { withProgress } from '../process/progress.js';
import { lastLines, run } from '../process/run.js';
import { configure } from './configuration.js';
import type { NodeOptions, NodeSettings } from './options.js';
import { freePort, freePorts, isListening, LOCALHOST } from './ports.js';
import { DEFAULT_VERSION, install, isBefore } from './releases.js';
import { Server } from './server.js';

const PATIENCE = 300_000;
const POLL_INTERVAL = 200;
const SHUTDOWN_GRACE = 60_000;

/** What may differ from one start of a node to the next. */
export type NodeChanges = Pick<NodeOptions, 'version' | 'yaml' | 'javaOptions' | 'login' | 'durable'>;

/** Starts a node and resolves once it serves clients. It ends with this process at the latest. */
export async function startNode(options: NodeOptions = {}): Promise<CassandraNode> {
  const { version = DEFAULT_VERSION, host = LOCALHOST } = options;
  const stranger = [host, ...(options.seeds ?? [])].find((address) => !isIPv4(address) || !address.startsWith('127.'));
  if (stranger !== undefined) throw new Error(`A local node stays on loopback, and ${stranger} is not in 127.0.0.0/8.`);
  // Downloads come first, or the ports might be taken by the time they finish.
  await install(version);
  const ports = options.ports ?? (await freePorts([host]));
  const directory = options.directory ?? temporaryDirectory('teledamus-cassandra');
  const settings = { ...options, version, host, ports, directory, jmxPort: await freePort() };
  const node = new CassandraNode(settings, options.directory === undefined);
  try {
    await node.restart();
    // The first account appears a moment after the ports open, and only in a new cluster.
    if (options.login && !options.seeds && !options.directory) await node.waitForLog(SUPERUSER_CREATED);
    return node;
  } catch (error) {
    await node.remove();
    throw error;
  }
}

export const SUPERUSER_CREATED = /created default (superuser role|user) /i;

/** A Cassandra process that this one started. */
export class CassandraNode extends Server {
  #settings: NodeSettings;
  readonly #ownsDirectory: boolean;
  #process: ChildProcess | undefined;

  constructor(settings: NodeSettings, ownsDirectory: boolean) {
    super(() => this.#settings);
    this.#settings = settings;
    this.#ownsDirectory = ownsDirectory;
  }

  get directory(): string {
    return this.#settings.directory;
  }

  /** `undefined` while the node is down. */
  get pid(): number | undefined {
    return this.#process?.pid;
  }

  /** What the node has logged since it last started. */
  log(): string {
    return readFileSync(logFileIn(this.directory), 'utf8');
  }

  /** Shuts down in good order, as an operator would. The data stays, for `restart()`. */
  async stop(): Promise<void> {
    const impatience = setTimeout(() => this.#process?.kill('SIGKILL'), SHUTDOWN_GRACE);
    this.thaw();
    await this.#end('SIGTERM').finally(() => clearTimeout(impatience));
  }

  /** Ends the node as a crash would. The data stays, for `restart()`. */
  kill(): Promise<void> {
    return this.#end('SIGKILL');
  }

  /** Stops the node if it runs, and starts it on the same data and ports. With a later `version` this is an upgrade. */
  async restart(changes: NodeChanges = {}): Promise<void> {
    await this.stop();
    this.#settings = { ...this.#settings, ...changes };
    const installation = await install(this.version);
    const args = await configure(this.#settings, installation);
    await withProgress(`Starting Cassandra ${this.release} on ${this.host}`, async () => {
      await this.#spawn(installation.java, args);
      await this.waitUntil('open its ports', () => this.#isServing());
    });
  }

  /** Suspends the process: connections stay open, and nothing answers. */
  freeze(): void {
    this.#process?.kill('SIGSTOP');
  }

  thaw(): void {
    this.#process?.kill('SIGCONT');
  }

  /** Runs a command such as `drain`, `flush` or `upgradesstables`, and resolves what it printed. */
  async nodetool(...command: string[]): Promise<string> {
    // The jars of 2.1 lack a library that its nodetool needs, and 2.0 has another tool. That of 3.11 serves both.
    const { java, javaOptions, classPath } = await install(isBefore(this.version, '2.2') ? '3.11' : this.version);
    const tool = ['org.apache.cassandra.tools.NodeTool', '-h', LOCALHOST, '-p', String(this.#settings.jmxPort)];
    const logging = `-Dlogback.configurationFile=${join(this.directory, 'conf', 'logback.xml')}`;
    return run(java, [...javaOptions, logging, '-cp', classPath, ...tool, ...command], { timeout: PATIENCE });
  }

  waitForLog(pattern: RegExp): Promise<void> {
    return this.waitUntil(`log ${pattern}`, () => pattern.test(this.log()));
  }

  /** Polls a condition. Rejects, with the end of the log, if the node ends first or takes minutes. */
  async waitUntil(goal: string, isReached: () => boolean | Promise<boolean>): Promise<void> {
    const deadline = performance.now() + PATIENCE;
    while (!(await isReached())) {
      if (!this.#process || performance.now() > deadline) {
        const failure = this.#process ? `did not ${goal} in time` : `ended before it could ${goal}`;
        throw new Error(
          `Cassandra ${this.release} on ${this.host} ${failure}. Its log ends:\n${lastLines(this.log())}`,
        );
      }
      await sleep(POLL_INTERVAL);
    }
  }

  /** Lets the node outlive this process. */
  detach(): void {
    if (this.#process) disown(this.#process);
    disown(this.directory);
  }

  /** Ends the node for good, and deletes its data unless the directory was the caller's. */
  async remove(): Promise<void> {
    await this.kill();
    if (this.#ownsDirectory) await removeDirectory(this.directory);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.remove();
  }

  async #spawn(java: string, args: string[]): Promise<void> {
    const log = openSync(logFileIn(this.directory), 'w');
    const child = spawn(java, args, { cwd: this.directory, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    own(child);
    child.unref();
    await once(child, 'spawn');
    this.#process = child.once('exit', () => (this.#process = undefined));
  }

  async #isServing(): Promise<boolean> {
    if (this.speaksThrift && !(await isListening(this.host, this.thriftPort))) return false;
    return isListening(this.host, this.cqlPort);
  }

  async #end(signal: NodeJS.Signals): Promise<void> {
    const child = this.#process;
    if (!child) return;
    child.ref();
    child.kill(signal);
    await once(child, 'exit');
  }
}

export function logFileIn(directory: string): string {
  return join(directory, 'cassandra.log');
}
