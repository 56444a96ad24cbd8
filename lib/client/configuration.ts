// Checks the arguments of `connect`, and fills in the defaults.

import type { ConnectionOptions } from 'node:tls';
import { InvalidArgumentError } from '../errors/index.js';
import { describeKind, quote, wrongArgument } from '../errors/wording.js';
import { runCallback } from '../facades/calls/callbacks.js';
import { KEYSPACE_SETTING_NAMES, checkKeyspaceSettings } from '../facades/schema/options.js';
import { Clock, type TimeSource } from '../calls/clock.js';
import type { KeyspaceSettings } from '../model/layout.js';
import {
  checkOptions,
  checkSchemaName,
  omitUndefined,
  isRecord,
  optionalBoolean,
  optionalFunction,
  optionalInteger,
  optionalMilliseconds,
  optionalSignal,
  optionalString,
  type Unchecked,
} from '../calls/options.js';
import type { BackendSettings, Credentials } from '../model/settings.js';
import type { MirrorSettings } from '../model/mirror.js';
import { parseMirror } from './mirror-options.js';
import { parseAddress, parseHosts } from './hosts.js';
import type { ConnectOptions, Protocol } from './options.js';
import { parseNodePolicy, parsePool, parseRetry, parseSpeculate } from './pool-options.js';
import { parseUrl } from './url.js';

export interface Configuration {
  readonly protocol: Protocol;
  readonly keyspace: string | undefined;
  readonly createKeyspace: KeyspaceSettings | undefined;
  readonly timeout: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly clock: Clock;
  readonly schemaMaxAge: number;
  readonly backend: Omit<BackendSettings, 'emit'>;
  readonly mirror: { readonly secondary: Configuration; readonly settings: MirrorSettings } | undefined;
}

const MIB = 1024 * 1024;
const DEFAULT_PORTS: Readonly<Record<Protocol, number>> = { thrift: 9160, cql: 9042, memory: 9160 };

const OPTION_NAMES: ReadonlySet<string> = new Set<keyof ConnectOptions>([
  ...(['hosts', 'protocol', 'keyspace', 'createKeyspace', 'credentials', 'tls', 'signal'] as const),
  ...(['timeout', 'attemptTimeout', 'discover', 'localDatacenter', 'translateAddress', 'pool', 'retry'] as const),
  ...([
    'merge',
    'nodePolicy',
    'speculate',
    'clock',
    'schemaMaxAge',
    'maxRequestSize',
    'maxResponseSize',
    'mirror',
  ] as const),
]);

function parseProtocol(protocol: unknown = 'thrift'): Protocol {
  if (typeof protocol === 'string' && Object.hasOwn(DEFAULT_PORTS, protocol)) return protocol as Protocol;
  const given = typeof protocol === 'string' ? quote(protocol) : describeKind(protocol);
  throw new InvalidArgumentError(`The protocol is thrift, cql or memory; got ${given}`);
}

function parseCredentials(given: unknown): Credentials | undefined {
  if (given === undefined) return undefined;
  const { username, password } = checkOptions(given, new Set(['username', 'password']), 'credentials');
  if (typeof username !== 'string') throw wrongArgument('credentials.username', 'a string', username);
  if (typeof password !== 'string') throw wrongArgument('credentials.password', 'a string', password);
  return { username, password };
}

function parseTls(given: unknown): ConnectionOptions | undefined {
  if (given === undefined || given === false) return undefined;
  if (given === true) return {};
  if (isRecord(given)) return { ...given };
  throw wrongArgument('tls', "true, false or Node's TLS options", given);
}

function parseTranslator(given: unknown): BackendSettings['translateAddress'] {
  const translate = optionalFunction(given, 'translateAddress');
  if (translate === undefined) return (address) => address;
  return (address) =>
    runCallback('translateAddress', () => {
      const translated = translate({ host: address.host, port: address.port });
      return translated === undefined ? undefined : parseAddress(translated, address.port, 'The translated address');
    });
}

