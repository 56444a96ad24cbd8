// Installs the packages that a script needs, so that a fresh clone works at once. It can import none of them itself.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const exists = (path) => existsSync(new URL(path, root));
const read = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

function isUpToDate() {
  const { dependencies, devDependencies } = read('package.json');
  const { packages } = read('package-lock.json');
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return exists(manifest) && read(manifest).version === packages[`node_modules/${name}`]?.version;
  });
}

if (!isUpToDate()) {
  // `npm ci` begins by deleting node_modules, and with it anything that a developer has linked there.
  const command = exists('node_modules') ? 'install --no-save' : 'ci';
  console.error(`Installing packages with npm ${command} ...`);
  // The scripts would build dist, which neither specs nor examples use.
  const options = '--include=dev --ignore-scripts --no-audit';
  process.exitCode =
    spawnSync(`npm ${command} ${options}`, { cwd: root, shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
}
