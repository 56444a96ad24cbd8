import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import * as teledamus from '../../lib/index.js';

const PAGE = readFileSync(new URL('../../docs/errors.md', import.meta.url), 'utf8');
const CLASSES = Object.values(teledamus).filter((each) => each.prototype instanceof teledamus.CassandraError);

/** Each row of the page's tables of classes, with the family that its section names. */
const ROWS = PAGE.split(/^## /m).flatMap((section) =>
  [...section.matchAll(/^\| `(\w+Error)` \| `(\w+)` \| (.+) \| (.+) \| (.+) \|$/gm)].map(([, name, code]) => ({
    name,
    code,
    family: /^`(\w+)`/.exec(section)?.[1] ?? 'CassandraError',
  })),
);

describe('docs/errors.md', () => {
  it('has a full row for each error class and no other, with its code, under its family', () => {
    const exported = CLASSES.map((Class) => ({
      name: Class.name,
      code: new Class('').code,
      family: Object.getPrototypeOf(Class).name,
    })).filter(({ code }) => code !== undefined);
    expect(exported).to.not.be.empty;
    expect(ROWS).to.have.deep.members(exported);
  });

  it('gives each class the code that its name implies', () => {
    const codeOf = (name) =>
      name
        .replace(/Error$/, '')
        .replace(/\B[A-Z]/g, '_$&')
        .toUpperCase();
    expect(ROWS.map(({ code }) => code)).to.deep.equal(ROWS.map(({ name }) => codeOf(name)));
  });
});
