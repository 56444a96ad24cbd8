// The certificates with which the command connects to a cluster.

import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type { Command } from 'commander';
import { ConfigurationError } from '../index.js';
import type { UrlRole } from './credentials.js';

const FILES = {
  Cert: 'a client certificate in PEM, to show to the cluster',
  Key: "its private key, unless that is in the certificate's file",
  Ca: "the authorities of the cluster's certificates",
};
type FileKind = keyof typeof FILES;

export type TlsFlags = { readonly [Name in `${'tls' | 'fromTls' | 'toTls'}${FileKind}`]?: string };

export const isTlsFlag = (name: string): boolean => /^(?:tls|fromTls|toTls)(?:Cert|Key|Ca)$/.test(name);

/** `serve` has flags of these names for its own clients, and is left as it is. */
export function addTlsFlags(command: Command): Command {
  if (command.options.some((option) => isTlsFlag(option.attributeName()))) return command;
  const sides = command.registeredArguments
    .map((each) => each.name())
    .filter((name) => name === 'from' || name === 'to');
  for (const [kind, help] of Object.entries(FILES)) {
    const flag = `tls-${kind.toLowerCase()}`;
    command.option(`--${flag} <file>`, help);
    for (const side of sides) command.option(`--${side}-${flag} <file>`, `the same, for <${side}> alone`);
  }
  return command;
}

function checkPair(options: ConnectionOptions): void {
  try {
    process.getBuiltinModule('node:tls').createSecureContext(options);
  } catch (error) {
    throw new ConfigurationError(
      `The client certificate cannot be used: ${(error as Error).message}. --tls-cert and --tls-key take a certificate ` +
        "and its key in PEM, and an encrypted key's passphrase goes in TELEDAMUS_TLS_PASSPHRASE",
    );
  }
}

/**
 * The TLS options for a URL, or `undefined` if no file is named for it or it ends in `?tls=false`. A side's own setting
 * comes before the common one, and among equals a flag before the environment.
 */
export function findTlsOptions(
  url: string,
  flags: TlsFlags,
  env: NodeJS.ProcessEnv,
  role?: UrlRole,
): ConnectionOptions | undefined {
  if (/[?&]tls=false(?:&[^@]*)?$/.test(url)) return undefined;
  const side = role === 'FROM' ? 'from' : 'to';
  const read = (kind: FileKind) => {
    const variable = `TLS_${kind.toUpperCase()}`;
    const own = role && (flags[`${side}Tls${kind}`] ?? env[`TELEDAMUS_${role}_${variable}`]);
    const path = own || (flags[`tls${kind}`] ?? (env[`TELEDAMUS_${variable}`] || undefined));
    return path === undefined ? undefined : readFileSync(path);
  };
  const [cert, key, ca] = [read('Cert'), read('Key'), read('Ca')];
  if (key && !cert) throw new ConfigurationError('--tls-key needs the certificate, as --tls-cert');
  if (ca && !ca.includes('CERTIFICATE-----'))
    throw new ConfigurationError('--tls-ca takes certificates in PEM, and this file has none');
  if (!cert) return ca && { ca };
  const passphrase = (role && env[`TELEDAMUS_${role}_TLS_PASSPHRASE`]) || env.TELEDAMUS_TLS_PASSPHRASE;
  const options = { cert, key: key ?? cert, ca, passphrase };
  checkPair(options);
  return options;
}
