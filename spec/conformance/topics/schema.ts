import { expect } from 'chai';
import {
  AlreadyExistsError,
  ConfigurationError,
  defineFamily,
  types,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { uniqueName } from '../../support/servers.js';
import { collectWarnings } from '../../support/warnings.js';
import { FAMILIES, Mixed, Pairs, People, Text } from '../families.js';
import { eventually, keysOf, rejection } from '../support.js';
import type { Workspace } from '../target.js';
import { existing } from './existing.js';
import { sync } from './sync.js';

const text = { key: types.utf8, name: types.utf8, value: types.utf8 };
const notations = (family) => ['key', 'name', 'subName', 'value'].map((part) => family.types[part]?.notation);

function keyspaces(work: Workspace) {
  it('creates, lists, describes, alters and drops a keyspace', async () => {
    const [{ schema }, name] = [work.db, uniqueName('Lifecycle')];
    await schema.createKeyspace(name, { replication: 1, durableWrites: false });
    try {
      const made = { name, strategy: 'SimpleStrategy', replication: 1, durableWrites: false, families: [] };
      expect(await schema.describeKeyspace(name)).to.eql(made);
      expect(await schema.listKeyspaces()).to.include.members([name, work.keyspace]);
      await schema.alterKeyspace(name, { replication: { datacenter1: 1 } });
      const altered = { ...made, strategy: 'NetworkTopologyStrategy', replication: { datacenter1: 1 } };
      expect(await schema.describeKeyspace(name)).to.eql(altered);
      await schema.alterKeyspace(name, { durableWrites: true });
      expect(await work.db.keyspace(name).schema.describeKeyspace()).to.eql({ ...altered, durableWrites: true });
    } finally {
      await schema.dropKeyspace(name);
    }
    expect(await schema.listKeyspaces()).not.to.include(name);
  });

  it('tells of a keyspace that exists or is missing, unless that is excused', async () => {
    const { schema } = work.db;
    const error = await rejection(schema.createKeyspace(work.keyspace, { replication: 1 }), AlreadyExistsError);
    expect(error).to.include({ operation: 'createKeyspace', outcome: 'not-applied' });
    await collectWarnings(() => schema.createKeyspace(work.keyspace, { replication: 2, ifNotExists: true }));
    expect((await schema.describeKeyspace()).replication).to.equal(1);
    const missing = await rejection(schema.describeKeyspace('missing'), UnknownKeyspaceError);
    expect(missing.message).to.equal('Keyspace "missing" does not exist (names are case-sensitive)');
    await rejection(schema.alterKeyspace('missing', { durableWrites: true }), UnknownKeyspaceError);
    await rejection(schema.dropKeyspace('missing'), UnknownKeyspaceError);
    await schema.dropKeyspace('missing', { ifExists: true });
  });
}

function descriptions(work: Workspace) {
  it('lists the families of a keyspace, sorted', async () => {
    const names = FAMILIES.map(({ name }) => name).toSorted();
    expect((await work.db.schema.describeKeyspace()).families.filter((name) => names.includes(name))).to.eql(names);
  });

  const described = {
    Newest: ['UTF8Type', 'ReversedType(TimeUUIDType)', undefined, 'UTF8Type'],
    Zigzag: ['UTF8Type', 'CompositeType(UTF8Type,ReversedType(Int32Type),UTF8Type)', undefined, 'UTF8Type'],
    PairKeyed: ['CompositeType(UTF8Type,Int32Type)', 'UTF8Type', undefined, 'UTF8Type'],
    Super: ['UTF8Type', 'UTF8Type', 'UTF8Type', 'UTF8Type'],
    SuperCounters: ['UTF8Type', 'Int32Type', 'UTF8Type', 'CounterColumnType'],
  };
  for (const [name, expected] of Object.entries(described)) {
    it(`describes the types of ${name}`, async () => {
      expect(notations(await work.db.schema.describeFamily(name))).to.eql(expected);
    });
  }

  it('describes declared columns and indexes', async () => {
    const { columns, indexes } = await work.db.schema.describeFamily(People);
    expect(Object.fromEntries(columns.map(([name, type]) => [name, type.notation]))).to.eql({
      age: 'Int32Type',
      team: 'UTF8Type',
    });
    expect(indexes).to.eql(['team']);
  });

  it('suggests the family or keyspace that a mistyped name resembles', async () => {
    const { schema } = work.db;
    expect((await rejection(schema.describeFamily('Txet'), UnknownFamilyError)).message).to.match(
      /did you mean "Text"/i,
    );
    const { message } = await rejection(schema.describeKeyspace(`${work.keyspace}x`), UnknownKeyspaceError);
    expect(message.toLowerCase()).to.include(`did you mean "${work.keyspace.toLowerCase()}"`);
  });

  it('tells of a family that exists or is missing, unless that is excused', async () => {
    const { schema } = work.db;
    await rejection(schema.createFamily(Text), AlreadyExistsError);
    await schema.createFamily(Text, { ifNotExists: true });
    const other = defineFamily('Text', { ...text, name: types.long });
    await rejection(schema.createFamily(other, { ifNotExists: true }), ConfigurationError);
    await rejection(schema.describeFamily('Missing'), UnknownFamilyError);
    await rejection(schema.alterFamily('Missing', { comment: 'x' }), UnknownFamilyError);
    await rejection(schema.dropFamily('Missing'), UnknownFamilyError);
    await schema.dropFamily('Missing', { ifExists: true });
  });

  it('refuses a change of type, and declared columns under a composite name', async () => {
    const { schema } = work.db;
    await rejection(schema.alterFamily(Text, { value: types.long } as any), ConfigurationError);
    await rejection(schema.alterFamily(Mixed, { columns: { b: types.long } }), ConfigurationError);
    await rejection(schema.createIndex(Pairs, ['a', 1]), ConfigurationError);
  });
}

function changes(work: Workspace) {
  async function created(name: string, spec: object, options?) {
    await work.db.schema.createFamily(defineFamily(name, { ...text, ...spec }), options);
    return work.family(name);
  }

  it('alters only what is asked, and applies a new default TTL at once', async () => {
    const { schema } = work.db;
    const settings = { comment: "it's kept", gcGraceSeconds: 7_200, bloomFilterFpChance: 0.25 };
    const family = await created('Altered', { indexes: ['a'] }, settings);
    await family.insert('k', { a: '1' });
    const before = await schema.describeFamily('Altered');
    expect(before.settings).to.include(settings);
    await schema.alterFamily('Altered', { defaultTtl: 3_600 });
    const after = await schema.describeFamily('Altered');
    expect([after.settings, after.indexes]).to.eql([{ ...before.settings, defaultTtl: 3_600 }, ['a']]);
    await family.insert('k', { b: '2' });
    expect(Array.from(await family.get('k'), ({ expiresAt }) => expiresAt instanceof Date)).to.eql([false, true]);
  });

  it('drops a family with its data, and takes a new one of other types under its name', async () => {
    const family = await created('Replaced', {});
    await family.insert('k', { a: '1' });
    await work.db.schema.dropFamily('Replaced');
    await rejection(family.get('k'), UnknownFamilyError);
    await created('Replaced', { name: types.int, value: types.long });
    await family.insert('k', [[1, 2]]);
    expect((await family.get('k')).toObject()).to.eql({ 1: 2n });
  });

  it('indexes the stored values of a declared column, and keeps them when the index is dropped', async () => {
    const { schema } = work.db;
    const family = await created('Late', { columns: { age: types.int }, declareColumns: true });
    await family.batchInsert({ young: { age: 1 }, old: { age: 90 } });
    await schema.createIndex('Late', 'age');
    await eventually(() => keysOf(family.getIndexedSlices([['age', '=', 90]])), ['old']);
    await rejection(schema.createIndex('Late', 'age'), AlreadyExistsError);
    await schema.createIndex('Late', 'age', { ifNotExists: true });
    await schema.dropIndex('Late', 'age');
    await rejection(schema.dropIndex('Late', 'age'), ConfigurationError);
    await schema.dropIndex('Late', 'age', { ifExists: true });
    expect([(await schema.describeFamily('Late')).indexes, (await family.get('old')).toObject()]).to.eql([
      [],
      { age: 90 },
    ]);
  });

  it('declares a further column beside declared ones', async () => {
    const family = await created('Grown', { columns: { age: types.int }, declareColumns: true });
    await family.insert('k', { age: 1, note: 'x' });
    await work.db.schema.alterFamily('Grown', { columns: { visits: types.long } });
    await family.insert('k', { visits: 2 });
    expect((await family.get('k')).toObject()).to.eql({ age: 1, note: 'x', visits: 2n });
  });

  it('never leaves an index empty: one added to a family without declared columns works or is refused', async () => {
    const family = await created('Plain', {});
    await family.insert('k', { a: '1' });
    const refusal = await work.db.schema.createIndex('Plain', 'a').catch((error) => error);
    if (refusal) expect(refusal).to.be.instanceOf(ConfigurationError).with.property('message').that.includes('indexes');
    else await eventually(() => keysOf(family.getIndexedSlices([['a', '=', '1']])), ['k']);
    expect((await family.get('k')).toObject()).to.eql({ a: '1' });
  });

  it('truncates plain and counter families', async () => {
    const [plain, counters] = [await created('Emptied', {}), await created('Zeroed', { value: types.counter })];
    await Promise.all([plain.insert('old', { a: '1' }), counters.add('old', 'a')]);
    await plain.truncate();
    await counters.truncate();
    await plain.insert('new', { a: '1' });
    expect([await keysOf(plain.getRange()), await toArray(counters.getRange())]).to.eql([['new'], []]);
  });
}

export function schema(work: Workspace) {
  describe('db.schema', () => {
    keyspaces(work);
    descriptions(work);
    changes(work);
    existing(work);
    sync(work);
  });
}
