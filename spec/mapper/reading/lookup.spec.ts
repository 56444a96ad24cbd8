import { expect } from 'chai';
import { types } from 'teledamus';
import { defineModel } from 'teledamus/mapper';
import { memoryUrl, synced, useKeyspace } from '../support.js';

describe('decimal keys', () => {
  const on = useKeyspace(memoryUrl);
  const Offer = defineModel('offers', {
    fields: { lot: types.decimal, price: types.decimal, seller: types.utf8 },
    storage: 'family',
    partitionKey: ['lot'],
    clusteringKey: ['price', 'seller'],
  });
  const key = (lot, price) => ({ lot, price, seller: 'ann' });
  const texts = (offers) => offers.map(({ lot, price }) => `${lot} ${price}`);
  let offers;
  before(async () => {
    offers = await synced(on.db, Offer);
    await offers.batch().create(key('1', '1.00')).create(key('1', '2')).create(key('1.0', '2')).execute();
  });

  it('are found once in any scale within a partition, though each scale is a partition of its own', async () => {
    const keys = [key('1', '2.0'), key('1', '1.0'), key('1', '1'), key('1.0', '2'), key('1.00', '2')];
    expect(texts(await offers.findMany(keys))).to.deep.equal(['1 2', '1 1.00', '1.0 2']);
  });

  it('are selected once in any scale', async () => {
    const chosen = offers.where({ lot: '1' }).in('price', ['1.0', '1']);
    expect(texts(await chosen.toArray())).to.deep.equal(['1 1.00']);
    expect(await chosen.where({ price: '1.000' }).count()).to.equal(1);
  });
});
