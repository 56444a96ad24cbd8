import { expect } from 'chai';
import { ConfigurationError, connect, DeadlineExceededError, defineFamily, types } from '../../../lib/index.js';
import { checkTimeToFill } from '../../../lib/operations/schema/stored-values.js';
import { rejection } from '../../conformance/support.js';
import { expectFamilyToGrow } from '../../mapper/family-growth.js';
import { inMemory } from '../../support/memory.js';
import { uniqueName } from '../../support/servers.js';

const ONE = { consistency: 'ONE' } as const;
const define = (spec: object = {}, name = 'Users'): any =>
  defineFamily(name, { key: types.utf8, name: types.utf8, value: types.utf8, ...spec });

describe('db.schema.sync', () => {
  async function refusalOf(db, definition): Promise<string> {
    return (await rejection(db.schema.sync(definition), ConfigurationError)).message;
  }

  it('declares nothing where the validator takes every value', async () => {
    await using db = await inMemory([define({ value: types.bytes }), define({}, 'Texts')]);
    const families = [define({ columns: { age: types.int } }), define({ value: types.bytes }, 'Texts')];
    expect(await db.schema.sync(new Set(families))).to.eql([]);
  });

  it('declares a column of bytes among text, whose values stay', async () => {
    await using db = await inMemory([define()]);
    await db.columnFamily('Users', ONE).insert('ann', { photo: 'none' });
    expect(await db.schema.sync(define({ columns: { photo: types.bytes } }))).to.have.length(1);
    expect((await db.columnFamily('Users', ONE).get('ann')).get('photo')).to.eql(Buffer.from('none'));
  });

  it('refuses an index on a value that is too long for one', async () => {
    await using db = await inMemory([define()]);
    await db.columnFamily('Users', ONE).insert('ann', { bio: 'x'.repeat(65_535) });
    expect(await refusalOf(db, define({ indexes: ['bio'] }))).to.include('row "ann" holds a value of 65535 bytes');
  });

  it('refuses another type under a composite name or among sub-columns, with the way out', async () => {
    const [pairs, nested] = [{ name: types.composite(types.utf8) }, { subName: types.utf8 }];
    await using db = await inMemory([define(pairs), define(nested, 'Nested')]);
    expect(await refusalOf(db, define({ ...pairs, columns: [[['age'], types.int]] }))).to.match(/composite.*copy/);
    expect(await refusalOf(db, define({ ...nested, columns: { age: types.int } }, 'Nested'))).to.match(/"age".*copy/);
  });

  it('checks the stored sub-columns that it is to declare', async () => {
    const nested = { subName: types.utf8, value: types.bytes };
    await using db = await inMemory([define(nested)]);
    await db.superColumnFamily('Users', ONE).insert('ann', { home: { zip: Buffer.of(1) } });
    const declaring = (columns) => define({ ...nested, columns, declareColumns: true });
    expect(await refusalOf(db, declaring({ zip: types.int }))).to.include('column "zip" of row "ann"');
    expect(await db.schema.sync(declaring({ floor: types.int }))).to.have.length(1);
  });

  it('creates nothing if a later family has a setting that is refused', async () => {
    await using db = await inMemory([]);
    await refusalOf(db, [define(), define({ settings: { compaction: { class: 'None' } } }, 'Odd')]);
    expect((await db.schema.describeKeyspace()).families).to.eql([]);
  });

  it('begins no fill for which the time is too short', () => {
    checkTimeToFill('Users', 10_000, 40_000);
    expect(() => checkTimeToFill('Users', 30_000, 60_000)).to.throw(DeadlineExceededError, 'a timeout of 300000 ms');
  });

  describe('beside the flag of another process', () => {
    const flag = (age: number) => defineFamily(`teledamus_sync_${Date.now() - age}_0123abcd`);

    it('creates no family while that has its turn', async () => {
      const raised = flag(0);
      await using db = await inMemory([raised]);
      await rejection(db.schema.sync(define(), { timeout: 100 }), DeadlineExceededError);
      expect((await db.schema.describeKeyspace()).families).to.eql([raised.name]);
    });

    it('adds what the family lacks that the other has created', async () => {
      const raised = flag(0);
      await using db = await inMemory([raised]);
      const syncing = db.schema.sync(define({ indexes: ['team'] }));
      await db.schema.sync(define(), { dryRun: true });
      await db.schema.createFamily(define());
      await db.schema.dropFamily(raised);
      expect(await syncing).to.eql(['Index the column "team" of "Users"']);
    });

    it('drops one whose process has died', async () => {
      await using db = await inMemory([flag(61_000)]);
      await db.schema.sync(define());
      expect((await db.schema.describeKeyspace()).families).to.eql(['Users']);
    });
  });

  it("serves the mapper's syncSchema", async () => {
    await using db = await inMemory();
    await expectFamilyToGrow(db, 'Members');
  });

  it("checks a mirror's secondary before it changes the primary", async () => {
    const [primary, secondary] = ['primary', 'secondary'].map((side) => `memory://${uniqueName(side)}/app`);
    await using db = await connect(primary, { mirror: { to: secondary } });
    await using other = await connect(secondary);
    await db.schema.sync(define({ subName: types.utf8, value: types.bytes }));
    await other.schema.dropFamily('Users');
    await other.schema.createFamily(define({ subName: types.utf8 }));
    const grown = define({ subName: types.utf8, columns: { age: types.int }, declareColumns: true });
    expect(await refusalOf(db, grown)).to.include("The mirror's secondary");
    expect((await db.schema.describeFamily('Users')).columns).to.eql([]);
  });

  it('changes both sides of a mirror', async () => {
    const [primary, secondary] = ['primary', 'secondary'].map((side) => `memory://${uniqueName(side)}/app`);
    await using db = await connect(primary, { mirror: { to: secondary, failures: 'fail' } });
    await using other = await connect(secondary);
    await db.schema.sync(define());
    await db.schema.sync(define({ indexes: ['team'] }));
    expect((await other.schema.describeKeyspace()).families).to.eql(['Users']);
    expect((await other.schema.describeFamily('Users')).indexes).to.eql(['team']);
  });
});
