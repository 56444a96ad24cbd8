import { expect } from 'chai';
import { ConfigurationError, InvalidArgumentError, types, UnsupportedError } from 'teledamus';
import { defineModel } from 'teledamus/mapper';

const KEYS = { id: types.utf8, at: types.int };
const BASE = { fields: { ...KEYS, text: types.utf8 }, storage: 'table', partitionKey: ['id'] };
const WIDE = { clusteringKey: ['at'] };
const FAMILY = { storage: 'family' };
const fields = (more) => ({ fields: { ...KEYS, ...more } });

const REFUSALS = [
  [InvalidArgumentError, 'did you mean "partitionKey"?', { partitionKeys: ['id'] }],
  [InvalidArgumentError, "expected 'table' or 'family'", { storage: undefined }],
  [InvalidArgumentError, 'field "text" in the model "m": expected a type', fields({ text: types.text })],
  [InvalidArgumentError, 'one or more fields', { partitionKey: [] }],
  [InvalidArgumentError, 'expected an array', { partitionKey: 'id' }],
  [InvalidArgumentError, '"txt": no such field; did you mean "text"?', { defaults: { txt: '' } }],
  [InvalidArgumentError, '"toString": no such field', { indexes: ['toString'] }],
  [InvalidArgumentError, 'named twice', { clusteringKey: ['id'] }],
  [InvalidArgumentError, "'asc' or 'desc'", { ...WIDE, clusteringOrder: { at: 'DESC' } }],
  [InvalidArgumentError, 'did you mean "beforeSave"?', { hooks: { beforeSaving() {} } }],
  [ConfigurationError, 'keep its column with storedAs', fields({ constructor: types.int })],
  [ConfigurationError, 'keep its column with storedAs', fields({ $add: types.int })],
  [ConfigurationError, 'stored as "at" too', { storedAs: { text: 'at' } }],
  [ConfigurationError, 'only a clustering field has an order', { clusteringOrder: { id: 'desc' } }],
  [ConfigurationError, 'clusteringOrder', { ...WIDE, ...fields({ at: types.reversed(types.int) }) }],
  [ConfigurationError, 'all fields are counters or none', fields({ hits: types.counter })],
  [ConfigurationError, 'cannot be part of the key', { fields: { id: types.counter } }],
  [ConfigurationError, 'static needs a clustering key', { static: ['text'] }],
  [ConfigurationError, 'cannot be indexed', { indexes: ['id'] }],
  [ConfigurationError, 'the only field outside the key', { ...FAMILY, valueField: 'text' }],
  [ConfigurationError, 'nameType', { nameType: types.ascii }],
  [UnsupportedError, 'Freeze the collection', { ...fields({ tags: types.set(types.int) }), indexes: ['tags'] }],
  [UnsupportedError, "valueField is for storage: 'family'", { ...WIDE, valueField: 'text' }],
  [UnsupportedError, 'no static fields', { ...FAMILY, ...WIDE, static: ['text'] }],
  [UnsupportedError, 'Use a lookup model', { ...FAMILY, ...WIDE, indexes: ['text'] }],
  [UnsupportedError, 'a row without columns', { ...FAMILY, fields: { id: types.utf8 } }],
];

describe('defineModel', () => {
  it('gives a frozen model that tells its name and storage', () => {
    expect(defineModel('m', BASE)).to.be.frozen.and.deep.equal({ name: 'm', storage: 'table' });
  });

  it('refuses a name that no table can have', () => {
    expect(() => defineModel('a"; DROP', BASE)).to.throw(InvalidArgumentError, 'letters, digits and underscores');
  });

  for (const [Class, reason, changes] of REFUSALS) {
    it(`refuses a model with a flaw in ${Object.keys(changes).join(' and ')}: ${reason}`, () => {
      expect(() => defineModel('m', { ...BASE, ...changes })).to.throw(Class, reason);
    });
  }
});
