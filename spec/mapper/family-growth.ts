import { mock } from 'node:test';
import { expect } from 'chai';
import { type Client, defineFamily, types } from '../../lib/index.js';
import { defineModel, repository } from '../../lib/mapper/index.js';

const ONE = { consistency: 'ONE' } as const;

/** `syncSchema` adds an int field to a family of utf8 values, and an index to a field that has values. */
export async function expectFamilyToGrow(db: Client, name: string): Promise<void> {
  const text = { key: types.utf8, name: types.utf8, value: types.utf8 };
  await db.schema.createFamily(defineFamily(name, { ...text, columns: { city: types.utf8 }, declareColumns: true }));
  await db.columnFamily(name, ONE).insert('ann', { city: 'Oslo', team: 'red' });
  const fields = { id: types.utf8, city: types.utf8, team: types.utf8, age: types.int };
  const Member = defineModel(name, { fields, storage: 'family', partitionKey: ['id'], indexes: ['team'] });
  const members = repository(db, Member, ONE);
  const steps = [`Index the column "team" of "${name}"`, `Declare the column "age" of "${name}" as Int32Type`];
  expect(await members.syncSchema({ dryRun: true })).to.eql(steps);
  const sync = mock.method(db.schema, 'sync');
  expect(await members.syncSchema()).to.eql(steps);
  sync.mock.restore();
  expect(sync.mock.callCount(), 'syncs, each of which reads the family for its new index').to.equal(1);
  await members.update({ id: 'ann' }, { age: -200 });
  expect(await members.where({ team: 'red' }).toArray()).to.eql([{ id: 'ann', city: 'Oslo', team: 'red', age: -200 }]);
  expect(await members.syncSchema()).to.eql([]);
}
