import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { DIFFERENCES } from './differential/differences.js';

describe("the manual's differences between the gateway and Cassandra 3.11", () => {
  it('are those that the differential spec runs, in that order', () => {
    const page = readFileSync(new URL('../../docs/gateway-differences.md', import.meta.url), 'utf8');
    const cases = [...page.slice(0, page.indexOf('## Other differences')).matchAll(/^\| (?!Case \|)(.*?) \|/gm)];
    expect(cases.map(([, title]) => title)).to.eql(DIFFERENCES.map(({ title }) => title));
  });
});
