import { expect } from 'chai';
import { explainNewerCql } from '../../lib/backends/newer-cql.js';
import { CqlSyntaxError } from '../../lib/index.js';
import { Release } from '../../lib/cassandra/release.js';

describe('the refusal of a CQL statement', () => {
  const refusal = new CqlSyntaxError('line 1:0 no viable alternative', { outcome: 'not-applied' });
  const explain = (version: string, text: string) => explainNewerCql(text, refusal, new Release(version));

  it('names the feature that the release lacks, in any case and layout, and keeps the outcome', () => {
    const error = explain('3.0.31', '/* totals */ select k from t\n  group\tby k');
    expect(error).to.include({ code: 'UNSUPPORTED', cause: refusal, outcome: 'not-applied' });
    expect(error.message).to.include('Cassandra 3.0.31 lacks GROUP BY');
  });

  it('tells a condition from a batch of conditions', () => {
    const batch = 'BEGIN BATCH UPDATE t SET v = 1 WHERE k = 1 IF v = 0 APPLY BATCH';
    expect(explain('1.2.19', batch).message).to.include('lacks compare-and-set');
    expect(explain('2.0.5', batch).message).to.include('lacks conditions in a CQL batch');
    expect(explain('2.0.6', batch)).to.equal(refusal);
  });

  it('stays as it is where the words are only names, literals or comments', () => {
    const texts = [
      "UPDATE t SET v = 'it''s IF' WHERE k = $$ GROUP BY $$ oops",
      'SELECT "a AS b", json, contains FROM t oops -- LIMIT ?',
      'CREATE TABLE t (date text, time int, duration int, PRIMARY KEY (date, time)) oops',
      'CREATE INDEX ON t (duration) oops',
    ];
    for (const text of texts) expect(explain('1.2.19', text), text).to.equal(refusal);
  });
});
