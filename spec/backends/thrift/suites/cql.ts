import { expect } from 'chai';
import {
  CqlSyntaxError,
  connect,
  InvalidArgumentError,
  UnavailableError,
  UnsupportedError,
} from '../../../../lib/index.js';
import { query } from '../../../support/query.js';
import { expectRefusal, ONE } from './fixture.js';

export function describeCql(fixture, isCassandra2: boolean): void {
  const { cql } = fixture;

  describe('cql', () => {
    before(() =>
      cql(`CREATE TABLE things (id int PRIMARY KEY, note text, big bigint, l list<text>, f frozen<list<int>>,
        m map<int, frozen<set<int>>>, t tuple<int, list<int>>)`),
    );

    it('gives an outcome to a failed write, and none to a failed SELECT', async () => {
      const failureOf = (text) => expectRefusal(fixture.db.cql(text, [], { consistency: 'TWO' }), UnavailableError, '');
      expect((await failureOf('DELETE FROM things WHERE id = 0')).outcome).to.equal('not-applied');
      expect((await failureOf('SELECT * FROM things WHERE id = 0')).outcome).to.equal(undefined);
    });

    const COLLECTIONS = { l: ['é', ''], f: [2, 1], m: new Map([[1, new Set([2, 3])]]), t: [1, [2]] };

    it('binds collections as another client reads them', async () => {
      await cql('INSERT INTO things (id, l, f, m, t) VALUES (?, ?, ?, ?, ?)', [1, ...Object.values(COLLECTIONS)]);
      const [row] = await query(fixture.server, [`SELECT l, f, m, t FROM ${fixture.keyspace}.things WHERE id = 1`]);
      expect({ ...row, t: row.t.elements }).to.deep.equal({ ...COLLECTIONS, m: { 1: [2, 3] } });
    });

    it('binds them in a batch too', async () => {
      await cql('BEGIN BATCH UPDATE things SET l = ?, f = ? WHERE id = 9 APPLY BATCH', [['a'], [1]]);
      expect(await cql('SELECT l, f FROM things WHERE id = 9')).to.deep.equal([{ l: ['a'], f: [1] }]);
    });

    it('decodes collections that the server parsed itself, and tells null from empty', async () => {
      await cql("INSERT INTO things (id, note, l, f, m, t) VALUES (2, '', ['é', ''], [2, 1], {1: {2, 3}}, (1, [2]))");
      const rows = await cql('SELECT note, big, l, f, m, t FROM things WHERE id IN ?', [[2, 99]]);
      expect(rows).to.deep.equal([{ note: '', big: null, ...COLLECTIONS }]);
    });

    it('names and types the columns, in the order selected', async () => {
      await cql('INSERT INTO things (id, big) VALUES (?, ?)', [3, -(2n ** 63n)]);
      const { columns, rows } = await fixture.db.cql('SELECT id, big AS "__proto__" FROM things WHERE id = 3', [], ONE);
      expect(columns.map(({ name, type }) => `${name} ${type.cql}`)).to.deep.equal(['id int', '__proto__ bigint']);
      expect(Object.values(rows[0])).to.deep.equal([3, -(2n ** 63n)]);
    });

    it('tells whether a condition held', async () => {
      const insert = () => fixture.db.cql('INSERT INTO things (id) VALUES (?) IF NOT EXISTS', [4], ONE);
      expect([(await insert()).applied, (await insert()).applied]).to.deep.equal([true, false]);
    });

    it('refuses null, a value of the wrong type and bad syntax, and keeps its connection', async () => {
      const insert = (...values) => cql('INSERT INTO things (id, note) VALUES (?, ?)', values);
      const connections = () => fixture.db.stats().nodes[0].connections;
      const before = connections();
      expect(await expectRefusal(insert(5, null), UnsupportedError, 'null')).to.include({ outcome: 'not-applied' });
      await expectRefusal(insert('5', 'a'), InvalidArgumentError, 'value 1');
      await expectRefusal(cql('SELEC 1'), CqlSyntaxError, 'line 1');
      expect(connections()).to.equal(before);
      expect(await cql('SELECT id FROM things WHERE id = 5')).to.deep.equal([]);
    });

    it(`${isCassandra2 ? 'refuses' : 'takes'} an element above 65,535 bytes`, async () => {
      const l = ['x'.repeat(65_536)];
      const write = cql('UPDATE things SET l = ? WHERE id = 6', [l]);
      if (isCassandra2) await expectRefusal(write, UnsupportedError, '65,535');
      else expect(await write.then(() => cql('SELECT l FROM things WHERE id = 6'))).to.deep.equal([{ l }]);
    });

    it('keeps two statements apart that the server would give one id', async () => {
      // "Aa" and "BB" have the same hash in Java.
      for (const note of ['Aa', 'BB', 'Aa']) {
        await cql(`UPDATE things SET note = '${note}' WHERE id = ?`, [7]);
        expect(await cql('SELECT note FROM things WHERE id = 7')).to.deep.equal([{ note }]);
      }
    });

    it('prepares a statement again, with its new types, after another client replaced the table', async () => {
      await using other = await connect(fixture.server.thriftUrl(fixture.keyspace));
      for (const [type, value] of [
        ['int', 1],
        ['bigint', 2n],
      ]) {
        await other.cql('DROP TABLE IF EXISTS passing', [], ONE);
        await other.cql(`CREATE TABLE passing (id ${type} PRIMARY KEY)`, [], ONE);
        await cql('INSERT INTO passing (id) VALUES (?)', [Number(value)]);
        expect(await cql('SELECT id FROM passing')).to.deep.equal([{ id: value }]);
      }
    });

    it('sees a column that it added in a statement that it prepared before', async () => {
      const select = async () => (await cql('SELECT * FROM things WHERE id = ?', [8]))[0];
      await cql('INSERT INTO things (id) VALUES (8)');
      expect(await select()).not.to.have.property('added');
      await cql('ALTER TABLE things ADD added int');
      expect(await select()).to.have.property('added', null);
    });
  });
}
