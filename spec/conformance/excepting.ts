import { AssertionError, expect } from 'chai';
import type { Exception } from './exceptions.js';

function names({ specs }: Exception, test: Mocha.Test): boolean {
  return typeof specs === 'string' ? test.fullTitle().includes(specs) : specs.test(test.fullTitle());
}

function expectToFail(test: Mocha.Test, { instead, reason }: Exception): void {
  const body = test.fn as Mocha.AsyncFunc;
  test.title += ` [except here: ${reason}]`;
  test.fn = async function () {
    try {
      await body.call(this);
    } catch (error) {
      if (instead === 'differs' ? error instanceof AssertionError : error.code === instead) return;
      throw error;
    }
    expect.fail('This spec passes, so remove its exception');
  };
}

/** Call it last in a `describe`, whose specs it then holds to the exceptions. */
export function applyExceptions(suite: Mocha.Suite, exceptions: readonly Exception[] = []): void {
  const tests: Mocha.Test[] = [];
  suite.eachTest((test) => tests.push(test));
  const unused = exceptions.filter((exception) => !tests.some((test) => names(exception, test)));
  if (unused.length > 0) throw new Error(`No spec is named by ${unused.map(({ specs }) => specs).join(' or ')}`);
  for (const test of tests) {
    const exception = exceptions.find((each) => names(each, test));
    if (exception) expectToFail(test, exception);
  }
}
