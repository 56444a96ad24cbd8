// Checks the manual: every link leads somewhere, the README lists every page, and every TypeScript or JavaScript
// snippet compiles by itself, as do the examples in doc comments.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findExamples } from './examples.js';
import { findBrokenLinks } from './links.js';
import { parsePage } from './page.js';
import { findCompileErrors } from './snippets.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (file: string) => readFileSync(join(root, file), 'utf8');
const listFiles = (folder: string, extension: string) =>
  readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`);

const manual = listFiles('docs', '.md');
const pages = ['README.md', 'CHANGELOG.md', ...manual];
const listed = parsePage(read('README.md')).links;
const snippets = [
  ...pages.flatMap((origin) => parsePage(read(origin)).snippets.map((code) => ({ origin, code }))),
  ...listFiles('lib', '.ts').flatMap((origin) => findExamples(read(origin)).map((code) => ({ origin, code }))),
];
const programs = pages.flatMap((origin) =>
  parsePage(read(origin))
    .blocks.filter(({ language }) => language === 'js')
    .map(({ code }) => ({ origin, code })),
);

const problems = [
  ...pages.flatMap((page) => findBrokenLinks(join(root, page)).map((link) => `${page}: ${link} leads nowhere`)),
  ...manual.filter((page) => !listed.includes(page)).map((page) => `README.md does not list ${page}`),
  ...findCompileErrors(root, snippets),
  ...findCompileErrors(root, programs, 'js'),
];
for (const problem of problems) console.error(problem);
console.log(
  `${pages.length} pages and ${snippets.length + programs.length} snippets checked, ${problems.length} problems`,
);
process.exitCode = problems.length === 0 ? 0 : 1;