function parseBackendSettings(options: Unchecked, protocol: Protocol, clock: Clock): Configuration['backend'] {
  const hosts = protocol === 'memory' && options.hosts === '' ? 'default' : options.hosts;
  const retry = parseRetry(options.retry);
  return {
    hosts: parseHosts(hosts, DEFAULT_PORTS[protocol]),
    credentials: parseCredentials(options.credentials),
    tls: parseTls(options.tls),
    attemptTimeout: optionalMilliseconds(options.attemptTimeout, 'attemptTimeout'),
    discover: optionalBoolean(options.discover, 'discover') ?? true,
    localDatacenter: optionalString(options.localDatacenter, 'localDatacenter'),
    translateAddress: parseTranslator(options.translateAddress),
    pool: parsePool(options.pool),
    retry,
    // The calls of a merged request that fails are sent again, which a user who allows one attempt does not expect.
    merge: optionalBoolean(options.merge, 'merge') ?? retry.maxAttempts > 1,
    nodePolicy: parseNodePolicy(options.nodePolicy),
    speculate: parseSpeculate(options.speculate),
    maxRequestSize: optionalInteger(options.maxRequestSize, 'maxRequestSize', 1024) ?? 15 * MIB,
    maxResponseSize: optionalInteger(options.maxResponseSize, 'maxResponseSize', 1024) ?? 256 * MIB,
    now: () => clock.now(),
  };
}

/** Options come before the URL, field by field where both give an object of settings. */
function overlay(under: Unchecked, over: Unchecked): Unchecked {
  const merged = Object.entries(omitUndefined(over)).map(([name, value]) => {
    const below = under[name];
    return [name, isRecord(below) && isRecord(value) ? { ...below, ...omitUndefined(value) } : value];
  });
  return { ...under, ...(Object.fromEntries(merged) as Unchecked) };
}

export function parseConfiguration(target: unknown, more: unknown): Configuration {
  const url = target instanceof URL ? target.href : target;
  if (typeof url !== 'string' && !isRecord(url)) throw wrongArgument('connect', 'a URL or options with hosts', url);
  const first = typeof url === 'string' ? checkOptions(parseUrl(url), OPTION_NAMES, 'the URL') : url;
  const options = overlay(checkOptions(first, OPTION_NAMES), checkOptions(more, OPTION_NAMES));

  const protocol = parseProtocol(options.protocol);
  const keyspace = options.keyspace === undefined ? undefined : checkSchemaName(options.keyspace, 'keyspace');
  if (options.createKeyspace !== undefined && keyspace === undefined) {
    throw new InvalidArgumentError('createKeyspace needs the name of a keyspace, in the URL or as `keyspace`');
  }
  const clock = Clock.of(optionalFunction(options.clock, 'clock') as TimeSource | undefined);
  return {
    protocol,
    keyspace,
    createKeyspace:
      options.createKeyspace === undefined
        ? undefined
        : checkKeyspaceSettings(checkOptions(options.createKeyspace, KEYSPACE_SETTING_NAMES, 'createKeyspace')),
    timeout: optionalMilliseconds(options.timeout, 'timeout'),
    signal: optionalSignal(options.signal),
    clock,
    // `memory://` reads its schema at no cost, so nothing is cached.
    schemaMaxAge: optionalInteger(options.schemaMaxAge, 'schemaMaxAge', 0) ?? (protocol === 'memory' ? 0 : 5_000),
    backend: parseBackendSettings(options, protocol, clock),
    mirror: options.mirror === undefined ? undefined : parseSecondary(options.mirror, keyspace, options.clock),
  };
}

function parseSecondary(given: unknown, keyspace: string | undefined, clock: unknown): Configuration['mirror'] {
  const { url, options, settings } = parseMirror(given);
  const shared = ['mirror', 'timeout', 'signal', 'clock', 'schemaMaxAge'].find((name) => options[name] !== undefined);
  if (shared) throw new InvalidArgumentError(`mirror.to takes no ${shared}; that is an option of the whole client`);
  const parse = (more: Unchecked) => parseConfiguration(url, { ...options, ...more, clock });
  try {
    const { keyspace: own = keyspace } = parse({ createKeyspace: undefined });
    if (own !== undefined && keyspace === undefined)
      throw new InvalidArgumentError('It names a keyspace, so the primary must name one too');
    const secondary = parse({ keyspace: own });
    if (secondary.mirror) throw new InvalidArgumentError('It cannot have a mirror of its own');
    return { secondary, settings };
  } catch (error) {
    if (error instanceof InvalidArgumentError) error.message = `mirror.to: ${error.message}`;
    throw error;
  }
}
