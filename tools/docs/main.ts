// Checks the manual: every link leads somewhere, the README lists every page, and every TypeScript snippet compiles.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brokenLinks } from './links.js';
import { parsePage } from './page.js';
import { compileErrors, moduleOf } from './snippets.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (page: string) => parsePage(readFileSync(join(root, page), 'utf8'));
const manual = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = ['README.md', ...manual];
const listed = read('README.md').links;

const problems = [
  ...pages.flatMap((page) => brokenLinks(join(root, page)).map((link) => `${page}: the link ${link} leads nowhere`)),
  ...manual.filter((page) => !listed.includes(page)).map((page) => `README.md does not list ${page}`),
  ...compileErrors(root, new Map(pages.map((page) => [page, moduleOf(read(page).snippets)]))),
];
for (const problem of problems) console.error(problem);
console.log(`${pages.length} pages checked, ${problems.length} problems`);
process.exitCode = problems.length === 0 ? 0 : 1;
