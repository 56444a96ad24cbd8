import { expect } from 'chai';
import { type Client, connect } from 'teledamus';
import { failureOf } from '../support/outcomes.js';
import { uniqueName, useServer } from '../support/servers.js';
import { run } from './cql/support/keyspace.js';

const TARGETS = [
  ['2.0', 'thriftUrl'],
  ['2.1', 'thriftUrl'],
  ['3.11', 'thriftUrl'],
  ['3.11', 'cqlUrl'],
  ['5.0', 'cqlUrl'],
] as const;

for (const [version, url] of TARGETS) {
  describe(`A cached statement whose table another client changes, on ${version} by ${url}`, () => {
    const server = useServer(version);
    const keyspace = uniqueName('tags');
    let db: Client;
    let other: Client;

    before(async () => {
      other = await connect(server[url](keyspace), { createKeyspace: { replication: 1 }, timeout: 60_000 });
      db = await connect(server[url](keyspace));
    });
    after(async () => {
      await other?.schema.dropKeyspace(keyspace);
      await Promise.all([db?.close(), other?.close()]);
    });

    async function remake(table: string, type: string) {
      await run(other, `DROP TABLE IF EXISTS ${table}`);
      await run(other, `CREATE TABLE ${table} (id int PRIMARY KEY, amount ${type})`);
    }
    const readAmount = async (table: string, id: number) =>
      (await run(other, `SELECT amount FROM ${table} WHERE id = ${id}`)).rows[0]?.amount;

    it('binds by the new types, in every concurrent call, after the other has prepared the same text', async () => {
      const insert = 'INSERT INTO prices (id, amount) VALUES (?, ?)';
      await remake('prices', 'int');
      await run(db, insert, [0, 5]);
      await remake('prices', 'float');
      await run(other, insert, [0, 1.5]);
      const ids = [1, 2, 3, 4, 5, 6];
      await Promise.all(ids.map((id) => run(db, insert, [id, 5])));
      for (const id of ids) expect(await readAmount('prices', id)).to.equal(5);
    });

    it('takes a value that only the new type fits, and refuses one that only the old type did', async () => {
      const insert = 'INSERT INTO labels (id, amount) VALUES (?, ?)';
      await remake('labels', 'int');
      await run(db, insert, [0, 5]);
      await remake('labels', 'text');
      await run(db, insert, [1, 'five']);
      expect(await readAmount('labels', 1)).to.equal('five');
      expect(await failureOf(run(db, insert, [2, 5]))).to.include({ code: 'INVALID_ARGUMENT', outcome: 'not-applied' });
    });

    it('reads a column that was added, and none that was dropped', async () => {
      const select = async (client: Client) => (await run(client, 'SELECT * FROM wide WHERE id = ?', [1])).rows;
      await remake('wide', 'int');
      await run(other, 'INSERT INTO wide (id, amount) VALUES (1, 5)');
      await select(db);
      await run(other, 'ALTER TABLE wide ADD about text');
      await run(other, 'ALTER TABLE wide DROP amount');
      await run(other, "UPDATE wide SET about = 'five' WHERE id = 1");
      await select(other);
      expect(await select(db)).to.deep.equal([{ id: 1, about: 'five' }]);
    });

    if (version === '2.0') return;
    it('binds the fields of a user type by their new names', async () => {
      await run(other, 'CREATE TYPE size (width int, height int)');
      await run(other, 'CREATE TABLE boxes (id int PRIMARY KEY, amount frozen<size>)');
      await run(other, 'CREATE TABLE sizes (id int, amount frozen<size>, PRIMARY KEY (id, amount))');
      const writeAndRead = async (id: number, amount: object) => {
        // Cassandra 3 does not evict a statement when only the type of a key column changes.
        for (const table of version === '3.11' ? ['boxes'] : ['boxes', 'sizes']) {
          await run(db, `INSERT INTO ${table} (id, amount) VALUES (?, ?)`, [id, amount]);
          expect(await readAmount(table, id), table).to.deep.equal(amount);
          const { rows } = await run(db, `SELECT amount FROM ${table} WHERE id = ?`, [id]);
          expect(rows, table).to.deep.equal([{ amount }]);
        }
      };
      await writeAndRead(1, { width: 1, height: 2 });
      for (const change of ['width TO spare', 'height TO width', 'spare TO height']) {
        await run(other, `ALTER TYPE size RENAME ${change}`);
      }
      await writeAndRead(2, { width: 3, height: 4 });
      await run(other, 'ALTER TYPE size ADD depth int');
      await writeAndRead(3, { width: 3, height: 4, depth: 5 });
    });
  });
}
