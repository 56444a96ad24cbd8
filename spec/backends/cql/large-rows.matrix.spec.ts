import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { QUORUM, rejection, useKeyspace } from '../../mapper/support.js';
import { useServer } from '../../support/servers.js';

const Rows = defineFamily('Rows', { key: types.utf8, name: types.int, value: types.utf8 });
const columnsOf = (count: number, size: number) =>
  Array.from({ length: count }, (_, name): [number, string] => [name, `${name}`.padEnd(size, '.')]);

for (const version of ['3.0', '5.0'] as const) {
  describe(`a large write to one row of Cassandra ${version} over CQL`, () => {
    const server = useServer(version);
    const on = useKeyspace((keyspace) => server.cqlUrl(keyspace));
    before(() => on.db.schema.createFamily(Rows));
    const read = async (key) =>
      [...(await on.db.columnFamily(Rows, QUORUM).get(key))].map(({ name, value }) => [name, value]);

    it("is applied above the server's limit on a batch, even if each value is", async () => {
      for (const [key, columns] of Object.entries({ many: columnsOf(101, 2_000), large: columnsOf(3, 60_000) })) {
        await on.db.columnFamily(Rows, QUORUM).insert(key, columns, { ttl: 600 });
        expect(await read(key)).to.deep.equal(columns);
      }
    });

    it('is applied if only the repeats of its key are above maxRequestSize, and else refused whole', async () => {
      await using db = await connect(on.url, { maxRequestSize: 20_000 });
      const [rows, key] = [db.columnFamily(Rows, QUORUM), 'k'.repeat(1_000)];
      await rows.insert(key, columnsOf(100, 10));
      expect(await read(key)).to.deep.equal(columnsOf(100, 10));
      const error = await rejection(rows.insert('heavy', columnsOf(3, 10_000)), 'REQUEST_TOO_LARGE');
      expect([error.outcome, await read('heavy')]).to.deep.equal(['not-applied', []]);
    });
  });
}
