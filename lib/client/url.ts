import { InvalidArgumentError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import { omitUndefined, type Unchecked } from '../calls/options.js';

const MAX_URL_LENGTH = 16_384;
const EXAMPLE = 'thrift://localhost:9160/Keyspace';
const TEXT_OPTIONS = new Set(['keyspace', 'localDatacenter']);
/** These have their own place in a URL. */
const NOT_IN_QUERY = new Set(['protocol', 'hosts', 'credentials']);

/** A stray percent sign stays what it is, as it would in a password that was pasted unescaped. */
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function splitAt(text: string, index: number): [string, string | undefined] {
  return index === -1 ? [text, undefined] : [text.slice(0, index), text.slice(index + 1)];
}

function parseScalar(name: string, text: string): unknown {
  if (TEXT_OPTIONS.has(name)) return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?\d+(?:\.\d+)?$/.test(text) ? Number(text) : text;
}

/** `a=1&b.c=2` is `{ a: 1, b: { c: 2 } }`. */
function queryOptions(query: string): Unchecked {
  const options = new Map<string, unknown>();
  for (const [path, text] of new URLSearchParams(query)) {
    const [name, field] = splitAt(path, path.indexOf('.'));
    if (NOT_IN_QUERY.has(name)) throw new InvalidArgumentError(`${quote(name)} cannot be given in a URL's query`);
    const known = options.get(name);
    if (
      known !== undefined &&
      (field === undefined || typeof known !== 'object' || Object.hasOwn(known as object, field))
    ) {
      throw new InvalidArgumentError(`The URL gives ${quote(path)} twice`);
    }
    const value = parseScalar(path, text);
    options.set(name, field === undefined ? value : { ...(known as object), [field]: value });
  }
  return Object.fromEntries(options);
}

/**
 * The options that a URL stands for. The platform's parser refuses a list of hosts, so this one splits it by hand.
 * Credentials run up to the last `@`, which lets a password hold any character.
 */
export function parseUrl(url: string): Unchecked {
  if (url.length > MAX_URL_LENGTH) throw new InvalidArgumentError(`The URL is over ${MAX_URL_LENGTH} characters long`);
  const [, scheme, rest] = /^([a-z][a-z\d+.-]*):\/\/(.*)$/is.exec(url.trim()) ?? [];
  if (scheme === undefined || rest === undefined) {
    throw new InvalidArgumentError(`A URL begins with thrift://, cql:// or memory://, as in ${EXAMPLE}`);
  }
  const at = rest.lastIndexOf('@');
  const location = rest.slice(at + 1);
  const [path, query] = splitAt(location, location.indexOf('?'));
  const [hosts, keyspace] = splitAt(path, path.indexOf('/'));
  const userInfo = rest.slice(0, Math.max(at, 0));
  const [username, password] = splitAt(userInfo, userInfo.indexOf(':'));
  const options = queryOptions(query ?? '');
  const keyspaceInPath = unescaped(keyspace?.replace(/\/$/, '') ?? '') || undefined;
  if (keyspaceInPath !== undefined && options.keyspace !== undefined && options.keyspace !== keyspaceInPath) {
    throw new InvalidArgumentError('The URL names one keyspace in its path and another in its query');
  }
  return {
    ...options,
    ...omitUndefined({
      protocol: scheme.toLowerCase(),
      hosts: unescaped(hosts),
      keyspace: keyspaceInPath,
      credentials: at === -1 ? undefined : { username: unescaped(username), password: unescaped(password ?? '') },
    }),
  };
}
