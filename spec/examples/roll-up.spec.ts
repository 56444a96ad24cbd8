import { expect } from 'chai';
import { runExample } from '../support/programs.js';
import { SUMMARY, summaryIn } from './roll-up-summary.js';

describe('the roll-up example', () => {
  it('credits each sale to its product and to every category above', async () => {
    expect(summaryIn(await runExample('roll-up', 'memory://example'))).to.eql(SUMMARY);
  });
});
