import type { Ports } from './ports.js';
import { RELEASES, type Version } from './releases.js';

export interface Location {
  readonly version: Version;
  readonly host: string;
  readonly ports: Ports;
}

/** How to reach a Cassandra node. */
export class Server {
  readonly #locate: () => Location;

  /** Takes a function, since a spec names its server before it runs and a node's version changes in an upgrade. */
  constructor(locate: () => Location) {
    this.#locate = locate;
  }

  get version(): Version {
    return this.#locate().version;
  }

  /** The whole version number, such as 3.11.19. */
  get release(): string {
    return RELEASES[this.version].number;
  }

  get speaksThrift(): boolean {
    return RELEASES[this.version].thrift;
  }

  get host(): string {
    return this.#locate().host;
  }

  get ports(): Ports {
    return this.#locate().ports;
  }

  /** Nothing listens here on a version without Thrift. */
  get thriftPort(): number {
    return this.ports.thrift;
  }

  get cqlPort(): number {
    return this.ports.cql;
  }

  thriftUrl(keyspace?: string): string {
    return this.#url('thrift', this.thriftPort, keyspace);
  }

  cqlUrl(keyspace?: string): string {
    return this.#url('cql', this.cqlPort, keyspace);
  }

  #url(scheme: string, port: number, keyspace?: string): string {
    return `${scheme}://${this.host}:${port}${keyspace ? `/${keyspace}` : ''}`;
  }
}
