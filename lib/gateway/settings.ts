// Checks the options of `serve`, reads the files that they name, and fills in the defaults.

import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import {
  checkOneOf,
  checkOptions,
  joinOptionNames,
  omitUndefined,
  optionalBoolean,
  optionalInteger,
  optionalString,
  type Unchecked,
} from '../calls/options.js';
import { parseConfiguration } from '../client/configuration.js';
import { parseAddress, parseHosts } from '../client/hosts.js';
import type { MirrorOptions } from '../client/options.js';
import { ConfigurationError, InvalidArgumentError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import type { Address, Credentials } from '../model/settings.js';
import { THRIFT_PORT } from '../wire/connect-failures.js';
import type { Log } from './monitoring/log.js';
import type { GatewayLimits } from './options.js';

/** The options, checked and complete. They are plain JSON, so that they can be sent to a worker. */
export interface Settings extends Readonly<GatewayLimits> {
  readonly url: string;
  readonly credentials: Credentials | undefined;
  readonly mirror: Pick<MirrorOptions, 'to' | 'reads' | 'failures' | 'pauseCounters'> | undefined;
  /** Whether either URL has credentials, which clients without a login would borrow. */
  readonly hasCredentials: boolean;
  readonly listen: Address;
  /** Empty for the address that the client reached. */
  readonly advertise: readonly string[];
  readonly splitAtomicBatches: boolean;
  readonly allowAnonymous: boolean;
  readonly metrics: Address | undefined;
  readonly workers: number;
  /** The contents of the PEM files. */
  readonly tls: PemFiles | undefined;
  readonly clusterTls: PemFiles | undefined;
}

interface PemFiles {
  readonly cert: string | undefined;
  readonly key: string | undefined;
  readonly ca: string | undefined;
}

const MIB = 1024 * 1024;
const MAX_WORKERS = 256;

const DEFAULT_LIMITS: GatewayLimits = {
  maxConnections: 10_000,
  maxRequestSize: 15 * MIB,
  maxReplySize: 64 * MIB,
  maxBytesInFlight: 256 * MIB,
  maxLogins: 256,
  idleTimeout: 24 * 60 * 60 * 1000,
  stallTimeout: 60_000,
};

const SIZES = new Set(['maxRequestSize', 'maxReplySize', 'maxBytesInFlight']);
/** The files for the gateway's own clients, for the cluster and for the mirror. */
const TLS_USES = ['tls', 'clusterTls', 'mirrorTls'] as const;
const listTlsPaths = (use: string) => [`${use}Cert`, `${use}Key`, `${use}Ca`];
const PATHS = TLS_USES.flatMap(listTlsPaths);
const MIRROR_OPTIONS = ['mirrorReads', 'mirrorFailures', 'mirrorPauseCounters', ...listTlsPaths('mirrorTls')];
const FILE_OPTIONS = joinOptionNames(
  new Set(['mirror', ...MIRROR_OPTIONS]),
  new Set(['url', 'credentials', 'listen', 'advertise', 'splitAtomicBatches', 'allowAnonymous', 'metrics', 'workers']),
  ...PATHS,
  ...Object.keys(DEFAULT_LIMITS),
);
export const OPTION_NAMES = joinOptionNames(FILE_OPTIONS, 'config', 'onLog');

async function readText(path: string, option: string): Promise<string> {
  try {
    return new TextDecoder().decode(await readFile(path));
  } catch (cause) {
    const { code = 'no reason given' } = cause as NodeJS.ErrnoException;
    throw new ConfigurationError(`${option}: cannot read ${quote(path)} (${code})`, { cause });
  }
}

/** A path in the file starts from the file's own folder. */
async function readConfig(path: string): Promise<Unchecked> {
  const text = await readText(path, 'config');
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    // The parser's message quotes the text, which may hold a password.
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const line = position === undefined ? '' : `; see line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new ConfigurationError(
      `config: ${quote(path)} is not JSON in UTF-8, without comments or a last comma${line}`,
    );
  }
  const options = checkOptions(parsed, FILE_OPTIONS, quote(path));
  const given = PATHS.flatMap((name) => (typeof options[name] === 'string' ? [[name, options[name]] as const] : []));
  return { ...options, ...Object.fromEntries(given.map(([name, file]) => [name, resolve(dirname(path), file)])) };
}

async function readTls(options: Unchecked, use: (typeof TLS_USES)[number]): Promise<PemFiles | undefined> {
  const [cert, key, ca] = await Promise.all(
    listTlsPaths(use).map(async (name) => {
      const path = optionalString(options[name], name);
      return path === undefined ? undefined : readText(path, name);
    }),
  );
  if (cert === undefined && key === undefined && ca === undefined) return undefined;
  // Towards a cluster, the authorities alone will do.
  const needsPair = use === 'tls' || (cert ?? key) !== undefined;
  if (needsPair && (cert === undefined || key === undefined)) {
    const flag = `--${use.replace('Tls', '-tls')}`;
    throw new InvalidArgumentError(`TLS needs both ${use}Cert (${flag}-cert) and ${use}Key (${flag}-key)`);
  }
  // Node takes any text for a list of authorities, and would then refuse every client.
  const isBadCa = ca !== undefined && !ca.includes('CERTIFICATE-----');
  if (isBadCa) throw new ConfigurationError(`${use}Ca: the file holds no certificate in PEM format`);
  try {
    createSecureContext({ cert, key, ca });
    return { cert, key, ca };
  } catch (cause) {
    const { code = 'no reason given' } = cause as NodeJS.ErrnoException;
    throw new ConfigurationError(`${use}Cert and ${use}Key are not a certificate and its key in PEM format (${code})`);
  }
}

function parseLimits(options: Unchecked): GatewayLimits {
  const given = Object.keys(DEFAULT_LIMITS).map((name) => [
    name,
    optionalInteger(options[name], name, SIZES.has(name) ? 1024 : 1),
  ]);
  return { ...DEFAULT_LIMITS, ...omitUndefined(Object.fromEntries(given) as Partial<GatewayLimits>) };
}

/** The ring has no ports, so clients dial the one that they first used. */
function parseAdvertised(given: unknown, { port }: Address): string[] {
  const addresses = given === undefined ? [] : parseHosts(given, port || THRIFT_PORT);
  if (new Set(addresses.map((address) => address.port)).size > 1) {
    throw new InvalidArgumentError('advertise: the ring has no ports, so all gateways must listen on the same one');
  }
  return addresses.map(({ host }) => host);
}

function parseMetricsAddress(given: unknown): Address | undefined {
  if (given === undefined) return undefined;
  if (typeof given === 'string' && /:\d+$/.test(given)) return parseAddress(given, 0, 'The metrics address', 0);
  throw new InvalidArgumentError('metrics: expected HOST:PORT, as in 127.0.0.1:9161');
}

function parseListenAddress(given: unknown = '127.0.0.1'): Address {
  // The system would take a bare number for an IPv4 address.
  if (!/^:?\d+$/.test(String(given))) return parseAddress(given, THRIFT_PORT, 'The listen address', 0);
  throw new InvalidArgumentError('listen: expected HOST or HOST:PORT, as in 127.0.0.1:9160 or 0.0.0.0:9160');
}

async function parseMirror(options: Unchecked, findCredentials: (url: string) => unknown): Promise<Settings['mirror']> {
  const url = optionalString(options.mirror, 'mirror');
  if (url === undefined) return undefined;
  return {
    to: { url, credentials: findCredentials(url) as Credentials | undefined, tls: await readTls(options, 'mirrorTls') },
    reads: checkOneOf(options.mirrorReads ?? 'primary', 'mirrorReads', ['primary', 'compare']),
    failures: checkOneOf(options.mirrorFailures ?? 'fail', 'mirrorFailures', ['fail', 'report']),
    pauseCounters: optionalBoolean(options.mirrorPauseCounters, 'mirrorPauseCounters'),
  };
}

/** Options that were given directly come before those of the file. */
export async function loadSettings(given: Unchecked, log: Log): Promise<Settings> {
  const path = optionalString(given.config, 'config');
  const file = path === undefined ? {} : await readConfig(path);
  const direct = omitUndefined(given);
  const { credentials: findCredentials, ...options } = { ...file, ...direct };
  for (const name of Object.keys(file).filter((each) => each in direct && each !== 'credentials')) {
    log('warning', `The file's ${name} has no effect, since that option is also given directly`);
  }

  const url = options.url instanceof URL ? options.url.href : optionalString(options.url, 'url');
  if (url === undefined)
    throw new InvalidArgumentError("The gateway needs a cluster's URL, given directly or as url in its config file");
  const ask = (each: string): unknown =>
    (typeof findCredentials === 'function' ? (findCredentials as (url: string) => unknown)(each) : findCredentials) ??
    file.credentials;
  const mirror = await parseMirror(options, ask);
  for (const name of MIRROR_OPTIONS.filter((each) => !mirror && options[each] !== undefined))
    log('warning', `${name} has no effect without a mirror`);
  const parsed = parseConfiguration(url, { credentials: ask(url), mirror });
  if (parsed.mirror && !mirror) throw new InvalidArgumentError('Give the mirror as an option, and not in the URL');
  const sides = parsed.mirror ? [parsed, parsed.mirror.secondary] : [parsed];
  if (sides.some(({ keyspace }) => keyspace !== parsed.keyspace))
    throw new InvalidArgumentError("The mirror's keyspace must have the same name, since clients go on using that");
  const workers = optionalInteger(options.workers, 'workers', 1, MAX_WORKERS) ?? 1;
  if (workers > 1 && sides.some(({ protocol }) => protocol === 'memory')) {
    throw new InvalidArgumentError('memory:// lives in one process, so it takes no further workers');
  }
  const listen = parseListenAddress(options.listen);
  return {
    url,
    credentials: parsed.backend.credentials,
    mirror,
    hasCredentials: sides.some(({ backend }) => backend.credentials !== undefined),
    listen,
    advertise: parseAdvertised(options.advertise, listen),
    splitAtomicBatches: optionalBoolean(options.splitAtomicBatches, 'splitAtomicBatches') ?? false,
    allowAnonymous: optionalBoolean(options.allowAnonymous, 'allowAnonymous') ?? false,
    metrics: parseMetricsAddress(options.metrics),
    workers,
    tls: await readTls(options, 'tls'),
    clusterTls: await readTls(options, 'clusterTls'),
    ...parseLimits(options),
  };
}
