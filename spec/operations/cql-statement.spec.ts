import { expect } from 'chai';
import { classifyStatement } from '../../lib/operations/cql-statement.js';

describe('Classifying a statement', () => {
  const PLAIN = { kind: 'write', conditional: false, severalSteps: false };
  const CONDITIONAL = { kind: 'write', conditional: true, severalSteps: true };
  const SEVERAL_STEPS = { kind: 'write', conditional: false, severalSteps: true };
  const READ = { kind: 'read', conditional: false, severalSteps: false };
  const CASES = [
    ['UPDATE t SET l = l + [1] WHERE id = 1', PLAIN],
    ["UPDATE t SET v = 'it''s IN a BATCH, IF so' WHERE id = 1", PLAIN],
    ['UPDATE t SET "if" = $$ IF \' $$, motif = 1, if_set = 2 WHERE "in" = 1', PLAIN],
    ['DELETE FROM t /* IF */ WHERE id = 1 -- IF EXISTS', PLAIN],
    ['insert into t (id) values (1) if not exists', CONDITIONAL],
    ['DELETE FROM t WHERE id=1IF EXISTS', CONDITIONAL],
    ["UPDATE t SET v = '--' WHERE id = '/*'IF v = '*/'", CONDITIONAL],
    ["// it's\nUPDATE t SET v = 1 /* don't */ WHERE id = ?/**/IF/**/v = 2", CONDITIONAL],
    ['BEGIN BATCH DELETE FROM t WHERE id = 1 IF EXISTS APPLY BATCH', CONDITIONAL],
    ['UPDATE t SET n = n + 1 WHERE id IN(1, 2)', SEVERAL_STEPS],
    ['begin counter batch UPDATE t SET n = n + 1 WHERE id = 1 apply batch', SEVERAL_STEPS],
    ['GRANT SELECT ON t TO ann', SEVERAL_STEPS],
    ['CREATE TABLE IF NOT EXISTS t (id int PRIMARY KEY)', { kind: 'schema', conditional: false, severalSteps: true }],
    ['TRUNCATE t', { kind: 'truncate', severalSteps: true }],
    ['/* UPDATE */ SELECT * FROM t WHERE id IN (1, 2)', { ...READ, fixedPageSize: false }],
    ['select"limit" from t', { ...READ, fixedPageSize: false }],
    ['SELECT * FROM t LIMIT ?', { ...READ, fixedPageSize: true }],
    ['SELECT count(*) FROM t', { ...READ, fixedPageSize: true }],
    ['SELECT id FROM t GROUP BY id', { ...READ, fixedPageSize: true }],
    ['DESC TABLES', READ],
    ['LIST ROLES', READ],
  ] as const;

  for (const [text, expected] of CASES) {
    it(`reads ${JSON.stringify(text)}`, () => expect(classifyStatement(text)).to.include(expected));
  }

  it('copes with megabytes of text', () => {
    expect(classifyStatement(`UPDATE t SET v = '${'x'.repeat(10_000_000)}' WHERE id = 1 IF EXISTS`)).to.include(
      CONDITIONAL,
    );
    expect(classifyStatement(`SELECT ${'v, '.repeat(3_000_000)}v FROM t`)).to.include(READ);
  });
});
