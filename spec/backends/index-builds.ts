import { expect } from 'chai';
import pMap from 'p-map';
import { type Client, defineFamily, types, UnauthorizedError } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { keysOf, rejection, upTo } from '../conformance/support.js';

const ONE = { consistency: 'ONE' } as const;
/** Enough that a build outlasts the reply to the schema change. */
const ROWS = 4_000;

/** For a client whose role is no superuser. */
export function awaitsIndexBuilds(client: () => Client): void {
  describe('without the right to see which indexes are built', () => {
    before(() => rejection(client().cql('SELECT * FROM system."IndexInfo"', [], ONE), UnauthorizedError));

    it('createIndex waits for the build', async () => {
      const spec = { key: types.int, name: types.utf8, columns: { n: types.int }, declareColumns: true };
      const Numbers = defineFamily('Numbers', spec);
      await client().schema.createFamily(Numbers);
      const numbers = client().columnFamily(Numbers, ONE);
      await numbers.batchInsert(upTo(ROWS).map((n) => [n, { n }] as const));
      await client().schema.createIndex(Numbers, 'n');
      // A retry must not cover for a query that came too early.
      const countErrors = () => client().stats().nodes[0]?.errors;
      const before = countErrors();
      expect(await keysOf(numbers.getIndexedSlices([['n', '=', 77]]))).to.eql([77]);
      expect(countErrors()).to.equal(before);
    });

    it('syncSchema waits for the build', async () => {
      const open = (index: boolean) =>
        repository(
          client(),
          defineModel('counted', {
            storage: 'table',
            partitionKey: ['id'],
            fields: { id: types.int, n: types.int },
            indexes: index ? ['n'] : [],
          }),
          ONE,
        );
      await open(false).syncSchema();
      const insert = (id: number) => client().cql('INSERT INTO counted (id, n) VALUES (?, ?)', [id, id], ONE);
      await pMap(upTo(ROWS), insert, { concurrency: 4 });
      await open(true).syncSchema();
      expect((await client().cql('SELECT id FROM counted WHERE n = 77', [], ONE)).rows).to.eql([{ id: 77 }]);
    });
  });
}
