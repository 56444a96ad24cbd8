import { expect } from 'chai';
import { ConfigurationError, defineFamily, InvalidArgumentError, types } from '../../../lib/index.js';
import { People, Text } from '../families.js';
import { keysOf, once, rejection } from '../support.js';
import type { Workspace } from '../target.js';

const text = { key: types.utf8, name: types.utf8, value: types.utf8 };
const define = (name: string, spec: object = {}) => defineFamily(name, { ...text, ...spec });
/** With a declared column, without which Cassandra 3 takes no later one over Thrift. */
const declaring = (name: string, columns: object = {}, spec: object = {}) =>
  define(name, { columns: { id: types.utf8, ...columns }, declareColumns: true, ...spec });

export function sync(work: Workspace) {
  describe('sync', () => {
    /** No client keeps a schema here, so none has to be waited for. */
    const client = once(() => work.connect({ schemaMaxAge: 0 }));
    const run = async (families, options?) => (await client()).schema.sync(families, options);
    const find = (family, column: string, value) =>
      keysOf(work.family(family).getIndexedSlices([[column, '=', value]]));
    const listFamilies = async () => (await work.db.schema.describeKeyspace()).families;
    async function created(family, rows = {}) {
      await work.db.schema.createFamily(family);
      await (await client()).columnFamily(family, { consistency: 'ONE' }).batchInsert(rows);
    }

    it('creates and alters as its dry run has told, and then has nothing to do', async () => {
      await created(define('Retuned', { settings: { gcGraceSeconds: 60, comment: 'kept' } }));
      const families = [define('Retuned', { settings: { gcGraceSeconds: 120 } }), Text, define('Synced')];
      const steps = [
        'Change gcGraceSeconds of "Retuned" from 60 to 120',
        'Create the family "Synced" with UTF8Type keys, UTF8Type names, UTF8Type values',
      ];
      const before = await listFamilies();
      expect(await run(families, { dryRun: true })).to.eql(steps);
      expect(await listFamilies()).to.eql(before);
      expect(await run(families)).to.eql(steps);
      expect(await listFamilies()).to.have.members([...before, 'Synced']);
      expect((await work.db.schema.describeFamily('Retuned')).settings).to.include({
        gcGraceSeconds: 120,
        comment: 'kept',
      });
      expect(await run([...families, await work.db.schema.describeFamily('Retuned')].slice(1))).to.eql([]);
      expect(await run(families)).to.eql([]);
    });

    for (const [kind, name, make] of [
      ['declared columns', 'GrownMixed', declaring],
      ['no declared column', 'GrownPlain', (family, columns?, spec?) => define(family, { columns, ...spec })],
    ] as const) {
      it(`adds an int column to a family of utf8 values with ${kind}`, async () => {
        await created(make(name), { ann: { city: 'Oslo' } });
        const grown = make(name, { age: types.int });
        expect(await run(grown)).to.eql([`Declare the column "age" of "${name}" as Int32Type`]);
        // The bytes of -200 are not UTF-8.
        await work.family(grown).insert('ann', { age: -200 });
        expect((await work.family(name).get('ann')).toObject()).to.eql({ age: -200, city: 'Oslo' });
        expect(await run(grown)).to.eql([]);
      });

      it(`fills a new index in a family with ${kind}, also for two callers at once`, async () => {
        const family = `${name}Indexed`;
        const expiring = [['team', 'red', { ttl: 3_600 }]];
        await created(make(family), { ann: { team: 'red', zip: 'z' }, bob: { team: 'blue' }, cy: expiring });
        const grown = make(family, {}, { indexes: ['team'] });
        const findAfterSync = async () => [await run(grown), (await find(grown, 'team', 'red')).toSorted()];
        const results = await Promise.all([findAfterSync(), findAfterSync()]);
        expect(results.map(([, keys]) => keys)).to.eql(Array(2).fill(['ann', 'cy']));
        expect(results.flatMap(([steps]) => steps)).to.include(`Index the column "team" of "${family}"`);

        const people = work.family(grown);
        expect((await people.get('ann')).toObject()).to.eql({ team: 'red', zip: 'z' });
        const [{ expiresAt }] = await people.get('cy', { names: ['team'] });
        expect(expiresAt.getTime()).to.be.closeTo(Date.now() + 3_600_000, 120_000);
        await people.removeColumns('ann', ['team']);
        expect([(await people.get('ann')).toObject(), await find(grown, 'team', 'red')]).to.eql([{ zip: 'z' }, ['cy']]);
        expect(await run(grown)).to.eql([]);
      });
    }

    it('refuses what would misread stored values, names every family, and changes none', async () => {
      await created(declaring('Misread'), { ann: { age: '1984' } });
      await created(declaring('Unreadable', {}, { value: types.bytes }), { bob: { age: Buffer.of(1) } });
      const families = [
        define('NeverMade'),
        declaring('Misread', { age: types.int }, { settings: { comment: 'never' } }),
        define('Unreadable', { value: types.bytes, columns: { age: types.int }, indexes: ['age'] }),
        defineFamily('People', { ...People.types, columns: { age: types.long } }),
        define('Text', { name: types.long }),
      ];
      for (const dryRun of [true, false]) {
        const { message, outcome } = await rejection(run(families, { dryRun }), ConfigurationError);
        expect(message.split('\n- ')).to.have.length(5);
        expect(message).to.match(/"Misread".*another name/);
        expect(message).to.include('column "age" of row "bob" holds a value that is no Int32Type');
        expect(message).to.include('column "age" is Int32Type there, not LongType');
        expect(message).to.include('the name is UTF8Type there, not LongType').and.include('copy the data');
        expect(outcome).to.equal('not-applied');
      }
      expect(await listFamilies()).not.to.include('NeverMade');
      const { columns, settings } = await work.db.schema.describeFamily('Misread');
      expect([columns.length, settings.comment]).to.eql([1, '']);
    });

    it('leaves alone the indexes and settings that a definition does not name', async () => {
      const { types: spec, columns } = People;
      expect(await run(defineFamily('People', { ...spec, columns }))).to.eql([]);
      expect((await work.db.schema.describeFamily(People)).indexes).to.eql(['team']);
    });

    it('takes only definitions, each of another family', async () => {
      for (const families of ['Text', ['Text'], [Text, Text], undefined]) {
        await rejection(run(families), InvalidArgumentError);
      }
      await rejection(run([], { dryRun: 'yes' }), InvalidArgumentError);
      expect(await run([])).to.eql([]);
    });
  });
}
