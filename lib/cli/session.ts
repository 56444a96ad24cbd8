import type { Readable } from 'node:stream';
import { jsonLine, printable } from '../bulk/format/values.js';
import type { Progress } from '../bulk/index.js';
import {
  AbortedError,
  AuthenticationError,
  CassandraError,
  type Client,
  type ClientOptions,
  type ConsistencyLevel,
  connect,
  InvalidArgumentError,
} from '../index.js';
import { credentialsFor, LOGIN_HINT, type Side } from './credentials.js';
import { ProgressBar, type Screen } from './progress-bar.js';
import { ServerWarnings } from './server-warnings.js';

/** The world around one run of the command. */
export interface Surroundings {
  readonly stdin: () => Readable;
  readonly stdout: Screen;
  readonly stderr: Screen;
  readonly env: NodeJS.ProcessEnv;
  readonly signal: AbortSignal;
}

/** The options that every command has. */
export interface CommonFlags {
  readonly consistency?: ConsistencyLevel;
  readonly timeout?: number;
  readonly json?: boolean;
  readonly table?: boolean;
  readonly quiet?: boolean;
}

const DEFAULT_LEVEL = 'QUORUM';
const SIDES = { FROM: 'The source', TO: 'The target' };

/** What one command works with: its clients, its output and its progress bar. */
export class Session {
  /** The exit status, unless the command fails. */
  status = 0;
  /** Stays true after a failure to connect. */
  isConnecting = false;
  /** What to say after a failure or an interruption: the state that the work has left, and how to go on. */
  afterFailure: string | undefined;
  readonly #surroundings: Surroundings;
  readonly #flags: CommonFlags;
  readonly #bar: ProgressBar;
  readonly #clients: Client[] = [];
  readonly #serverWarnings = new ServerWarnings((line) => this.warn(line));

  constructor(surroundings: Surroundings, flags: CommonFlags) {
    this.#surroundings = surroundings;
    this.#flags = flags;
    this.#bar = new ProgressBar(surroundings.stderr);
  }

  get signal(): AbortSignal {
    return this.#surroundings.signal;
  }

  get stdin(): Readable {
    return this.#surroundings.stdin();
  }

  get wantsJson(): boolean {
    return this.#flags.json ?? !(this.#flags.table ?? this.#surroundings.stdout.isTTY);
  }

  /** A client for a URL that has to name a keyspace. */
  async connect(url: string, side?: Side, options?: ClientOptions): Promise<Client> {
    const db = await this.connectToCluster(url, side, options);
    if (db.keyspaceName !== undefined) return db;
    throw new InvalidArgumentError(
      `${side ? SIDES[side] : 'The URL'} names no keyspace; add one, as in thrift://localhost/Shop`,
    );
  }

  async connectToCluster(url: string, side?: Side, options?: ClientOptions): Promise<Client> {
    const credentials = credentialsFor(url, this.#surroundings.env, side);
    try {
      this.isConnecting = true;
      const db = await connect(url, { ...options, credentials, timeout: this.#flags.timeout, signal: this.signal });
      this.isConnecting = false;
      this.#clients.push(db);
      db.on('warning', this.#serverWarnings.add);
      return db;
    } catch (error) {
      if (error instanceof AuthenticationError) error.message += `. ${LOGIN_HINT}`;
      if (error instanceof CassandraError && side) error.message = `${SIDES[side]}: ${error.message}`;
      throw error;
    }
  }

  /** The options for reading or writing rows. The library has no default level, so this one is announced. */
  request() {
    const { consistency } = this.#flags;
    if (consistency === undefined) this.note(`Using consistency ${DEFAULT_LEVEL}; --consistency chooses another.`);
    return { consistency: consistency ?? DEFAULT_LEVEL, timeout: undefined, signal: this.signal };
  }

  readonly onProgress = (progress: Progress): void => {
    if (!this.#flags.quiet) this.#bar.update(progress);
  };

  readonly onWarning = (warning: string): void => this.warn(`warning: ${warning}`);

  /** Warns of those of these common flags that were given. Refusing them would break scripts that pass them everywhere. */
  warnOfUnusedFlags(names: readonly (keyof CommonFlags)[], reason: string): void {
    for (const name of names) if (this.#flags[name] !== undefined) this.onWarning(`--${name} has no effect: ${reason}`);
  }

  /** Writes text that is safe for a terminal already, and waits until it is taken. */
  write(text: string): Promise<void> {
    const { signal, stdout } = this.#surroundings;
    if (stdout.isTTY) this.#bar.clear();
    return new Promise((resolve, reject) => {
      const interrupt = () => reject(new AbortedError('Interrupted'));
      if (signal.aborted) return interrupt();
      signal.addEventListener('abort', interrupt);
      stdout.write(text, (error) => {
        signal.removeEventListener('abort', interrupt);
        if (error) reject(error);
        else resolve();
      });
    });
  }

  /** Writes a result as a line of JSON, or as the text that stands for it. */
  show(json: unknown, text: () => string): Promise<void> {
    return this.write(this.wantsJson ? jsonLine(json) : text());
  }

  note(message: string): void {
    if (!this.#flags.quiet) this.warn(message);
  }

  /** Said even under --quiet. */
  warn(message: string): void {
    this.#bar.clear();
    this.#surroundings.stderr.write(`${printable(message)}\n`);
  }

  async close(): Promise<void> {
    this.#serverWarnings.showSummary();
    this.#bar.clear();
    await Promise.all(this.#clients.map((db) => db.close()));
  }
}
