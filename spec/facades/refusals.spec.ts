import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { findCompileErrors } from '../../tools/docs/snippets.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const DIRECTIVE = /\/\/ @ts-expect-error (.*)\n\s*(.*)/g;

/** Here the compiler lists overloads, spells out the type of all rows, or works its way into a variable. */
const WORDY = /\b(scan|bulkWrite|update|batchInsert)\(|\b(any|serial)\)/;

describe("the compiler's message for a call that can never succeed", () => {
  const source = readFileSync(new URL('refusals.check.ts', import.meta.url), 'utf8');
  const cases = [...source.matchAll(DIRECTIVE)].map(([, cause, call]) => ({ cause: cause!, call: call! }));
  let messages: string[];

  before(() => {
    const errors = findCompileErrors(ROOT, [{ origin: 'refusals', code: source.replace(DIRECTIVE, '$2') }]);
    messages = errors.map((error) => error.slice('refusals: '.length, error.lastIndexOf('\n  in: ')));
    expect(messages).to.have.length(cases.length).and.not.be.empty;
  });

  it('names the cause', () => {
    for (const [at, { cause, call }] of cases.entries()) expect(messages[at], call).to.include(cause);
  });

  it('has at most two short lines, where the compiler can point at the mistake', () => {
    for (const [at, { call }] of cases.entries()) {
      const [lines, characters] = WORDY.test(call) ? [9, 1_300] : [2, 240];
      expect(messages[at]!.split('\n'), call).to.have.length.at.most(lines);
      expect(messages[at], call).to.have.length.at.most(characters);
    }
  });
});
