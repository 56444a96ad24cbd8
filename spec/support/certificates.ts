import { join } from 'node:path';
import { PrerequisiteError } from '../../tools/jvm/index.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { findOnPath, run } from '../../tools/process/run.js';
import { beforeOrSkip } from './prerequisites.js';

/** Makes a self-signed `NAME.crt` for 127.0.0.1 and its `NAME.key` for each name. The result gives a file's path. */
export function useCertificates(names: readonly string[]): (file: string) => string {
  let directory: string;
  const path = (file: string) => join(directory, file);
  beforeOrSkip('make certificates', async () => {
    if (!findOnPath('openssl')) throw new PrerequisiteError('There is no openssl on the PATH.');
    directory = temporaryDirectory('teledamus-tls');
    for (const name of names) {
      const key = [
        '-newkey',
        'ec',
        '-pkeyopt',
        'ec_paramgen_curve:prime256v1',
        '-nodes',
        '-keyout',
        path(`${name}.key`),
      ];
      const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
      await run('openssl', ['req', '-x509', ...key, '-out', path(`${name}.crt`), ...subject]);
    }
  });
  return path;
}
