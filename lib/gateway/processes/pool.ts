import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { createInternalCall, withDeadline } from '../../calls/call.js';
import { createMirrorCounts } from '../../model/mirror.js';
import { LocalStatementStore } from '../calls/prepared.js';
import type { Log } from '../monitoring/log.js';
import type { GatewayStats } from '../options.js';
import type { Service } from '../service.js';
import type { Settings } from '../settings.js';
import { Channel } from './channel.js';
import type { PrimaryMethods, WorkerMethods } from './contracts.js';

/** Milliseconds before a worker that has died is replaced. */
const RESTART_DELAY = 1_000;
/** A worker reports twice a second. After so many silent seconds it gets no connections, and then is killed. */
const SILENCE = { untilSkipped: 2, untilKilled: 30 };
/** Milliseconds that monitoring waits for a worker. Its own check of the cluster takes up to two seconds. */
const ANSWER_TIMEOUT = 3_000;
/** Options of this process that would keep a worker from starting, or make it run another program. */
const UNINHERITED = /^(?:--(?:input-type|inspect|debug-port|watch|eval|print|test$)|-(?:e|p|pe)$)/;

const NO_STATS: GatewayStats = {
  connections: 0,
  logins: 0,
  running: 0,
  bytesInFlight: 0,
  calls: 0,
  errors: 0,
  refusals: 0,
  mirror: createMirrorCounts(),
};

/** Adds up figures of the same names, nested ones too. */
function addUp<Figures extends object>(one: Figures, other: Figures): Figures {
  const sums = Object.entries(one).map(([name, figure]: [string, number | object]) => {
    const added = other[name as keyof Figures];
    return [name, typeof figure === 'number' ? figure + (added as number) : addUp(figure, added as object)];
  });
  return Object.fromEntries(sums) as Figures;
}

interface Worker {
  readonly child: ChildProcess;
  readonly channel: Channel<WorkerMethods>;
  readonly exited: Promise<void>;
  stats: GatewayStats;
  /** Whether it has settings, and so takes connections. */
  isReady: boolean;
  /** They are counted and not read from a clock, so that a pause of the whole machine is held against no worker. */
  silentSeconds: number;
}

/** Node's options for a worker. A word without a dash is the value of the option before it, and shares its fate. */
function listInheritedOptions(): string[] {
  return process.execArgv.filter((word, at, all) => !UNINHERITED.test(word.startsWith('-') ? word : all[at - 1]!));
}

function awaitAnswer<Answer>(answer: Promise<Answer>, otherwise: Answer): Promise<Answer> {
  return withDeadline(createInternalCall('monitor', ANSWER_TIMEOUT), answer).catch(() => otherwise);
}

/** Serves connections in worker processes, which take them by turns. */
export class WorkerPool implements Service {
  readonly #script: URL;
  readonly #log: Log;
  readonly #statements = new LocalStatementStore();
  readonly #workers = new Set<Worker>();
  /** The counts of workers that have ended. */
  #past = NO_STATS;
  #settings: Settings | undefined;
  #staged: { readonly settings: Settings; readonly workers: readonly Worker[] } | undefined;
  #restarts = new Set<NodeJS.Timeout>();
  readonly #watchdog = setInterval(() => this.#countSilence(), 1_000).unref();
  #turn = 0;
  #isClosing = false;

  constructor(script: URL, count: number, log: Log) {
    this.#script = script;
    this.#log = log;
    for (let started = 0; started < count; started++) this.#start();
  }

  async stage(settings: Settings): Promise<void> {
    const workers = this.#settings === undefined ? [...this.#workers] : this.#listReady();
    this.#staged = { settings, workers };
    const results = await Promise.allSettled(workers.map(({ channel }) => channel.call('stage', settings)));
    const failure = results.find((result) => result.status === 'rejected');
    if (failure) throw failure.reason;
  }

