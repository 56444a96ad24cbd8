import { inspect } from 'node:util';
import { expect } from 'chai';
import { connect, RequestValidationError } from 'teledamus';
import { failureOf } from '../../support/outcomes.js';
import { useServer } from '../../support/servers.js';
import { run, useKeyspace } from './support/keyspace.js';

for (const version of ['3.11', '5.0'] as const) {
  describe(`db.cql over CQL on ${version}`, () => {
    const server = useServer(version);
    const db = useKeyspace(server);

    before(async () => {
      await run(db.cql, 'CREATE TYPE "Place" (name text, "Spot" frozen<tuple<double, double>>)');
      await run(
        db.cql,
        'CREATE TABLE local (id int, at int, home frozen<"Place">, tags map<text, frozen<list<varint>>>, ' +
          'span duration, n bigint, "__proto__" text, PRIMARY KEY (id, at))',
      );
    });

    it('binds and decodes with our types, user types and nested collections included', async () => {
      const [home, tags] = [{ name: 'Delphi', Spot: [38.48, 22.5] }, new Map([['big', [2n ** 70n]]])];
      const insert = 'INSERT INTO local (id, at, home, tags, span, n, "__proto__") VALUES (1, 0, ?, ?, ?, ?, ?)';
      await run(db.cql, insert, [home, tags, '1h30m', null, 'data']);
      const select =
        'SELECT home, tags, span, n, "__proto__", blobAsDouble(0x3ff8000000000000) AS "0" FROM local WHERE id = 1';
      const [row] = (await run(db.cql, select)).rows;
      expect([row.home, row.tags, String(row.span), row.n, row[0]]).to.deep.equal([home, tags, '1h30m', null, 1.5]);
      expect(Object.getOwnPropertyDescriptor(row, '__proto__').value).to.equal('data');
      const error = await failureOf(run(db.cql, insert, [home, tags, '1h', 'text', 'data']));
      expect(error).to.include({ code: 'INVALID_ARGUMENT', outcome: 'not-applied' });
    });

    it('fetches every page', async () => {
      const ats = Array.from({ length: 5_050 }, (_, at) => at);
      await run(db.cql, 'UPDATE local SET n = 1 WHERE id = 2 AND at IN ?', [ats]);
      const { rows } = await run(db.cql, 'SELECT at FROM local WHERE id = ?', [2]);
      expect(rows.map(({ at }) => at)).to.deep.equal(ats);
    });

    describe('on two partitions of 700 rows', () => {
      const ats = Array.from({ length: 700 }, (_, at) => at);
      const select = async (text: string, values = []) => (await run(db.cql, text, values)).rows.map(({ at }) => at);
      before(() => run(db.cql, 'UPDATE local SET n = 1 WHERE id IN (10, 11) AND at IN ?', [ats]));

      it('sorts the rows of both, which the server cannot do page by page', async () => {
        const text = 'SELECT at FROM local WHERE id IN ? ORDER BY at DESC';
        const expected = ats.flatMap((at) => [at, at]).reverse();
        expect(await select(text, [[10, 11]])).to.deep.equal(expected);
        const errorsBefore = db.cql.stats().nodes[0].errors;
        expect(await select(text, [[10, 11]])).to.deep.equal(expected);
        expect(db.cql.stats().nodes[0].errors).to.equal(errorsBefore);
      });

      it('gives each row once under a LIMIT, though the server starts over for a page that exceeds it', async () => {
        expect(await select('SELECT at FROM local WHERE id = 10 LIMIT ?', [350])).to.deep.equal(ats.slice(0, 350));
      });

      it('starts with a small page, and remembers how far it has grown', async () => {
        const countRequests = async () => {
          let requests = 0;
          const options = { consistency: 'ONE', onTrace: () => requests++ } as const;
          expect((await db.cql.cql('SELECT at FROM local WHERE id = 11', [], options)).rows).to.have.length(700);
          return requests;
        };
        expect([await countRequests(), await countRequests()]).to.deep.equal([3, 1]);
      });

      it('counts and groups, and takes a comment at the very end', async () => {
        const text = 'SELECT count(*) AS at FROM local WHERE id IN ? GROUP BY id; -- per partition';
        expect(await select(text, [[10, 11]])).to.deep.equal([700n, 700n]);
      });
    });

    it('tells whether a condition held', async () => {
      const claim = () => run(db.cql, 'INSERT INTO local (id, at) VALUES (?, 0) IF NOT EXISTS', [3]);
      expect([(await claim()).applied, (await claim()).applied]).to.deep.equal([true, false]);
    });

    it('runs one text in each keyspace of a client, and in none', async () => {
      const text = 'SELECT * FROM local LIMIT ?';
      const [ours, systems] = await Promise.all([run(db.cql, text, [1]), run(db.cql.keyspace('system'), text, [1])]);
      expect([ours.columns[0].name, systems.columns[0].name]).to.deep.equal(['id', 'key']);
      await using nowhere = await connect(server.cqlUrl());
      expect(await failureOf(run(nowhere, text, [1]))).to.include({ code: 'UNKNOWN_KEYSPACE' });
      expect(await failureOf(run(db.cql.keyspace('absent'), text, [1]))).to.include({ code: 'UNKNOWN_KEYSPACE' });
    });

    it('binds by the new types after another client has made the table anew', async () => {
      await using other = await connect(server.cqlUrl(db.name), { timeout: 60_000 });
      const insert = 'INSERT INTO changing (id, amount) VALUES (1, ?)';
      await run(other, 'CREATE TABLE changing (id int PRIMARY KEY, amount int)');
      await run(db.cql, insert, [2]);
      await run(other, 'DROP TABLE changing');
      await run(other, 'CREATE TABLE changing (id int PRIMARY KEY, amount float)');
      await run(other, insert, [1]);
      await run(db.cql, insert, [2]);
      expect((await run(other, 'SELECT amount FROM changing')).rows).to.deep.equal([{ amount: 2 }]);
    });

    it('keeps a literal that the server repeats out of the error', async () => {
      const terms = ["'hunter2'", "fromJson('hunter2')", "'hunter2' + 1"];
      const updates = terms.map((term) => `UPDATE local SET n = ${term} WHERE id = 1 AND at = 1`);
      for (const text of [...updates, "UPDATE local SET n 'hunter2'"]) {
        const error = await failureOf(run(db.cql, text));
        expect(error).to.be.instanceOf(RequestValidationError);
        expect(inspect(error, { depth: null, showHidden: true })).not.to.include('hunter2');
      }
    });

    it('gives each refusal its class', async () => {
      const texts = [
        'SELEC 1',
        'SELECT * FROM absent',
        'SELECT absent FROM local',
        'CREATE TABLE local (a int PRIMARY KEY)',
      ];
      const errors = await Promise.all(texts.map((text) => failureOf(run(db.cql, text))));
      expect(errors.map(({ code }) => code)).to.deep.equal([
        'CQL_SYNTAX',
        'UNKNOWN_FAMILY',
        'INVALID_REQUEST',
        'ALREADY_EXISTS',
      ]);
    });
  });
}
