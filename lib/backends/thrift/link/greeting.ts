import { performance } from 'node:perf_hooks';
import { Cassandra, Compression, ConsistencyLevel, InvalidRequestException } from '../../../../gen-thrift/index.js';
import { AuthenticationError } from '../../../errors/index.js';
import { Release } from '../../../cassandra/release.js';
import type { Credentials } from '../../../model/settings.js';
import type { Identity } from '../../../pool/contracts.js';
import type { Connection } from '../../../wire/connection.js';
import type { NodeFacts } from '../transport.js';
import { classOfRefusal } from './refusals.js';

/** Milliseconds for which a node's account of itself is reused. No node is upgraded and restarted any faster. */
const FRESH_FOR = 5000;

/** Cassandra 1.2 and early releases of 2.0 and 2.1 lack `broadcast_address`. */
const COLUMN_LISTS = ['release_version, data_center, rack, broadcast_address', 'release_version, data_center, rack'];

/** What is known of one node, kept up to date by each connection that opens to it. */
export class KnownNode implements NodeFacts {
  readonly address: string;
  apiVersion = '';
  releaseVersion: string | undefined;
  release = guessRelease('');
  identity: Identity = { endpoint: undefined, datacenter: undefined, rack: undefined };
  #askedAt = -Infinity;

  constructor(address: string) {
    this.address = address;
  }

  /** Logs in before all else, since the server checks little on a connection that has not. */
  async greet(wire: Connection, credentials: Credentials | undefined): Promise<void> {
    if (credentials !== undefined) {
      const { username, password } = credentials;
      const pairs = new Map(Object.entries({ username, password }));
      await wire.call(Cassandra.login, { auth_request: { credentials: pairs } });
    }
    this.apiVersion = await wire.call(Cassandra.describe_version, {});
    if (performance.now() - this.#askedAt < FRESH_FOR) return;

    const local = await readLocalRow(wire);
    this.releaseVersion = local.get('release_version')?.toString();
    this.release = this.releaseVersion === undefined ? guessRelease(this.apiVersion) : new Release(this.releaseVersion);
    this.identity = {
      endpoint: formatInet(local.get('broadcast_address')),
      datacenter: local.get('data_center')?.toString(),
      rack: local.get('rack')?.toString(),
    };
    this.#askedAt = performance.now();
  }
}

/** The last release that speaks a version of the Thrift API. */
function guessRelease(apiVersion: string): Release {
  const [major, minor = 0] = apiVersion.split('.').map(Number);
  if (major !== 19) return new Release('3.11.19');
  return new Release(minor < 37 ? '1.2.19' : minor < 39 ? '2.0.17' : '2.1.22');
}

/** Empty if the node will not tell, which is no reason to refuse it. A missing login is. */
async function readLocalRow(wire: Connection): Promise<Map<string, Buffer | undefined>> {
  for (const columns of COLUMN_LISTS) {
    const query = Buffer.from(`SELECT ${columns} FROM system.local WHERE key = 'local'`);
    try {
      const args = { query, compression: Compression.NONE, consistency: ConsistencyLevel.ONE };
      const { rows } = await wire.call(Cassandra.execute_cql3_query, args);
      return new Map(rows?.[0]?.columns.map(({ name, value }) => [name.toString(), value]));
    } catch (error) {
      const lacksLogin = error instanceof InvalidRequestException && classOfRefusal(error.why) === AuthenticationError;
      if (lacksLogin || !wire.isOpen) throw error;
    }
  }
  return new Map();
}

/** As Java prints it, and so as the ring does: IPv6 with every group, none shortened to `::`. */
function formatInet(bytes: Buffer | undefined): string | undefined {
  if (bytes?.length === 4) return bytes.join('.');
  if (bytes?.length !== 16) return undefined;
  return Array.from({ length: 8 }, (_, group) => bytes.readUInt16BE(group * 2).toString(16)).join(':');
}
