import { expect } from 'chai';
import { ABSENT, connect, defineFamily, types, UnsupportedError } from 'teledamus';
import { failureOf, toArray } from '../../support/outcomes.js';
import { runScript } from '../../support/programs.js';
import { useNode } from '../../support/servers.js';
import { change, expectAlike } from './support/application.js';
import { dropCompactStorage, run } from './support/keyspace.js';
import { LAYOUTS, layoutsNamed } from './support/layouts.js';

const KEYSPACE = 'Upgraded';
const OPTIONS = { timeout: 60_000 };
const DROPPED_ON_3_11 = ['Super', 'SuperDeclared', 'Mixed', 'MixedBytes', 'MixedCounter', 'Valueless'];

/** Their lengths take one, two and three bytes in a paging state. */
const DECLARED_ONLY = [127, 128, 20_000].map((length) => 'k'.repeat(length));

/** Twins of some families, for which nobody takes the steps. */
const FORGOTTEN = Object.fromEntries(
  layoutsNamed('Super', 'SuperDeclared', 'SuperCounter', 'Mixed', 'Valueless').map((layout) => [
    layout.name,
    { ...layout, family: defineFamily(`Forgotten${layout.name}`, layout.spec) },
  ]),
);

async function teledamus(...args) {
  const { status, stdout, stderr } = await runScript('lib/cli/bin.ts', args);
  expect(status, stderr).to.equal(0);
  return stdout;
}

