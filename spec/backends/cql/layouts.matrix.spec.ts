import { expect } from 'chai';
import { useServer } from '../../support/servers.js';
import { change, contents, expectAlike } from './support/application.js';
import { dropCompactStorage, useKeyspace } from './support/keyspace.js';
import { LAYOUTS } from './support/layouts.js';

describe('a family that Thrift made on 3.11, over CQL', () => {
  const db = useKeyspace(useServer('3.11'));
  const inStep = (work, client) => Promise.all([work(client), work(db.memory)]);

  for (const layout of LAYOUTS) {
    const stamps = !layout.subNames;

    describe(layout.name, () => {
      before(async () => {
        await inStep((client) => client.schema.createFamily(layout.family), db.thrift);
        await inStep((client) => change(client, layout, 1), db.thrift);
      });

      it('is read by name as it was written', () =>
        expectAlike(db.cql, db.memory, layout, { stamps, family: layout.name }));

      it('is written so that Thrift still reads it', async () => {
        await inStep((client) => change(client, layout, 2), db.cql);
        expect(await contents(db.thrift, layout)).to.deep.equal(await contents(db.memory, layout));
      });

      if (layout.name === 'SuperCounter') return;

      it('is read and written after compact storage is dropped', async () => {
        await dropCompactStorage(db.cql, layout.name);
        await inStep((client) => change(client, layout, 3, layout.writable), db.cql);
        await expectAlike(db.cql, db.memory, layout, { stamps });
      });
    });
  }
});

for (const version of ['3.11', '4.1', '5.0'] as const) {
  describe(`a family that createFamily made over CQL on ${version}`, () => {
    const db = useKeyspace(useServer(version));

    for (const layout of LAYOUTS) {
      it(`${layout.name} is read by name as it was written`, async () => {
        for (const client of [db.cql, db.memory]) {
          await client.schema.createFamily(layout.family);
          await change(client, layout, 1);
          await change(client, layout, 2);
        }
        await expectAlike(db.cql, db.memory, layout, { family: layout.name });
      });
    }
  });
}
