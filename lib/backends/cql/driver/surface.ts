// The parts of cassandra-driver that this back end touches, in types of our own so that no declaration
// needs the driver.
//
// Its `execute` decodes every value, keeps the types of a prepared statement to itself, cannot be cancelled and does
// not say whether a request was written. So requests go straight onto its pooled connections, and some members below
// are not in its typings. `checkSurface` turns a release without them into a clear error.

import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { UnsupportedError } from '../../../errors/index.js';

export interface DriverError extends Error {
  /** A number from the native protocol, or Node's text. */
  readonly code?: number | string;
  readonly innerError?: Error;
  readonly innerErrors?: Readonly<Record<string, DriverError>>;
  /** The consistency level that could not be met, by its number in the protocol. */
  readonly consistencies?: number;
  readonly required?: number;
  readonly alive?: number;
  readonly blockFor?: number;
  readonly received?: number;
  readonly failures?: number;
}

export interface FrameHeader {
  readonly flags: number;
  readonly streamId: number;
  readonly opcode: number;
  readonly bodyLength: number;
}

/** A piece of a frame, as it came from the socket. */
export interface FramePiece {
  readonly header: FrameHeader;
  readonly chunk: Buffer;
  readonly offset: number;
  readonly frameEnded: boolean;
}

export interface FrameParser extends EventEmitter {
  parseBody(state: object, piece: FramePiece): void;
  /** Collects pieces. Once it answers true, `piece` holds the whole body. */
  handleFrameBuffers(state: object, piece: FramePiece): boolean;
  push(item: object): void;
}

export interface DriverConnection extends EventEmitter {
  readonly connected: boolean;
  readonly netClient: Socket | undefined;
  readonly parser: FrameParser;
  getInFlight(): number;
  openAsync(): Promise<void>;
  changeKeyspace(keyspace: string): Promise<void>;
  sendStream(
    request: { write(encoder: unknown, streamId: number): Buffer },
    options: { getReadTimeout(): number; getRowCallback(): undefined },
    done: (error: DriverError | null | undefined, result: unknown) => void,
  ): { cancel(): void };
}

export type ConnectionClass = new (endpoint: string, protocolVersion: number, options: object) => DriverConnection;

export interface DriverHost {
  /** `host:port`, without brackets. */
  readonly address: string;
  readonly datacenter: string | null;
  readonly rack: string | null;
  readonly hostId: { toString(): string } | null;
  readonly tokens: readonly string[] | null;
  readonly cassandraVersion: string | null;
  readonly options: { readonly protocolOptions: object };
  readonly pool: { readonly connections: readonly DriverConnection[] };
  isUp(): boolean;
  getInFlight(): number;
  warmupPool(): Promise<void>;
  borrowConnection(): DriverConnection;
  removeFromPool(connection: DriverConnection): void;
  shutdown(waitForPending: boolean): Promise<void>;
}

export interface DriverMetadata {
  buildTokens(hosts: DriverClient['hosts']): void;
  newToken(text: string): object;
  getReplicas(keyspace: string, keyOrToken: object): readonly DriverHost[] | null | undefined;
  refreshKeyspace(name: string): Promise<unknown>;
}

/** Milliseconds to wait before each further try. */
interface Schedule {
  next(): { readonly value: number };
}

export interface ControlConnection {
  readonly host: DriverHost | null;
  readonly protocolVersion: number;
  _reconnectionPolicy?: { newSchedule(): Schedule };
  _reconnectionSchedule?: Schedule;
  _refresh?(hosts?: Iterator<DriverHost>): Promise<void>;
  _createConnection?(contactPoint: string): Promise<DriverConnection>;
  _setHealthListeners?(host: DriverHost, connection: DriverConnection): void;
}

export interface DriverClient extends EventEmitter {
  readonly hosts: { values(): readonly DriverHost[] };
  readonly metadata: DriverMetadata;
  readonly controlConnection: ControlConnection;
  /** Asking for a host's distance is what makes the driver keep a pool for it. */
  readonly profileManager: { getDistance(host: DriverHost): number };
  connect(): Promise<void>;
  shutdown(): Promise<void>;
}

export interface Driver {
  readonly version: string;
  readonly Client: new (options: object) => DriverClient;
  readonly auth: { readonly PlainTextAuthProvider: new (username: string, password: string) => object };
  readonly types: { readonly distance: { readonly local: number; readonly ignored: number } };
  readonly policies: {
    readonly loadBalancing: { readonly LoadBalancingPolicy: new () => object };
    readonly addressResolution: { readonly AddressTranslator: new () => object };
    readonly reconnection: { readonly ExponentialReconnectionPolicy: new (base: number, max: number) => object };
  };
}

const INSTALL = 'npm install cassandra-driver@~4.10.0';

export async function loadDriver(load: () => Promise<unknown> = () => import('cassandra-driver')): Promise<Driver> {
  try {
    return ((await load()) as { default: Driver }).default;
  } catch (cause) {
    const isMissing = (cause as DriverError).code === 'ERR_MODULE_NOT_FOUND';
    const problem = isMissing ? 'is not installed' : 'could not be loaded';
    throw new UnsupportedError(`cql:// needs the package cassandra-driver, which ${problem}. Run: ${INSTALL}`, {
      cause,
    });
  }
}

/** Refuses a release of the driver whose connections are built differently. */
export function checkSurface(driver: Driver, client: DriverClient): void {
  const host = client.controlConnection.host;
  const connection = host?.pool?.connections?.[0];
  const needed: [owner: object | null | undefined, methods: string[]][] = [
    [client.metadata, ['buildTokens']],
    [client.profileManager, ['getDistance']],
    [host, ['warmupPool', 'borrowConnection', 'removeFromPool', 'shutdown']],
    [connection, ['sendStream', 'openAsync', 'changeKeyspace']],
    [connection?.parser, ['parseBody', 'handleFrameBuffers']],
  ];
  const isThere = ([owner, methods]: (typeof needed)[number]) =>
    methods.every((method) => typeof Reflect.get(owner ?? {}, method) === 'function');
  if (!needed.every(isThere)) {
    throw new UnsupportedError(`cql:// cannot work with cassandra-driver ${driver.version}. Run: ${INSTALL}`);
  }
}
