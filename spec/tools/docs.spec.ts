import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { brokenLinks } from '../../tools/docs/links.js';
import { compileErrors, moduleOf } from '../../tools/docs/snippets.js';
import { ROOT } from '../support/programs.js';

describe('the check of the manual', () => {
  it('finds links to missing files and headings, in tables too', () => {
    const folder = mkdtempSync(join(tmpdir(), 'teledamus-docs-'));
    const table = '| a |\n|---|\n| [x](gone.md) |';
    try {
      writeFileSync(join(folder, 'b.md'), '# The `db.cql` call');
      writeFileSync(join(folder, 'a.md'), `# Top\n[x](#top) [x](b.md#the-dbcql-call) [x](b.md#top)\n\n${table}`);
      expect(brokenLinks(join(folder, 'a.md'))).to.deep.equal(['b.md#top', 'gone.md']);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('compiles snippets in the scope of earlier ones, and names the line that fails', () => {
    const first = "import { defineFamily, types } from 'teledamus';\nconst F = defineFamily('F', { key: types.int });";
    const second = (key) => `import { types } from 'teledamus';\nawait db.columnFamily(F).get(${key});`;
    const pages = { 'good.md': moduleOf([first, second('1')]), 'bad.md': moduleOf([first, second("'one'")]) };
    const errors = compileErrors(ROOT, new Map(Object.entries(pages)));
    expect(errors).to.have.length(1);
    expect(errors[0]).to.match(/^bad\.md: .*\n {2}in: .*get\('one'\)/);
  });
});
