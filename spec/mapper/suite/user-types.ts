import { expect } from 'chai';
import { types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { QUORUM, rejection, synced } from '../support.js';

/** A rolling deployment: the `newer` program has added `zip` to a user type, and the `older` one still runs. */
export function describeGrownUserTypes(on) {
  function modelsWith(fields) {
    const place = types.udt('place', fields);
    const frozen = types.frozen(place);
    const { storage } = on;
    return {
      Person: defineModel('persons', {
        fields: {
          id: types.utf8,
          age: types.int,
          home: frozen,
          work: place,
          job: types.frozen(types.udt('job', { title: types.utf8, office: place })),
          pair: types.tuple(types.int, place),
          past: types.list(place),
          seen: types.set(place),
          named: types.map(types.utf8, place),
        },
        storage,
        partitionKey: ['id'],
      }),
      Route: defineModel('routes', {
        fields: { from: frozen, to: frozen, miles: types.int },
        storage,
        partitionKey: ['from'],
        clusteringKey: ['to'],
      }),
    };
  }
  const [old, grown] = [modelsWith({ street: types.utf8 }), modelsWith({ street: types.utf8, zip: types.int })];
  const at = (street, zip?) => (zip === undefined ? { street } : { street, zip });
  const person = (id, place) => ({
    id,
    age: 1,
    home: place('h', 1),
    work: place('w', 2),
    job: { title: 't', office: place('o', 3) },
    pair: [1, place('p', 4)],
    past: [place('a', 5), place('b', 6)],
    seen: new Set([place('twin', 7), place('twin', 8)]),
    named: new Map([['n', place('n', 9)]]),
  });

  describe('a user type that another program has extended', () => {
    let older, newer;
    before(async () => {
      older = await synced(on.db, old.Person);
      newer = await synced(on.db, grown.Person);
    });
    const load = async (id) => older.find(await newer.create(person(id, at)));

    it('reads as its known fields, wherever it lies, and is no difference to syncSchema', async () => {
      expect(await load('read')).to.deep.equal(person('read', (street) => at(street)));
      expect(await older.syncSchema()).to.deep.equal([]);
    });

    it('is not written by a save that changes another field', async () => {
      const loaded = await load('other');
      const before = await older.writeTime(loaded, 'home');
      await older.save(Object.assign(loaded, { age: 2, home: { ...loaded.home } }));
      expect(await older.writeTime(loaded, 'home')).to.equal(before);
      expect(await newer.find(loaded)).to.deep.equal({ ...person('other', at), age: 2 });
    });

    it('keeps its unknown fields when it is changed in place', async () => {
      const loaded = await load('in place');
      const { home, work, job, pair, past, seen, named } = loaded;
      for (const place of [home, work, job.office, pair[1], ...past, ...seen, ...named.values()]) place.street += '!';
      await older.save(loaded);
      expect(await newer.find(loaded)).to.deep.equal(person('in place', (street, zip) => at(`${street}!`, zip)));
    });

    it('keeps them when it is replaced by a copy, also after a save that failed', async () => {
      const loaded = await load('copied');
      const { home, work, job, pair, past, named } = structuredClone(loaded);
      for (const place of [home, work, job.office, pair[1], ...named.values()]) place.street += '!';
      Object.assign(loaded, { home, work, job, pair, named, past: [at('new'), past[1], past[0]] });
      await rejection(older.save(loaded, { signal: AbortSignal.abort() }), 'ABORTED');
      await older.save(loaded);
      expect(await newer.find(loaded)).to.deep.equal({
        ...person('copied', (street, zip) => at(`${street}!`, zip)),
        past: [at('new', null), at('b', 6), at('a', 5)],
        seen: person('', at).seen,
      });
    });

    it('refuses to replace elements whose unknown fields could belong to any, and lets them be removed', async () => {
      const loaded = await load('replaced');
      const { past } = loaded;
      loaded.past = past.map(({ street }) => at(`${street}!`));
      await rejection(older.save(loaded), 'INVALID_ARGUMENT', 'field "past"', 'in place');
      loaded.past = past.slice(1);
      await older.save(loaded);
      expect((await newer.find(loaded)).past).to.deep.equal([at('b', 6)]);
    });

    it('meets a condition on its known fields, and keeps the others', async () => {
      const loaded = await load('if');
      expect(await older.updateIf(loaded, { home: loaded.home }, { home: at('1') })).to.include({ applied: true });
      expect(await older.updateIf(loaded, { home: at('1') }, { home: at('2') })).to.include({ applied: true });
      expect((await older.updateIf(loaded, { home: at('1') }, { age: 3 })).current).to.deep.equal({ home: at('2') });
      expect((await newer.find(loaded)).home).to.deep.equal(at('2', 1));
    });

    it('meets a condition of the newer program on a value that the older one wrote', async () => {
      const key = await older.create({ id: 'short', home: at('s') });
      expect(await newer.updateIf(key, { home: at('s', null) }, { age: 3 })).to.include({ applied: true });
    });

    it('in a key is paged past, and names its own row to both programs', async () => {
      if (on.db.protocol !== 'memory')
        await on.db.cql('CREATE TYPE IF NOT EXISTS place (street text, zip int)', [], QUORUM);
      const newerRoutes = await synced(on.db, grown.Route);
      const olderRoutes = repository(on.db, old.Route, QUORUM);
      for (const from of [1, 2]) {
        for (const to of [1, 2]) await newerRoutes.create({ from: at('f', from), to: at('t', to), miles: 1 });
      }
      const routes = await olderRoutes.all().toArray({ pageSize: 1 });
      expect(routes).to.deep.equal(Array(4).fill({ from: at('f'), to: at('t'), miles: 1 }));
      await olderRoutes.save(Object.assign(routes[0], { miles: 2 }));
      for (const route of routes.slice(1)) await olderRoutes.delete(route);
      expect((await newerRoutes.all().toArray()).map(({ to, miles }) => [to, miles])).to.deep.equal([[at('t', 1), 2]]);

      if (on.storage !== 'table') return;
      // The partition of a key without `zip` is not that of one whose `zip` is null.
      await olderRoutes.create({ from: at('short'), to: at('t'), miles: 5 });
      const short = (await newerRoutes.all().toArray({ pageSize: 1 })).find(({ miles }) => miles === 5);
      await newerRoutes.delete(short);
      expect(await olderRoutes.all().count()).to.equal(1);
    });
  });
}
