import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { findCompileErrors } from '../../tools/docs/snippets.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CHECKS = ['acceptances.check.ts', 'levels.check.ts', 'unions.check.ts', '../bulk/inference.check.ts'];

describe('a program that is compiled without `strict`', () => {
  it('may make the calls that a strict one may', () => {
    const snippets = CHECKS.map((origin) => ({ origin, code: readFileSync(new URL(origin, import.meta.url), 'utf8') }));
    expect(findCompileErrors(ROOT, snippets, 'notStrict')).to.deep.equal([]);
  });
});
