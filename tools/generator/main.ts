// Writes gen-thrift/ from cassandra.thrift. With --check it writes nothing, and fails if gen-thrift/ is stale.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { generate } from './generate.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const { values } = parseArgs({ options: { check: { type: 'boolean' }, out: { type: 'string' } } });
const folder = values.out ?? join(root, 'gen-thrift');

const wanted = generate(readFileSync(join(root, 'cassandra.thrift'), 'utf8'));
const present = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.ts')) : [];
const textOf = (name: string) => (present.includes(name) ? readFileSync(join(folder, name), 'utf8') : undefined);
const stale = [...new Set([...wanted.keys(), ...present])].filter((name) => wanted.get(name) !== textOf(name));

if (!values.check) {
  mkdirSync(folder, { recursive: true });
  for (const name of stale) {
    const text = wanted.get(name);
    if (text !== undefined) writeFileSync(join(folder, name), text);
    else if (textOf(name)?.startsWith('// Generated from')) rmSync(join(folder, name));
  }
} else if (stale.length > 0) {
  console.error(`gen-thrift is stale (${stale.join(', ')}). Run: npm run generate`);
  process.exitCode = 1;
}
