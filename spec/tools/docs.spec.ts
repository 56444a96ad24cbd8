import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { findExamples } from '../../tools/docs/examples.js';
import { findBrokenLinks } from '../../tools/docs/links.js';
import { findCompileErrors } from '../../tools/docs/snippets.js';
import { ROOT } from '../support/programs.js';

describe('the check of the manual', () => {
  it('finds links to missing files and headings, in tables too', () => {
    const folder = mkdtempSync(join(tmpdir(), 'teledamus-docs-'));
    const table = '| a |\n|---|\n| [x](gone.md) |';
    try {
      writeFileSync(join(folder, 'b.md'), '# The `db.cql` call');
      writeFileSync(join(folder, 'a.md'), `# Top\n[x](#top) [x](b.md#the-dbcql-call) [x](b.md#top)\n\n${table}`);
      expect(findBrokenLinks(join(folder, 'a.md'))).to.deep.equal(['b.md#top', 'gone.md']);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('compiles each snippet by itself, and names the line that fails', () => {
    const whole = "import { connect } from 'teledamus';\nconst db = await connect('memory:///Shop');";
    const errors = findCompileErrors(ROOT, [
      { origin: 'page.md', code: whole },
      { origin: 'page.md', code: 'await db.close();' },
    ]);
    expect(errors).to.deep.equal(["page.md: Cannot find name 'db'.\n  in: await db.close();"]);
  });

  it('compiles the examples of doc comments, which may use a client that they do not make', () => {
    const comment = (code) => `  /**\n   * Closes.\n   * @example\n   * \`\`\`ts\n   * ${code}\n   * \`\`\`\n   */\n`;
    const examples = findExamples(`${comment('await db.close();')}${comment('await db.shut();')}`);
    const errors = findCompileErrors(
      ROOT,
      examples.map((code) => ({ origin: 'client.ts', code })),
    );
    expect(examples).to.have.length(2);
    expect(errors).to.have.length(1);
    expect(errors[0]).to.match(/^client\.ts: Property 'shut' does not exist/);
  });
});
