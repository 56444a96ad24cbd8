import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parsePage } from './page.js';

function leadsSomewhere(link: string, from: string): boolean {
  const [path = '', anchor] = link.split('#');
  const target = path === '' ? from : resolve(dirname(from), decodeURIComponent(path));
  if (!existsSync(target)) return false;
  return anchor === undefined || parsePage(readFileSync(target, 'utf8')).anchors.has(anchor);
}

/** The links of a page that lead to no file or heading of the project. Links to other sites are not followed. */
export function findBrokenLinks(file: string): string[] {
  const { links } = parsePage(readFileSync(file, 'utf8'));
  return links.filter((link) => !/^[a-z]+:/.test(link) && !leadsSomewhere(link, file));
}
