import { isIPv6 } from 'node:net';
import { InvalidArgumentError } from '../errors/index.js';
import { wrongArgument } from '../errors/wording.js';
import { isRecord, checkList } from '../calls/options.js';
import { type Address, formatAddress } from '../model/settings.js';

const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:]*))(?::(.*))?$/s;
const HOST_NAME = /^[\w.-]{1,253}$/;

// These errors never repeat the text: in a mistyped URL it may be a password.

function checked(host: unknown, port: unknown, what: string, lowestPort = 1): Address {
  if (typeof host !== 'string' || !(HOST_NAME.test(host) || isIPv6(host))) {
    throw new InvalidArgumentError(`${what} is no host name, IPv4 address or IPv6 address`);
  }
  if (typeof port !== 'number' || !Number.isInteger(port) || port < lowestPort || port > 0xffff) {
    throw new InvalidArgumentError(`The port of ${what.toLowerCase()} is not a number from ${lowestPort} to 65535`);
  }
  return { host, port };
}

/** Takes `host`, `host:port`, `[IPv6]:port`, a bare IPv6 address, or `{ host, port }`. */
export function parseAddress(given: unknown, defaultPort: number, what: string, lowestPort = 1): Address {
  if (isRecord(given)) return checked(given.host, given.port ?? defaultPort, what);
  if (typeof given !== 'string') throw wrongArgument(what, 'a string or { host, port }', given);
  const text = given.trim();
  if (isIPv6(text)) return checked(text, defaultPort, what);
  const [, bracketed, plain, port] = HOST_AND_PORT.exec(text) ?? [];
  const portNumber = port === undefined ? defaultPort : /^\d{1,5}$/.test(port) && Number(port);
  return checked(bracketed ?? plain, portNumber, what, lowestPort);
}

/** A list of hosts, in which commas or spaces may also separate them. */
export function parseHosts(given: unknown, defaultPort: number): Address[] {
  const entries = (typeof given === 'string' ? [given] : checkList(given, 'hosts')).flatMap((entry) =>
    typeof entry === 'string' ? entry.split(/[\s,]+/).filter((part) => part !== '') : [entry],
  );
  if (entries.length === 0) throw new InvalidArgumentError('No host is given');
  const addresses = entries.map((entry, index) => parseAddress(entry, defaultPort, `Host ${index + 1}`));
  return [...new Map(addresses.map((address) => [formatAddress(address), address])).values()];
}