  async prepareCommit(): Promise<void> {
    await Promise.allSettled(this.#staged!.workers.map(({ channel }) => channel.call('prepareCommit')));
  }

  async commit(): Promise<void> {
    const { settings, workers } = this.#staged!;
    this.#settings = settings;
    this.#staged = undefined;
    // A worker that became ready meanwhile has the old settings. Its replacement gets the new ones.
    for (const worker of this.#listReady()) if (!workers.includes(worker)) this.#stop(worker);
    await Promise.allSettled(workers.map((worker) => this.#commitOn(worker)));
  }

  async resume(): Promise<void> {
    await Promise.allSettled(this.#listReady().map(({ channel }) => channel.call('resume')));
  }

  async discard(): Promise<void> {
    const workers = this.#staged?.workers ?? [];
    this.#staged = undefined;
    await Promise.allSettled(workers.map(({ channel }) => channel.call('discard')));
  }

  accept(socket: Socket): void {
    const ready = this.#listReady();
    const responsive = ready.filter(({ silentSeconds }) => silentSeconds < SILENCE.untilSkipped);
    const takers = responsive.length > 0 ? responsive : ready;
    const worker = takers[this.#turn++ % takers.length];
    socket.on('error', () => {});
    // The worker has a copy by then. If it has died instead, this ends the connection.
    const release = () => socket.destroy();
    if (worker === undefined) release();
    else worker.channel.callWithSocket('accept', socket).then(release, release);
  }

  stats(): GatewayStats {
    return [...this.#workers].reduce((sum, { stats }) => addUp(sum, stats), this.#past);
  }

  async collectMetrics(): Promise<object[][]> {
    return (
      await Promise.all(this.#listReady().map(({ channel }) => awaitAnswer(channel.call('collectMetrics'), [])))
    ).flat();
  }

  async isHealthy(): Promise<boolean> {
    const answers = await Promise.all(
      this.#listReady().map(({ channel }) => awaitAnswer(channel.call('isHealthy'), false)),
    );
    return answers.length > 0 && answers.every(Boolean);
  }

  async close(): Promise<void> {
    this.#isClosing = true;
    for (const timer of this.#restarts) clearTimeout(timer);
    const workers = [...this.#workers];
    for (const worker of workers) this.#stop(worker);
    await Promise.all(workers.map(({ exited }) => exited));
    clearInterval(this.#watchdog);
  }

  #countSilence(): void {
    for (const worker of this.#workers) {
      if (++worker.silentSeconds !== SILENCE.untilKilled) continue;
      this.#log('error', `The worker ${worker.child.pid} has not answered for ${SILENCE.untilKilled} seconds`);
      worker.child.kill('SIGKILL');
    }
  }

  #listReady(): Worker[] {
    return [...this.#workers].filter(({ isReady }) => isReady);
  }

  #start(): Worker {
    const child = fork(this.#script, {
      execArgv: listInheritedOptions(),
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    const offer: PrimaryMethods = {
      add: (user, statement) => this.#statements.add(user, statement),
      find: (user, id) => this.#statements.find(user, id),
      log: this.#log,
      reportStats: (stats) => void Object.assign(worker, { stats, silentSeconds: 0 }),
    };
    // A process that could not be started reports an error, and never an exit.
    const ended = new Promise<unknown>((resolve) =>
      child
        .once('exit', (status, signal) => resolve(signal ?? status))
        .on('error', (error) => child.pid ?? resolve(error.message)),
    );
    const exited = ended.then((reason) => this.#onExit(worker, reason));
    const worker: Worker = {
      child,
      channel: new Channel(child, offer),
      exited,
      stats: NO_STATS,
      isReady: false,
      silentSeconds: 0,
    };
    this.#workers.add(worker);
    return worker;
  }

  async #commitOn(worker: Worker): Promise<void> {
    await worker.channel.call('commit');
    worker.isReady = !this.#isClosing;
  }

  /** It ends once it has answered its running calls. */
  #stop(worker: Worker): void {
    worker.isReady = false;
    const disconnect = () => worker.child.connected && worker.child.disconnect();
    worker.channel.call('close').then(disconnect, disconnect);
  }

  #onExit(worker: Worker, reason: unknown): void {
    const { calls, errors, refusals, mirror } = worker.stats;
    // What waited in its backlog is lost.
    const ended = { ...mirror, failures: mirror.failures + mirror.backlog, backlog: 0, backlogBytes: 0 };
    this.#past = addUp(this.#past, { ...NO_STATS, calls, errors, refusals, mirror: ended });
    this.#workers.delete(worker);
    if (this.#isClosing || this.#settings === undefined) return;
    this.#log('error', `The worker ${worker.child.pid} has ended (${String(reason)}), and is replaced`);
    const timer = setTimeout(() => {
      this.#restarts.delete(timer);
      void this.#replace();
    }, RESTART_DELAY);
    this.#restarts.add(timer);
  }

  async #replace(): Promise<void> {
    const worker = this.#start();
    try {
      for (let settings; settings !== this.#settings; ) {
        await worker.channel.call('stage', (settings = this.#settings!));
        await worker.channel.call('commit');
      }
      worker.isReady = !this.#isClosing;
    } catch (error) {
      if (!this.#isClosing) this.#log('error', `A new worker could not start: ${(error as Error).message}`);
      this.#stop(worker);
    }
  }
}