describe('an upgrade from 3.11 to 5.0, by the steps of docs/upgrading.md', function () {
  this.timeout(600_000);
  // Three quarters of the ring lie between the last token and the wrap, which the server estimates separately.
  const node = useNode({ tokens: ['-9000000000000000000', '-4600000000000000000'] });
  let db;
  let memory;

  const everyLayout = async (work) => {
    for (const layout of LAYOUTS) await Promise.all([work(db, layout), work(memory, layout)]);
  };

  before('write every layout through Thrift', async () => {
    db = await connect(node().thriftUrl(KEYSPACE), { ...OPTIONS, createKeyspace: { replication: 1 } });
    memory = await connect(`memory://upgrade/${KEYSPACE}`);
    await everyLayout((client, { family }) => client.schema.createFamily(family));
    await everyLayout((client, layout) => change(client, layout, 1));
    for (const layout of Object.values(FORGOTTEN)) {
      await db.schema.createFamily(layout.family);
      await change(db, layout, 1);
    }
    await twinInMemory(FORGOTTEN.Mixed);
    for (const client of [db, memory]) {
      const mixed = client.columnFamily(FORGOTTEN.Mixed.family, { consistency: 'ONE' });
      await mixed.insert('hiding', { age: 'v', z: 'v' }, { timestamp: 1 });
      for (const key of DECLARED_ONLY) await mixed.insert(key, { age: 'v' }, { timestamp: 1 });
    }
    await db.close();
  });

  async function twinInMemory(layout) {
    await memory.schema.createFamily(layout.family);
    await change(memory, layout, 1);
  }

  before('check which families need a step', async () => {
    const { families } = JSON.parse(await teledamus('upgrade-check', node().thriftUrl(KEYSPACE), '--json'));
    const withVerdict = (wanted) =>
      families.flatMap(({ name, verdict }) => (verdict === wanted && !name.startsWith('Forgotten') ? name : []));
    expect(withVerdict('drop-compact-storage')).to.have.members(DROPPED_ON_3_11);
    expect(withVerdict('copy')).to.deep.equal(['SuperCounter']);
  });

  before('move the application to CQL, and take the steps', async () => {
    const url = node().cqlUrl(KEYSPACE);
    db = await connect(url, OPTIONS);
    await everyLayout((client, layout) => change(client, layout, 2));

    for (const name of DROPPED_ON_3_11) await dropCompactStorage(db, name);
    await teledamus('copy', node().thriftUrl(KEYSPACE), url, '--family', 'SuperCounter', '--as', 'Copy', '--create');
    await run(db, 'DROP TABLE "SuperCounter"');
    await teledamus('copy', url, url, '--family', 'Copy', '--as', 'SuperCounter', '--create');
    await db.close();
  });

  before('drain, and start 5.0 on that data', async () => {
    await node().nodetool('drain');
    await node().restart({ version: '5.0' });
    db = await connect(node().cqlUrl(KEYSPACE), OPTIONS);
    expect((await db.cluster.describe()).releaseVersion).to.match(/^5\.0\./);
  });

  after(() => Promise.all([db?.close(), memory?.close()]));

  for (const layout of LAYOUTS) {
    it(`keeps ${layout.name} readable and writable by the same code`, async () => {
      const options = { stamps: !layout.subNames };
      await expectAlike(db, memory, layout, options);
      await Promise.all([change(db, layout, 3), change(memory, layout, 3)]);
      await expectAlike(db, memory, layout, options);
    });
  }

  it('keeps every family usable by name, but for the dynamic one that lost compact storage', async () => {
    const failures = [];
    for (const { name } of LAYOUTS)
      await db.schema.describeFamily(name).catch(({ code }) => failures.push([name, code]));
    expect(failures).to.deep.equal([['Valueless', 'CONFIGURATION']]);
  });

  it('compares and sets in tables that are still compact', async () => {
    for (const { family, names } of layoutsNamed('Dynamic', 'Composite', 'Static')) {
      const columns = db.columnFamily(family, { consistency: 'ONE' });
      const swap = (from, to) => columns.compareAndSet('new', [[names[0], from]], [[names[0], to]]);
      expect((await swap(ABSENT, 'first')).applied).to.equal(true);
      const { applied, current } = await swap('other', 'second');
      expect([applied, current.get(names[0])]).to.deep.equal([false, 'first']);
    }
  });

  it('cuts the ring into splits by the estimates, which together hold each row once', async () => {
    const Many = defineFamily('Many', { key: types.int });
    await db.schema.createFamily(Many);
    const many = db.columnFamily(Many, { consistency: 'ONE' });
    await many.batchInsert(Array.from({ length: 3_000 }, (_, key) => [key, { a: 'b' }]));
    for (const command of ['flush', 'refreshsizeestimates']) await node().nodetool(command);

    const splits = await db.cluster.splits(Many, { rowsPerSplit: 100 });
    expect(splits.length).to.be.within(15, 60);
    const keys = [];
    for (const { startToken, endToken } of splits) {
      for await (const { key } of many.getRange({ startToken, endToken })) keys.push(key);
    }
    expect([keys.length, new Set(keys).size]).to.deep.equal([3_000, 3_000]);
  });

  describe('where a step was skipped', () => {
    async function expectRefusal(layout, advice) {
      const read = db.selector().getSuperColumnsFromRow(layout.family, 'k1', {}, 'ONE');
      for (const error of [await failureOf(read), await failureOf(change(db, layout, 3))]) {
        expect(error).to.be.instanceOf(UnsupportedError);
        expect(error.message).to.include(advice);
      }
    }

    it('refuses a super family that was not dropped on 3.11, even after a drop on 5.0', async () => {
      await expectRefusal(FORGOTTEN.Super, 'Restore it on 3.11');
      await dropCompactStorage(db, 'ForgottenSuper');
      await expectRefusal(FORGOTTEN.Super, 'Restore it on 3.11');
    });

    it('refuses a super counter family, even after a drop on 5.0, and can still remove it', async () => {
      await expectRefusal(FORGOTTEN.SuperCounter, 'teledamus copy');
      await dropCompactStorage(db, 'ForgottenSuperCounter');
      await expectRefusal(FORGOTTEN.SuperCounter, 'teledamus copy');
      await db.schema.dropFamily('ForgottenSuperCounter');
    });

    for (const layout of [FORGOTTEN.SuperDeclared, FORGOTTEN.Valueless]) {
      it(`refuses ${layout.name} until compact storage is dropped, which 5.0 can still do`, async () => {
        const error = await failureOf(db.schema.describeFamily(layout.family));
        expect(error).to.be.instanceOf(UnsupportedError);
        expect(error.message).to.include('DROP COMPACT STORAGE');
        await dropCompactStorage(db, layout.family.name);
        await twinInMemory(layout);
        await expectAlike(db, memory, layout, { stamps: !layout.subNames });
      });
    }

    it('refuses what would miss the undeclared columns of a mixed family, until compact storage is dropped', async () => {
      const { family, keys } = FORGOTTEN.Mixed;
      const [mixed, reference] = [db, memory].map((client) => client.columnFamily(family, { consistency: 'ONE' }));
      const declared = async (from) =>
        [...(await from.multiget(keys, { names: ['age', 'team'] }))].map((row) => row.toObject());
      expect(await declared(mixed)).to.deep.equal(await declared(reference)).and.not.to.be.empty;

      const attempts = [
        () => mixed.get('hiding'),
        () => mixed.getCount('hiding'),
        () => mixed.getColumn('hiding', 'z'),
        () => toArray(mixed.getRange()),
        () => mixed.insert('k1', { age: 'must not be written', z: 'v' }),
        () => mixed.removeSlice('hiding', { start: 'a' }),
      ];
      for (const key of DECLARED_ONLY) expect((await mixed.get(key)).toObject()).to.deep.equal({ age: 'v' });
      for (const attempt of attempts) {
        const error = await failureOf(attempt());
        expect(error).to.be.instanceOf(UnsupportedError);
        expect(error.message).to.include(`ALTER TABLE "${KEYSPACE}"."ForgottenMixed" DROP COMPACT STORAGE`);
      }
      await dropCompactStorage(db, family.name);
      await expectAlike(db, memory, FORGOTTEN.Mixed);
    });
  });
});
