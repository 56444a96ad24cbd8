import type { Readable } from 'node:stream';
import { escapeControls, toJsonLine } from '../bulk/common/json.js';
import type { Progress } from '../bulk/index.js';
import {
  AbortedError,
  AuthenticationError,
  CassandraError,
  type Client,
  type ClientOptions,
  connect,
  type ConsistencyLevel,
  InvalidArgumentError,
  type ServerWarning,
} from '../index.js';
import { findCredentials, LOGIN_HINT, type UrlRole } from './credentials.js';
import { JobSummary } from './job-summary.js';
import { ProgressBar } from './progress-bar.js';
import { chooseStyle, type OutputStream, paintLabel, type Style, withoutCutting } from './style.js';
import { findTlsOptions, isTlsFlag, type TlsFlags } from './tls.js';
import { formatCount } from './units.js';

/** The streams, environment variables and abort signal of one run of the command. */
export interface CliEnvironment {
  readonly stdin: () => Readable;
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  readonly env: NodeJS.ProcessEnv;
  readonly signal: AbortSignal;
  /** Has SIGHUP call `reload` instead of interrupting, and makes the end by another signal a success. */
  readonly becomeService?: (reload: () => void) => void;
  /** Has the process end with the command, whatever timers or sockets a user's code has left open. */
  readonly exitWhenDone?: () => void;
}

/** The options that every command has. */
export interface CommonFlags extends TlsFlags {
  readonly consistency?: ConsistencyLevel;
  readonly timeout?: number;
  readonly json?: boolean;
  readonly table?: boolean;
  readonly full?: boolean;
  readonly quiet?: boolean;
}

/** A command's flags without those that the session looks after. It leaves the TLS flags, which are `serve`'s own. */
export function omitCommonFlags<Flags extends object>(flags: Flags): Flags {
  const { consistency, timeout, json, table, full, quiet, ...others } = flags as Record<string, unknown>;
  return others as Flags;
}

function omitTlsFlags<Flags extends object>(flags: Flags): Flags {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => !isTlsFlag(name))) as Flags;
}

const DEFAULT_LEVEL = 'QUORUM';
const ROLE_NAMES = { FROM: 'The source', TO: 'The target' };

const MAX_KINDS = 10;

/** Shows the first of each kind of a server's warnings and counts the rest, since a scan can draw one with every page. */
class ServerWarnings {
  readonly #show: (line: string) => void;
  readonly #kinds = new Set<string>();
  #hidden = 0;

  constructor(show: (line: string) => void) {
    this.#show = show;
  }

