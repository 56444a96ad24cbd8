// Compile-time tests: options that hold a wrong level only some of the time, so that the call may succeed.

import { type Client, defineFamily, types } from 'teledamus';
import { scan } from 'teledamus/bulk';
import { defineModel, repository } from 'teledamus/mapper';

const text = { key: types.utf8, name: types.utf8 };
const Users = defineFamily('Users', { ...text, value: types.utf8 });
const Hits = defineFamily('Hits', { ...text, value: types.counter });
const Person = defineModel('Person', { storage: 'table', fields: { id: types.utf8 }, partitionKey: ['id'] });

export async function giveLevelOrEmptyOptions(db: Client, flag: boolean): Promise<void> {
  const users = db.columnFamily(Users);
  await users.get('ann', flag ? { consistency: 'ANY' } : {});
  await users.get('ann', flag ? {} : { consistency: 'ANY' });
  await users.getColumn('ann', 'city', flag ? { consistency: 'ANY' } : {});
  users.getRange(flag ? { consistency: 'ANY' } : {});
  db.superColumnFamily('Carts').getRange(flag ? { consistency: 'ANY' } : {});
  await users.insert('ann', { city: 'Oslo' }, flag ? { consistency: 'SERIAL' } : {});
  await users.batch().execute(flag ? { consistency: 'LOCAL_SERIAL' } : {});
  await db.columnFamily(Hits).add('home', 'views', 1, flag ? { consistency: 'ANY' } : {});
  await repository(db, Person).find({ id: 'ann' }, flag ? { consistency: 'ANY' } : {});
  await repository(db, Person).delete({ id: 'ann' }, flag ? { consistency: 'SERIAL' } : {});
  db.columnFamily(Users, flag ? { consistency: { read: 'ANY', write: 'SERIAL' } } : {});
  db.columnFamily(Users, { consistency: flag ? { read: 'ANY' } : {} });
  db.columnFamily(Users, { consistency: flag ? { write: 'SERIAL' } : 'ONE' });
  await users.get('ann', { count: 1, ...(flag ? { consistency: 'ANY' } : {}) });
}

export async function chooseAmongOptions(
  db: Client,
  flag: boolean,
  any: { consistency: 'ANY' },
  one: { consistency: 'ONE' },
  none: { timeout: number },
): Promise<void> {
  const users = db.columnFamily(Users);
  await users.get('ann', flag ? { consistency: 'ANY' } : { timeout: 100 });
  await users.get('ann', flag ? any : one);
  await users.get('ann', flag ? any : none);
  await users.getPage('ann', flag ? any : one);
  await users.getColumn('ann', 'city', flag ? any : none);
  users.getRange(flag ? any : one);
  users.getIndexedSlices([], flag ? any : one);
  await repository(db, Person).find({ id: 'ann' }, flag ? any : none);
  scan(db, Users, flag ? any : one);
}
