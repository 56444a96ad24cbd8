import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { copy, verify } from 'teledamus/bulk';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { failureOf } from '../../support/outcomes.js';
import { fillEveryLayout, Hits, memory, ONE, Sessions, SuperHits, Users, Wide } from '../support.js';

describe('copy', () => {
  const CREATE = { ...ONE, create: true };
  let from;
  let to;
  before(async () => await fillEveryLayout((from = await memory())));
  beforeEach(async () => (to = await memory()));

  it('copies every layout with its timestamps, and reports what it copied', async () => {
    const report = await copy(from, to, CREATE);
    expect(report.families).to.have.length(10).and.deep.include({ family: 'Wide', rows: 3, columns: 2_502 });
    expect((await to.columnFamily(Wide, ONE).getColumn('__proto__', -1)).timestamp).to.equal(-5n);
    expect(await verify(from, to, ONE)).to.deep.include({ equal: true, warnings: [] });
  });

  it("keeps the target's default TTL from a column that never expires", async () => {
    await copy(from, to, { ...CREATE, family: Sessions });
    const row = await to.columnFamily(Sessions, ONE).get('ann');
    expect(row.column('forever').ttl).to.equal(undefined);
    expect(row.column('brief').ttl).to.be.within(500, 601);
  });

  it('sets counters, whatever the target holds and however often it runs', async () => {
    await to.schema.createFamily(Hits);
    await to
      .mutator()
      .increment(Hits, 'home', 'views', -(2n ** 63n))
      .increment(Hits, 'shop', 'views', 10)
      .execute('ONE');
    await copy(from, to, CREATE);
    await copy(from, to, CREATE);
    const hits = to.columnFamily(Hits, ONE);
    expect((await hits.get('home')).toObject()).to.eql({ views: 2n ** 62n, zero: 0n });
    expect((await hits.get('shop')).toObject()).to.eql({ views: -3n });
    expect((await to.superColumnFamily(SuperHits, ONE).get('home')).toObject()).to.eql({ 2024: { views: 9n } });
  });

  it('counts the counters that it lowers, also in a run that then fails', async () => {
    await copy(from, to, CREATE);
    const gain = () =>
      to
        .mutator()
        .increment(Hits, 'home', 'views', 100)
        .increment(Hits, 'shop', 'views', 1)
        .increment(Hits, 'home', 'zero', -1)
        .execute('ONE');
    const lowered = [`"Hits": counters that held more in the target, and were lowered to the source's value: 2`];
    await gain();
    expect((await copy(from, to, ONE)).warnings).to.eql(lowered);
    expect((await copy(from, to, ONE)).warnings).to.eql([]);

    await gain();
    const heard: string[] = [];
    const onProgress = ({ rows }) => expect(rows).to.be.below(2);
    await failureOf(copy(from, to, { ...ONE, family: Hits, onProgress, onWarning: (warning) => heard.push(warning) }));
    expect(heard).to.eql(lowered);
  });

  it('warns, as verify does, of an index or a default TTL that the target lacks', async () => {
    for (const name of ['Users', 'Sessions']) await to.schema.createFamily(defineFamily(name, {}));
    const choice = { ...ONE, family: [Users, 'Sessions'] };
    const expected = [
      '"Users": the target has no index on "city", so queries by value will fail there',
      '"Sessions": the default TTL is 0 s in the target, and 86400 s in the source',
    ];
    expect((await copy(from, to, choice)).warnings).to.eql(expected);
    expect((await verify(from, to, choice)).warnings).to.eql(expected);
  });

  it('warns when it has nothing to copy, or copies a keyspace onto itself', async () => {
    expect((await copy(to, from, ONE)).warnings.join()).to.include('Nothing was copied');
    expect((await copy(from, to, { ...ONE, family: [] })).warnings.join()).to.include('Nothing was copied');
    for (const work of [copy, verify]) {
      expect((await work(from, from, { ...ONE, family: Hits })).warnings.join()).to.include('the same keyspace');
    }
  });

  it('stops at a counter that was deleted in the target, and so cannot be set', async () => {
    await to.schema.createFamily(Hits);
    await to.columnFamily(Hits, ONE).add('shop', 'views');
    await to.columnFamily(Hits, ONE).removeColumns('shop', ['views']);
    const { message } = await failureOf(copy(from, to, { ...ONE, family: 'Hits' }));
    expect(message).to.include('column "views" of row "shop"').and.include('deleted');
  });

  it('copies one family under another name', async () => {
    await copy(from, to, { ...CREATE, family: 'Users', as: 'People' });
    expect((await to.columnFamily('People', ONE).get('ann')).toObject()).to.eql({ age: 41, city: 'Oslo' });
    expect((await failureOf(copy(from, to, { ...CREATE, as: 'People' }))).message).to.include('needs `family`');
  });

  it('copies nothing while any target is missing or would read the bytes otherwise', async () => {
    expect((await failureOf(copy(from, to, ONE))).code).to.equal('UNKNOWN_FAMILY');
    await to.schema.createFamily(defineFamily('Wide', { name: types.float }));
    expect((await failureOf(copy(from, to, CREATE))).code).to.equal('CONFIGURATION');
    expect((await to.columnFamily('Users', ONE).get('ann')).size).to.equal(0);
  });

  describe('with a checkpoint', () => {
    let checkpoint: string;
    beforeEach(() => (checkpoint = join(temporaryDirectory('copy'), 'progress.json')));

    async function interruptWithinTheWideRow() {
      const controller = new AbortController();
      const onProgress = ({ family, columns }) => family === 'Wide' && columns >= 1_000 && controller.abort();
      const error = await failureOf(copy(from, to, { ...CREATE, checkpoint, onProgress, signal: controller.signal }));
      expect(error.code).to.equal('ABORTED');
    }

    it('goes on from within a row, skips what is done, and deletes the file at the end', async () => {
      await interruptWithinTheWideRow();
      expect(JSON.parse(readFileSync(checkpoint, 'utf8'))).to.include({
        format: 'teledamus-copy-checkpoint',
        version: 1,
      });
      const { families } = await copy(from, to, { ...CREATE, checkpoint });
      expect(families.slice(0, -1).map(({ columns }) => columns)).to.eql(Array(9).fill(0));
      expect(families.at(-1)?.columns).to.be.within(1_500, 1_502);
      expect((await verify(from, to, ONE)).differences).to.eql([]);
      expect(existsSync(checkpoint)).to.equal(false);
    });

    it('starts a family anew if its target has been dropped', async () => {
      await interruptWithinTheWideRow();
      await to.schema.dropFamily('Users');
      await copy(from, to, { ...CREATE, checkpoint });
      expect((await verify(from, to, ONE)).differences).to.eql([]);
    });

    it('starts a family anew if its target has been truncated', async () => {
      await interruptWithinTheWideRow();
      for (const family of [Users, Wide]) await to.columnFamily(family, ONE).truncate();
      await copy(from, to, { ...ONE, checkpoint });
      expect((await verify(from, to, ONE)).differences).to.eql([]);
    });

    it('refuses a file that was changed or cut, before it copies anything', async () => {
      await interruptWithinTheWideRow();
      const text = readFileSync(checkpoint, 'utf8');
      const laterColumn = text.replace(/"afterName":"00000/, '"afterName":"00001');
      const finished = text.replace(/"splits":\[\{.*?\}\]/, '"splits":[]');
      for (const damaged of [laterColumn, finished, text.slice(0, -20)]) {
        writeFileSync(checkpoint, damaged);
        expect((await failureOf(copy(from, to, { ...ONE, checkpoint }))).message).to.include('is damaged');
        expect(readFileSync(checkpoint, 'utf8')).to.equal(damaged);
      }
    });

    it('refuses another choice of families, and warns of another level', async () => {
      await interruptWithinTheWideRow();
      for (const choice of [{ family: ['Users', 'Wide'] }, { exclude: ['Users'] }]) {
        expect((await failureOf(copy(from, to, { ...ONE, ...choice, checkpoint }))).message).to.include('or families');
      }
      const { warnings } = await copy(from, to, { consistency: 'ALL', checkpoint });
      expect(warnings[0]).to.include('copied at consistency ONE');
    });

    it('touches no other file, and takes only a regular one', async () => {
      writeFileSync(`${checkpoint}.tmp`, 'my notes');
      await copy(from, to, { ...CREATE, family: Hits, checkpoint });
      expect(readFileSync(`${checkpoint}.tmp`, 'utf8')).to.equal('my notes');
      execFileSync('mkfifo', [checkpoint]);
      expect((await failureOf(copy(from, to, { ...CREATE, checkpoint }))).message).to.include('not a regular file');
    });

    it('tells clusters of one name apart by their nodes, of which one must remain', async () => {
      await interruptWithinTheWideRow();
      const stored = JSON.parse(readFileSync(checkpoint, 'utf8'));
      const resumeWith = (nodes: string[]) => {
        writeFileSync(
          checkpoint,
          JSON.stringify({ ...stored, copy: { ...stored.copy, to: { ...stored.copy.to, nodes } } }),
        );
        return copy(from, to, { ...ONE, checkpoint });
      };
      expect((await failureOf(resumeWith(['other:9160']))).message).to.include('other clusters');
      expect((await resumeWith(['other:9160', ...stored.copy.to.nodes])).warnings[0]).to.include('resumed');
    });

    it("refuses another copy's checkpoint, and leaves a foreign file alone", async () => {
      await interruptWithinTheWideRow();
      expect((await failureOf(copy(from, await memory(), { ...CREATE, checkpoint }))).message).to.include(
        'other clusters',
      );
      writeFileSync(checkpoint, 'my notes');
      expect((await failureOf(copy(from, to, { ...CREATE, checkpoint }))).message).to.include('some other file');
      expect(readFileSync(checkpoint, 'utf8')).to.equal('my notes');
    });
  });
});