  readonly add = ({ node, message }: ServerWarning): void => {
    const kind = message.replace(/-?\d[\d.,]*/g, '');
    if (this.#kinds.has(kind) || this.#kinds.size === MAX_KINDS) this.#hidden++;
    else {
      this.#kinds.add(kind);
      this.#show(`warning: The server ${node} says: ${message}`);
    }
  };

  showSummary(): void {
    if (this.#hidden > 0)
      this.#show(`warning: Further warnings from the servers, not shown: ${formatCount(this.#hidden)}`);
  }
}

/** What one command works with: its clients, its output and its progress bar. */
export class Session {
  /** The exit status, unless the command fails. */
  status = 0;
  /** Stays true after a failure to connect. */
  isConnecting = false;
  /** What to say after a failure or an interruption: the state that the work has left, and how to go on. */
  failureHint: string | undefined;
  /** False for a job that goes through no rows. */
  wantsSummary = true;
  readonly #environment: CliEnvironment;
  readonly #flags: CommonFlags;
  readonly #bar: ProgressBar;
  readonly #summary = new JobSummary();
  #jobStartedAt: number | undefined;
  #hasAnnouncedLevel = false;
  readonly #clients: Client[] = [];
  readonly #serverWarnings = new ServerWarnings((line) => this.warn(line));

  constructor(environment: CliEnvironment, flags: CommonFlags) {
    this.#environment = environment;
    this.#flags = flags;
    this.#bar = new ProgressBar(environment.stderr);
  }

  /** For a command that must drive the streams itself. */
  get environment(): CliEnvironment {
    return this.#environment;
  }

  get signal(): AbortSignal {
    return this.#environment.signal;
  }

  get stdin(): Readable {
    return this.#environment.stdin();
  }

  get wantsJson(): boolean {
    return this.#flags.json ?? !(this.#flags.table ?? this.#environment.stdout.isTTY);
  }

  /** How results look on standard output. Give it to `formatTable`. */
  get style(): Style {
    const style = chooseStyle(this.#environment.stdout, this.#environment.env);
    return this.#flags.full ? withoutCutting(style) : style;
  }

  becomeService(reload: () => void): void {
    this.#environment.becomeService?.(reload);
  }

  /** The credentials for a URL from the environment, unless it has its own. */
  findCredentials(url: string, role?: UrlRole): ClientOptions['credentials'] {
    return findCredentials(url, this.#environment.env, role);
  }

  /** A client for a URL that has to name a keyspace. */
  async connect(url: string, role?: UrlRole, options?: ClientOptions): Promise<Client> {
    const db = await this.connectToCluster(url, role, options);
    if (db.keyspaceName !== undefined) return db;
    throw new InvalidArgumentError(
      `${role ? ROLE_NAMES[role] : 'The URL'} names no keyspace; add one, as in thrift://localhost/Shop`,
    );
  }

  async connectToCluster(url: string, role?: UrlRole, options?: ClientOptions): Promise<Client> {
    const credentials = this.findCredentials(url, role);
    try {
      const tls = findTlsOptions(url, this.#flags, this.#environment.env, role);
      this.isConnecting = true;
      const db = await connect(url, {
        ...options,
        credentials,
        tls,
        timeout: this.#flags.timeout,
        signal: this.signal,
      });
      this.isConnecting = false;
      this.#clients.push(db);
      db.on('warning', this.#serverWarnings.add);
      return db;
    } catch (error) {
      if (error instanceof AuthenticationError) error.message += `. ${LOGIN_HINT}`;
      if (error instanceof CassandraError && role) error.message = `${ROLE_NAMES[role]}: ${error.message}`;
      throw error;
    }
  }

  /** The options for reading or writing rows. The library has no default level, so this one is announced. */
  getRequestOptions() {
    const { consistency } = this.#flags;
    if (consistency === undefined && !this.#hasAnnouncedLevel)
      this.note(`Using consistency ${DEFAULT_LEVEL}; --consistency chooses another.`);
    this.#hasAnnouncedLevel = true;
    return { consistency: consistency ?? DEFAULT_LEVEL, timeout: undefined, signal: this.signal };
  }

  /** The options for a function of `teledamus/bulk`. A command's own flags are named as those options are. */
  getBulkOptions<Flags extends object>(flags: Flags) {
    const { onProgress, onWarning } = this;
    this.#jobStartedAt ??= performance.now();
    return { ...omitTlsFlags(omitCommonFlags(flags)), ...this.getRequestOptions(), onProgress, onWarning };
  }

  readonly onProgress = (progress: Progress): void => {
    this.#summary.add(progress);
    if (!this.#flags.quiet) this.#bar.update(progress);
  };

  readonly onWarning = (warning: string): void => this.warn(`warning: ${warning}`);

  /** Warns of those of these common flags that were given. Refusing them would break scripts that pass them everywhere. */
  warnOfUnusedFlags(names: readonly (keyof CommonFlags)[], reason: string): void {
    for (const name of names) if (this.#flags[name] !== undefined) this.onWarning(`--${name} has no effect: ${reason}`);
  }

  /** Writes text that is safe for a terminal already, and waits until it is taken. */
  write(text: string): Promise<void> {
    const { signal, stdout } = this.#environment;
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
  show(json: unknown, text: (style: Style) => string): Promise<void> {
    return this.write(this.wantsJson ? toJsonLine(json) : text(this.style));
  }

  note(message: string): void {
    if (!this.#flags.quiet) this.warn(message);
  }

  /** Prints a line to stderr, even under --quiet. */
  warn(message: string): void {
    this.#bar.clear();
    const { stderr, env } = this.#environment;
    stderr.write(`${paintLabel(escapeControls(message), chooseStyle(stderr, env))}\n`);
  }

  /** On a terminal, tells what a job has done. A job is any command that has asked for `getBulkOptions`. */
  showSummary(): void {
    const { stderr, env } = this.#environment;
    if (this.#jobStartedAt === undefined || !this.wantsSummary || !stderr.isTTY || this.#flags.quiet) return;
    const seconds = (performance.now() - this.#jobStartedAt) / 1000;
    this.#bar.clear();
    stderr.write(`${chooseStyle(stderr, env).paint('dim', `Went through ${this.#summary.format(seconds)}.`)}\n`);
  }

  async close(): Promise<void> {
    this.#serverWarnings.showSummary();
    this.#bar.clear();
    await Promise.all(this.#clients.map((db) => db.close()));
  }
}
