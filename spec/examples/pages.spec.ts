import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { serve } from '../../lib/gateway/index.js';
import { ROOT } from '../support/programs.js';
import { expectOutputs, findSteps, findUnusedPrograms, readBlocks } from './pages.js';

const manual = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));

describe("the manual's JavaScript programs", function () {
  this.timeout(120_000);
  // The tutorial's last step needs a server whose data outlives a process.
  let gateway;
  before(async () => (gateway = await serve('memory://pages', { listen: '127.0.0.1:0' })));
  after(() => gateway.close());

  for (const page of ['README.md', ...manual.map((name) => `docs/${name}`)]) {
    const blocks = readBlocks(page);
    if (!blocks.some(({ language }) => language === 'js')) continue;

    it(`print what ${page} shows`, async () => {
      expect(findUnusedPrograms(blocks), 'programs without their output').to.deep.equal([]);
      await expectOutputs(blocks, findSteps(blocks), { HELPDESK_URL: `thrift://${gateway.address}/HelpDesk` });
    });
  }
});
