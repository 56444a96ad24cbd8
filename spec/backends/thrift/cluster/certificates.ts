import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { install } from '../../../../tools/cassandra/releases.js';
import { temporaryDirectory } from '../../../../tools/process/ownership.js';
import { run } from '../../../../tools/process/run.js';

const PASSPHRASE = 'open-sesame';

/** Java 8 would encrypt with RC2, which OpenSSL 3 no longer reads. */
const MODERN_PKCS12 = ['certProtectionAlgorithm', 'keyProtectionAlgorithm'].map(
  (property) => `-J-Dkeystore.pkcs12.${property}=PBEWithHmacSHA256AndAES_256`,
);

/** Self-signed certificates for a node on 127.0.0.1, a client that it trusts and one that it does not. */
export async function makeCertificates() {
  const directory = temporaryDirectory('teledamus-certificates');
  const program = join(dirname((await install('3.11')).java), 'keytool');
  const path = (name) => join(directory, name);
  const keytool = (store, ...args) =>
    run(program, [...args, '-keystore', path(store), '-storepass', PASSPHRASE, '-noprompt', ...MODERN_PKCS12]);
  const generate = (store, type, name, ...more) =>
    keytool(
      store,
      '-genkeypair',
      '-storetype',
      type,
      '-keyalg',
      'RSA',
      '-keysize',
      '2048',
      '-keypass',
      PASSPHRASE,
      '-dname',
      `CN=${name}`,
      ...more,
    );

  await generate('node.jks', 'JKS', 'node', '-ext', 'SAN=ip:127.0.0.1');
  await keytool('node.jks', '-exportcert', '-rfc', '-file', path('node.pem'));
  for (const name of ['client', 'stranger']) await generate(`${name}.p12`, 'PKCS12', name);
  await keytool('client.p12', '-exportcert', '-file', path('client.cer'));
  await keytool('trusted.jks', '-importcert', '-storetype', 'JKS', '-file', path('client.cer'));

  return {
    ca: await readFile(path('node.pem')),
    client: { pfx: await readFile(path('client.p12')), passphrase: PASSPHRASE },
    stranger: { pfx: await readFile(path('stranger.p12')), passphrase: PASSPHRASE },
    encryptionOptions: {
      enabled: true,
      keystore: path('node.jks'),
      keystore_password: PASSPHRASE,
      require_client_auth: true,
      truststore: path('trusted.jks'),
      truststore_password: PASSPHRASE,
    },
  };
}
