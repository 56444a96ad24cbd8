import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { failureOf } from '../../support/outcomes.js';
import { useServer } from '../../support/servers.js';
import { change, contents, expectAlike } from './support/application.js';
import { dropCompactStorage, run, useKeyspace } from './support/keyspace.js';
import { LAYOUTS, layoutsNamed } from './support/layouts.js';

const ONE = { consistency: 'ONE' } as const;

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

  describe('once compact storage is dropped', () => {
    it('asks for a definition or a marker where the schema fits two layouts', async () => {
      const error = await failureOf(db.cql.schema.describeFamily('OnePart'));
      expect(error.code).to.equal('CONFIGURATION');
      expect(error.message).to.include('Give a definition');
      await run(db.cql, `ALTER TABLE "OnePart" WITH comment = '[teledamus:1 {"layout":"composite"}]'`);
      await expectAlike(db.cql, db.memory, layoutsNamed('OnePart')[0], { family: 'OnePart' });
    });

    it('refuses to write a name that is only a prefix', async () => {
      const error = await failureOf(db.cql.columnFamily('Prefixes', ONE).insert('k1', [[['a'], 'v']]));
      expect(error).to.include({ code: 'UNSUPPORTED', outcome: 'not-applied' });
    });
  });

  it('keeps any declared name a name, and refuses one that CQL cannot spell', async () => {
    const names = ['\0', '"; DROP TABLE "Odd"; --', '[applied]', 'column1', 'key', 'value'];
    const cells = Object.fromEntries(names.map((name) => [name, 'v']));
    const create = (name, type, declared) => {
      const columns = declared.map((column) => [column, types.utf8]);
      return db.thrift.schema.createFamily(defineFamily(name, { name: type, columns, declareColumns: true }));
    };
    await create('Odd', types.utf8, names);
    const odd = db.cql.columnFamily('Odd', ONE);
    await odd.insert('k', cells);
    expect((await db.thrift.columnFamily('Odd', ONE).get('k')).toObject()).to.deep.equal(cells);
    expect((await odd.get('k')).toObject()).to.deep.equal(cells);
    expect((await odd.compareAndSet('k', { '[applied]': 'other' }, { key: 'w' })).applied).to.equal(false);

    await create('Numbers', types.long, [5n, 255n]);
    const numbers = db.cql.columnFamily('Numbers', ONE);
    await numbers.insert('k', [[5n, 'v']]);
    expect((await numbers.get('k', { finish: 254n })).names()).to.deep.equal([5n]);
    expect(await failureOf(numbers.get('k'))).to.include({ code: 'UNSUPPORTED' });
  });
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
