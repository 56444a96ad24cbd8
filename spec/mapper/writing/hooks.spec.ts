import { setImmediate as turn } from 'node:timers/promises';
import { expect } from 'chai';
import { types } from 'teledamus';
import { defineModel } from 'teledamus/mapper';
import { memoryUrl, rejection, synced, useKeyspace } from '../support.js';

describe('hooks', () => {
  const on = useKeyspace(memoryUrl);
  const fields = { id: types.int, title: types.utf8, slug: types.utf8 };
  const pagesWith = (hooks) =>
    synced(on.db, defineModel('pages', { fields, storage: 'family', partitionKey: ['id'], required: ['slug'], hooks }));

  it('run before validation, and may change what is written', async () => {
    const pages = await pagesWith({
      beforeSave: (page) => (page.slug = page.title.toLowerCase()),
      beforeUpdate: async (_, changes) => (changes.slug = changes.title.toLowerCase()),
    });
    expect(await pages.find(await pages.create({ id: 1, title: 'One' }))).to.include({ slug: 'one' });
    await pages.update({ id: 1 }, Object.freeze({ title: 'Two' }));
    expect(await pages.find({ id: 1 })).to.include({ slug: 'two' });
  });

  it('surround a whole batch, and do not follow a write that was not applied', async () => {
    const log = [];
    const names = ['Save', 'Update', 'Delete'].flatMap((kind) => [`before${kind}`, `after${kind}`]);
    const pages = await pagesWith(
      Object.fromEntries(names.map((name) => [name, ({ id }) => log.push(`${name} ${id}`)])),
    );
    await pages.batch().create({ id: 2, slug: 's' }).update({ id: 3 }, { title: 't' }).delete({ id: 4 }).execute();
    expect(log.splice(0).join()).to.equal(
      'beforeSave 2,beforeUpdate 3,beforeDelete 4,afterSave 2,afterUpdate 3,afterDelete 4',
    );
    await pages.createIfAbsent({ id: 2, slug: 's' });
    await pages.updateIf({ id: 2 }, { slug: 'other' }, { title: 't' });
    await rejection(pages.create({ id: 5 }), 'INVALID_ARGUMENT');
    expect(log).to.deep.equal(['beforeSave 2', 'beforeUpdate 2', 'beforeSave 5']);
    await pages.deleteIf({ id: 2 }, { slug: 'other' });
    await pages.deleteIf({ id: 2 }, { slug: 's' });
    expect(log.slice(3)).to.deep.equal(['beforeDelete 2', 'beforeDelete 2', 'afterDelete 2']);
  });

  it('stop a write by throwing, and their error comes through as it is', async () => {
    const refusal = new Error('no');
    const pages = await pagesWith({ beforeSave: () => Promise.reject(refusal) });
    expect(await pages.create({ id: 6, slug: 's' }).catch((error) => error)).to.equal(refusal);
    expect(await pages.find({ id: 6 })).to.equal(undefined);
  });

  it('do not lose an object that is deleted and then saved', async () => {
    const pages = await pagesWith({ beforeDelete: () => turn() });
    const page = await pages.create({ id: 8, slug: 's' });
    await pages.batch().delete(page).save(page).execute();
    expect(await pages.find(page)).to.deep.equal(page);
    await Promise.all([pages.delete(page), pages.save(page)]);
    expect(await pages.find(page)).to.deep.equal(page);
  });

  it('do not make a slow save count as stored, when a later deletion has won', async () => {
    let gate = Promise.resolve();
    const pages = await pagesWith({ beforeSave: () => gate });
    const page = await pages.create({ id: 9, slug: 's' });
    gate = turn().then(() => pages.delete(page));
    await pages.save(page);
    expect(await pages.find(page)).to.equal(undefined);
    await pages.save(page);
    expect(await pages.find(page)).to.deep.equal(page);
  });

  it('do not let an earlier call win by being slow', async () => {
    const pages = await pagesWith({ beforeUpdate: (_, { title }) => title === 'slow' && turn() });
    await Promise.all([pages.update({ id: 7 }, { title: 'slow' }), pages.update({ id: 7 }, { title: 'quick' })]);
    expect(await pages.find({ id: 7 })).to.include({ title: 'quick' });
  });
});
