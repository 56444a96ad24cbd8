import { once } from 'node:events';
import { Server as HttpServer } from 'node:http';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { checkOptions, optionalFunction, type Unchecked } from '../calls/options.js';
import { ClientClosedError, ConfigurationError } from '../errors/index.js';
import { runCallback } from '../facades/calls/callbacks.js';
import { type Address, formatAddress } from '../model/settings.js';
import { LocalStatementStore } from './calls/prepared.js';
import { LocalService } from './connections/local-service.js';
import { createMonitoringServer } from './monitoring/http.js';
import type { Log } from './monitoring/log.js';
import type { GatewayChanges, GatewayStats } from './options.js';
import { WorkerPool } from './processes/pool.js';
import type { Service } from './service.js';
import { loadSettings, OPTION_NAMES, type Settings } from './settings.js';

/** Connections that may wait to be accepted. Application servers open whole pools at once. */
const BACKLOG = 4_096;

/** A server, with the address that it was asked to listen on. */
interface Listener {
  readonly asked: Address;
  readonly server: Server;
}

function getAddress({ server }: Listener): string {
  const { address: host, port } = server.address() as AddressInfo;
  return formatAddress({ host, port });
}

/** Stops it listening. Clients' Thrift connections stay open. */
function stopListening(listener: Listener | undefined): void {
  listener?.server.close();
  if (listener?.server instanceof HttpServer) listener.server.closeAllConnections();
}

/** A running gateway. It comes from `serve`. */
export class Gateway implements AsyncDisposable {
  readonly #workerScript: URL;
  /** The options as they were given, before the config file is added. */
  #options: Unchecked = {};
  #settings: Settings | undefined;
  #service: Service | undefined;
  #thrift: Listener | undefined;
  #monitoring: Listener | undefined;
  #addresses: { readonly thrift: string; readonly monitoring: string | undefined } = {
    thrift: '',
    monitoring: undefined,
  };
  /** Changes take turns. */
  #lastChange: Promise<unknown> = Promise.resolve();
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(workerScript: URL) {
    this.#workerScript = workerScript;
  }

  /** The `host:port` on which it takes Thrift connections. */
  get address(): string {
    return this.#addresses.thrift;
  }

  /** The `host:port` of `/metrics` and `/health`, if it has them. */
  get metricsAddress(): string | undefined {
    return this.#addresses.monitoring;
  }

  /** Its connections and calls, over all workers. */
  stats(): GatewayStats {
    return this.#service!.stats();
  }

  /**
   * Changes the URL or any option but `workers`, and reads the config and TLS files again. No connection or call is
   * lost: running calls end under the old settings. If it rejects, nothing has changed.
   *
   * @example
   * ```ts
   * import { serve } from 'teledamus/gateway';
   *
   * const gateway = await serve('thrift://old1', { mirror: 'cql://new1' });
   * // Once the data is copied and verified, the new cluster answers and the old one follows.
   * await gateway.reconfigure({ url: 'cql://new1', mirror: 'thrift://old1' });
   * ```
   */
  async reconfigure(changes?: GatewayChanges): Promise<void> {
    const checked = { ...checkOptions(changes, OPTION_NAMES) };
    optionalFunction(checked.onLog, 'onLog');
    if (this.#closed !== undefined) throw new ClientClosedError('The gateway has been closed');
    const applying = this.#lastChange.then(() => this.#apply({ ...this.#options, ...checked }));
    this.#lastChange = applying.catch(() => {});
    await applying;
  }

  /** Stops listening, lets running calls finish, and closes all connections. Closing twice is harmless. */
  close(): Promise<void> {
    return (this.#closed ??= this.#lastChange.then(async () => {
      stopListening(this.#thrift);
      await this.#service?.close();
      stopListening(this.#monitoring);
    }));
  }

  /** Calls `close`, at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #apply(options: Unchecked): Promise<void> {
    const isStart = this.#settings === undefined;
    if (isStart) this.#options = options;
    const settings = await loadSettings(options, this.#log);
    if (settings.workers !== (this.#settings ?? settings).workers)
      throw new ConfigurationError('The number of workers changes only with a restart');
    const service = (this.#service ??=
      settings.workers > 1
        ? new WorkerPool(this.#workerScript, settings.workers, this.#log)
        : new LocalService(this.#log, new LocalStatementStore()));

    const opened: Listener[] = [];
    const listen = async (current: Listener | undefined, asked: Address, create: () => Server) => {
      if (current !== undefined && isDeepStrictEqual(current.asked, asked)) return current;
      opened.push(await this.#listen(create(), asked, current));
      return opened.at(-1)!;
    };
    let thrift: Listener;
    let monitoring: Listener | undefined;
    try {
      await service.stage(settings);
      // At the start there is nothing to keep, and the first client must find the service ready.
      if (isStart) await service.commit();
      monitoring =
        settings.metrics && (await listen(this.#monitoring, settings.metrics, () => createMonitoringServer(service)));
      thrift = await listen(this.#thrift, settings.listen, () =>
        createServer({ pauseOnConnect: true }, (socket) => service.accept(socket)),
      );
    } catch (error) {
      opened.forEach(stopListening);
      await service.discard();
      throw error;
    }
    if (!isStart) {
      await service.prepareCommit();
      await service.commit();
      await service.resume();
    }
    if (thrift !== this.#thrift) stopListening(this.#thrift);
    if (monitoring !== this.#monitoring) stopListening(this.#monitoring);
    this.#thrift = thrift;
    this.#monitoring = monitoring;
    this.#addresses = { thrift: getAddress(thrift), monitoring: monitoring && getAddress(monitoring) };
    this.#options = options;
    this.#settings = settings;
  }

  async #listen(server: Server, asked: Address, current: Listener | undefined): Promise<Listener> {
    try {
      await once(server.listen({ ...asked, backlog: BACKLOG }), 'listening');
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      const inUse =
        current?.asked.port === asked.port
          ? 'the gateway has that port on its present address, so this change needs a restart'
          : 'another program listens there already';
      const reason = code === 'EADDRINUSE' ? inUse : 'the system does not allow it';
      throw new ConfigurationError(`Cannot listen on ${formatAddress(asked)}: ${reason} (${code})`, { cause });
    }
    server.on('error', ({ code }: NodeJS.ErrnoException) =>
      this.#log('error', `A connection could not be accepted (${code})`),
    );
    return { asked, server };
  }

  readonly #log: Log = (level, message) => {
    const onLog = this.#options.onLog as GatewayChanges['onLog'];
    if (onLog !== undefined) runCallback('onLog', () => onLog({ level, message }));
  };
}
