import { randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { InvalidArgumentError, types } from 'teledamus';
import { defineModel, ValidationError } from 'teledamus/mapper';
import { memoryUrl, rejection, synced, useKeyspace } from '../support.js';

class Note {
  declare text: string;
  draft = true;
  get shout() {
    return this.text.toUpperCase();
  }
}

const SPEC = {
  fields: { id: types.uuid, text: types.utf8, stars: types.int, tags: types.set(types.utf8), data: types.bytes },
  storage: 'family',
  partitionKey: ['id'],
  defaults: { id: randomUUID, stars: 3, tags: new Set(['new']) },
  required: ['text'],
};

describe('saving', () => {
  const on = useKeyspace(memoryUrl);
  const elsewhere = useKeyspace(memoryUrl);
  const Plain = defineModel('notes', SPEC);
  let notes;
  before(async () => (notes = await synced(on.db, Plain)));

  it('gives each new object defaults of its own, where a value is undefined', async () => {
    const [one, other] = [await notes.create({ text: 'a' }), await notes.create({ text: 'b', stars: 0, tags: null })];
    expect(one.id).not.to.equal(other.id);
    expect(await notes.find(one)).to.deep.include({ stars: 3, tags: new Set(['new']) });
    expect(await notes.find(other)).to.deep.include({ stars: 0, tags: new Set() });
    one.tags.add('mine');
    expect(notes.build({ text: 'c' }).tags).to.deep.equal(new Set(['new']));
  });

  it('fills the defaults into an object that it did not make', async () => {
    const note = { text: 'handmade' };
    await notes.save(note);
    expect(await notes.find(note)).to.deep.equal({ ...note, stars: 3, data: null });
  });

  it('takes its values when it is called', async () => {
    const [data, id] = [Buffer.from('a'), randomUUID()];
    const batch = notes.batch().update({ id }, { text: 't', data });
    data[0] = 0;
    await batch.execute();
    expect((await notes.find({ id })).data).to.deep.equal(Buffer.from('a'));
  });

  it('writes a field again that a batch, executed late, has put back', async () => {
    const note = await notes.create({ text: 'a' });
    const batch = notes.batch().save(Object.assign(note, { text: 'b' }));
    await notes.save(Object.assign(note, { text: 'c' }));
    await batch.execute();
    await notes.save(note);
    expect(await notes.find(note)).to.include({ text: 'c' });
  });

  it('writes no tombstone for a missing field of an object that is saved after its deletion', async () => {
    const note = await notes.create({ text: 'a' });
    await notes.delete(note);
    const between = on.db.nextTimestamp();
    await notes.save(note);
    await notes.update(note, { data: 'kept' }, { timestamp: between });
    expect(await notes.find(note)).to.deep.include({ text: 'a', data: Buffer.from('kept') });
  });

  it('makes instances of a class, which may have other properties', async () => {
    const instances = await synced(on.db, defineModel('notes', { ...SPEC, class: Note }));
    const created = await instances.create({ text: 'hi' });
    const found = await instances.find(created);
    for (const note of [created, found]) expect(note).to.be.instanceOf(Note).and.include({ shout: 'HI', draft: true });
    await instances.save(Object.assign(found, { text: 'ho' }));
    expect(await notes.find(found)).to.include({ text: 'ho' });
  });

  it('writes all of an object to a client that it did not come from', async () => {
    const note = await notes.find(await notes.create({ text: 'travelling' }));
    const copies = await synced(elsewhere.db, Plain);
    await copies.save(note);
    expect(await copies.find(note)).to.deep.equal(note);
  });

  it('needs a required field in a new object, and never clears one', async () => {
    const error = await rejection(notes.create({ id: 'x' }), 'INVALID_ARGUMENT');
    expect(error).to.be.instanceOf(ValidationError).and.instanceOf(InvalidArgumentError);
    expect(error.problems).to.deep.equal([
      { field: 'id', message: 'expected a UUID as text, got a string of another form' },
      { field: 'text', message: 'is required' },
    ]);
    const note = await notes.create({ text: 'a' });
    await rejection(notes.update(note, { text: null }), 'INVALID_ARGUMENT', 'is required');
    await rejection(notes.save(Object.assign(note, { text: null })), 'INVALID_ARGUMENT', 'is required');
  });

  it('refuses a changed key, and a property that is no field', async () => {
    const note = await notes.create({ text: 'a' });
    await rejection(notes.update(note, { id: randomUUID() }), 'INVALID_ARGUMENT', 'cannot change');
    Object.assign(note, { id: randomUUID(), txet: 'b' });
    await rejection(notes.save(note), 'INVALID_ARGUMENT', 'has changed', 'did you mean "text"?');
  });

  it('does not take the promise of an async check for a pass', async () => {
    const checked = await synced(on.db, defineModel('notes', { ...SPEC, validate: { text: async () => false } }));
    await rejection(checked.create({ text: 'a' }), 'INVALID_ARGUMENT', 'its check gave a Promise');
  });

  it('rejects, and does not throw, for arguments of the wrong kind', async () => {
    const id = randomUUID();
    const calls = [
      () => notes.create(null),
      () => notes.save(notes.find({ id })),
      () => notes.update(id, {}),
      () => notes.update({ id }, { text: 'a' }, { tll: 1 }),
      () => notes.update({ id }, { text: 'a' }, { ttl: -1 }),
      () => notes.delete({}),
      () => notes.findMany({ id }),
      () => notes.batch().with({}).execute(),
    ];
    for (const call of calls) await rejection(call(), 'INVALID_ARGUMENT');
  });
});
