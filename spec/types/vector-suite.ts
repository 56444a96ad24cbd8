// What every back end does with vectors in families. `on.db` is a client with a keyspace.

import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { exportRows, importRows } from 'teledamus/bulk';
import { defineModel, fromJson, toJson } from 'teledamus/mapper';
import { QUORUM, rejection, synced } from '../mapper/support.js';
import { toArray } from '../support/outcomes.js';

const floats = types.vector(types.float, 2);
export const Images = defineFamily('Images', { key: types.utf8, name: types.utf8, value: floats });

/** This needs no server that knows the type. */
export function describeVectorFields(on): void {
  it('are fields of a model in a family', async () => {
    const fields = { id: types.utf8, embedding: floats, words: types.vector(types.utf8, 2) };
    const Photo = defineModel('photos', { fields, storage: 'family', partitionKey: ['id'] });
    const photos = await synced(on.db, Photo);
    await photos.create(fromJson(Photo, { id: 'a', embedding: [0.5, '-0'] }));
    const photo: any = await photos.find({ id: 'a' });
    expect(toJson(Photo, photo)).to.eql({ id: 'a', embedding: [0.5, '-0'], words: null });
    photo.embedding[1] = 2;
    await photos.save(photo);
    expect(await photos.find(photo)).to.eql({ id: 'a', embedding: [0.5, 2], words: null });
  });

  it('keep the fields of user types that a model lacks', async () => {
    const open = (pointFields) => {
      const fields = { id: types.utf8, path: types.vector(types.udt('point', pointFields), 2) };
      return synced(on.db, defineModel('paths', { fields, storage: 'family', partitionKey: ['id'] }));
    };
    const [newer, older] = [await open({ x: types.int, y: types.int }), await open({ x: types.int })];
    const path = [1, 2].map((x) => ({ x, y: -x }));
    await newer.create({ id: 'a', path });
    const object: any = await older.find({ id: 'a' });
    object.path = [{ x: 2 }, { x: 1 }];
    await older.save(object);
    expect(await newer.find(object)).to.eql({ id: 'a', path: path.toReversed() });
  });
}

export function describeVectorFamilies(on): void {
  describeVectorFields(on);

  it('are values of a family, by its definition or its name, and go through an export', async () => {
    await on.db.schema.createFamily(Images);
    await on.db.schema.createFamily(Images, { ifNotExists: true });
    await on.db.columnFamily(Images, QUORUM).insert('k', { a: [1, NaN] });
    const lines = await toArray(exportRows(on.db, { ...QUORUM, family: 'Images' }));
    expect(lines.join('')).to.include('{"hex":"3f8000007fc00000"}');
    await on.db.schema.dropFamily('Images');
    await importRows(on.db, lines, { ...QUORUM, create: true });
    const row = await on.db.columnFamily('Images', QUORUM).get('k');
    expect(row.toObject({ json: true })).to.eql({ a: '3f8000007fc00000' });
    expect((await on.db.columnFamily(Images, QUORUM).get('k')).toObject({ json: true })).to.eql({ a: [1, 'NaN'] });
    for (const value of [types.vector(types.float, 3), types.vector(types.bytes, 2)]) {
      const Other = defineFamily('Images', { key: types.utf8, name: types.utf8, value });
      await rejection(on.db.columnFamily(Other, QUORUM).get('k'), 'CONFIGURATION', 'VectorType(FloatType,2)');
    }
  });

  it('are keys and names, which sort element by element', async () => {
    const name = types.composite(floats, types.vector(types.utf8, 1));
    const Points = defineFamily('Points', { key: floats, name, value: types.int });
    await on.db.schema.createFamily(Points);
    const points = on.db.columnFamily(Points, QUORUM);
    const names = [-2, -1, 1].flatMap((y) => ['aa', 'b'].map((text) => [[0, y], [text]]));
    await points.insert([1, 2], names.map((each, index) => [each, index]).toReversed());
    const row = await points.get([1, 2]);
    expect(row.names()).to.eql(names);
    expect(names.map((each) => row.get(each))).to.eql([0, 1, 2, 3, 4, 5]);
    expect((await points.get([1, 2], { start: [[0, -1]], finish: [[0, 0]] })).values()).to.eql([2, 3]);
  });
}
