import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { parseIdl } from './idl.js';
import { modulesOf } from './modules.js';

const HEADER = '// Generated from cassandra.thrift by `npm run generate`. Do not edit.';

/** Each name that a module offers, and whether it is only a type. */
type Exports = ReadonlyMap<string, boolean>;

const values = (...names: string[]) => names.map((name) => [name, false] as const);

const LIBRARY: [path: string, Exports][] = [
  ['../lib/types/type.js', new Map([['SpanReader', true]])],
  ['../lib/wire/lazy-list.js', new Map([['UsualForm', true], ...values('LazyList')])],
  [
    '../lib/wire/method.js',
    new Map([
      ['Method', true],
      ['ServedMethod', true],
    ]),
  ],
  ['../lib/wire/reader.js', new Map([['Reader', true], ...values('missing')])],
  [
    '../lib/wire/runtime.js',
    new Map(values('BOOL', 'DOUBLE', 'I32', 'I64', 'LIST', 'MAP', 'STOP', 'STRING', 'STRUCT', 'TApplicationException')),
  ],
  ['../lib/wire/writer.js', new Map([['Elements', true], ['Writer', true], ...values('putSpan')])],
];

function exportsOf(code: string): Exports {
  const declarations = code.matchAll(/export (\w+) (\w+)/g);
  return new Map([...declarations].map(([, kind, name]) => [name!, kind === 'interface' || kind === 'type']));
}

/** Imports what the code mentions outside its comments and strings. */
function importsFor(code: string, sources: [path: string, Exports][]): string {
  const words = new Set(code.replace(/\/\*\*.*?\*\/|'.*?'/g, '').match(/\w+/g));
  const statements = sources.flatMap(([path, offered]) => {
    const used = [...offered].filter(([name]) => words.has(name));
    if (used.length === 0) return [];
    const allTypes = used.every(([, isType]) => isType);
    const names = used.map(([name, isType]) => (isType && !allTypes ? `type ${name}` : name));
    return `import ${allTypes ? 'type ' : ''}{ ${names.join(', ')} } from '${path}';`;
  });
  return statements.join('\n');
}

function format(code: string): string {
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  const options = { input: code, encoding: 'utf8', cwd: fileURLToPath(new URL('.', import.meta.url)) } as const;
  return execFileSync(process.execPath, [biome, 'format', '--stdin-file-path=bindings.ts'], options);
}

/** The text of each file of gen-thrift/, by name. */
export function generate(idlText: string): Map<string, string> {
  const files = new Map<string, string>();
  const sources = [...LIBRARY];
  const index = ["export { TApplicationException } from '../lib/wire/runtime.js';"];
  for (const [name, declarations] of modulesOf(parseIdl(idlText))) {
    const code = declarations.join('\n\n');
    files.set(`${name}.ts`, format(`${HEADER}\n\n${importsFor(code, sources)}\n\n${code}`));
    sources.push([`./${name}.js`, exportsOf(code)]);
    // Only the gateway needs the server's side, and imports it by name.
    if (name !== 'server') index.push(`export * from './${name}.js';`);
  }
  return files.set('index.ts', `${HEADER}\n\n${index.join('\n')}\n`);
}
