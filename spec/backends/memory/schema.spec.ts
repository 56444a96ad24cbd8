import { expect } from 'chai';
import { ConfigurationError, defineFamily, types } from '../../../lib/index.js';
import { failureOf } from '../../support/outcomes.js';
import { IMPOSSIBLE_SETTINGS } from '../impossible-settings.js';
import { keysOf, Notes, useClients } from './support.js';

describe('the schema of memory://', () => {
  const open = useClients();
  const Users = defineFamily('Users', { ...Notes.types, indexes: ['team'] });

  it("keeps a type's notation and not the caller's codec", async () => {
    const { db, family } = await open(defineFamily('Docs', { ...Notes.types, value: types.json() }));
    await family.insert('k', { a: [1] });
    expect((await db.selector().getColumnFromRow('Docs', 'k', 'a', 'ONE')).value).to.equal('[1]');
  });

  it('refuses a class whose order it cannot know', async () => {
    const Places = defineFamily('Places', { ...Notes.types, name: types.parse('com.example.GeoType') });
    expect(await failureOf(open(Places))).to.be.instanceOf(ConfigurationError);
  });

  it('refuses the settings that a server refuses', async () => {
    const { db } = await open();
    for (const settings of IMPOSSIBLE_SETTINGS) {
      expect(await failureOf(db.schema.alterFamily(Notes, settings))).to.be.instanceOf(ConfigurationError);
    }
  });

  it('refuses an index that a server would leave incomplete', async () => {
    const { db, family } = await open(Users);
    await family.insert('ann', { city: 'Oslo' });
    expect(await failureOf(db.schema.createIndex(Users, 'city'))).to.be.instanceOf(ConfigurationError);
  });

  it('keeps an index right through writes, deletions, a rebuild and a truncation', async () => {
    const { db, family } = await open(Users);
    const team = async (name) =>
      (await keysOf(family.getIndexedSlices([['team', '=', name]], { pageSize: 1 }))).toSorted();
    await family.batchInsert({ ann: { team: 'a' }, bob: { team: 'a' }, cy: { team: 'a' }, di: { team: 'b' } });
    await family.insert('bob', { team: 'b' });
    await family.removeRow('cy');
    expect([await team('a'), await team('b')]).to.deep.equal([['ann'], ['bob', 'di']]);

    await db.schema.dropIndex(Users, 'team');
    await family.insert('ann', { team: 'b' });
    await db.schema.createIndex(Users, 'team');
    expect([await team('a'), await team('b')]).to.deep.equal([[], ['ann', 'bob', 'di']]);
    await family.truncate();
    expect(await team('b')).to.deep.equal([]);
  });

  it('goes on with a scan past a long run of rows that do not match', async () => {
    const { family } = await open();
    await family.batchInsert(Array.from({ length: 10_500 }, (_, index) => [`k${index}`, { a: 'x' }]));
    const last = (await keysOf(family.getRange())).at(-1);
    await family.insert(last, { a: 'y' });
    expect(await keysOf(family.getRange({ where: [['a', '=', 'y']] }))).to.deep.equal([last]);
  });
});
