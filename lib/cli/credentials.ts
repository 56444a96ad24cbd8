import { unescape } from 'node:querystring';
import type { ClientOptions } from '../index.js';

/** Which URL of a command that has two. */
export type UrlRole = 'FROM' | 'TO';

export const LOGIN_HINT =
  'Name the user in the URL or in TELEDAMUS_USERNAME, and put the password in TELEDAMUS_PASSWORD';

/** A password in the URL comes before one in the environment, and each side's own before the common one. */
export function findCredentials(url: string, env: NodeJS.ProcessEnv, role?: UrlRole): ClientOptions['credentials'] {
  const variable = (name: string) => (role && env[`TELEDAMUS_${role}_${name}`]) || env[`TELEDAMUS_${name}`];
  const userInfo = /^[^/]*\/\/(.*)@/s.exec(url)?.[1];
  if (userInfo?.includes(':')) return undefined;
  const username = userInfo ? unescape(userInfo) : variable('USERNAME');
  return username ? { username, password: variable('PASSWORD') ?? '' } : undefined;
}

/** Hides passwords in a message. A misplaced URL may be quoted as a file's name: whole, escaped or cut short. */
export function maskPasswords(message: string, args: readonly string[]): string {
  return args.reduce((text, arg) => {
    const [login, upToPassword] = /(:\/\/[^:]*:).*@/s.exec(arg) ?? [];
    if (login === undefined || upToPassword === undefined) return text;
    const hide = (rest: string) => `${upToPassword}***${rest}`;
    return text
      .split(login)
      .map((part) => (part.includes(upToPassword) ? part.slice(0, part.indexOf(upToPassword)) + hide('') : part))
      .join(hide('@'));
  }, message);
}
