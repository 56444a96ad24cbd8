import { expect } from 'chai';
import { ABSENT, ConfigurationError, defineFamily, InvalidRequestError, types } from '../../lib/index.js';
import { toArray } from '../support/outcomes.js';
import { keysOf, pairs, rejection } from './support.js';
import { type Target, Workspace } from './target.js';

const { utf8 } = types;

/** Where the servers differ in what they accept, `memory://` follows Cassandra 5. This runs on both. */
export function acceptsLikeCassandra5(target: Target): void {
  describe('accepts what Cassandra 5 does:', () => {
    const work = new Workspace(target, []);
    let count = 0;
    async function create(spec: object, settings = {}) {
      const family = defineFamily(`Family${++count}`, { key: utf8, name: utf8, value: utf8, ...spec });
      await work.db.schema.createFamily(family, settings);
      return family;
    }

    it('an index on a family that has no declared column and no rows', async () => {
      const family = await create({});
      await work.db.schema.createIndex(family, 'team');
      await work.family(family).insert('ann', { team: 'red' });
      expect(await keysOf(work.family(family).getIndexedSlices([['team', '=', 'red']]))).to.eql(['ann']);
    });

    it('ABSENT for an undeclared column beside an index', async () => {
      const family = work.family(await create({ indexes: ['team'] }));
      const claim = async () => (await family.compareAndSet('k', { owner: ABSENT }, { owner: 'ann' })).applied;
      expect([await claim(), await claim()]).to.eql([true, false]);
    });

    it('an indexed value of 65,534 bytes, but no longer one', async () => {
      const family = work.family(await create({ indexes: ['a'] }));
      const find = (length: number) => family.getIndexedSlices([['a', '=', 'x'.repeat(length)]]);
      await family.insert('k', { a: 'x'.repeat(65_534) });
      expect(await keysOf(find(65_534))).to.eql(['k']);
      await rejection(family.insert('k', { a: 'x'.repeat(65_535) }), InvalidRequestError);
      expect(await keysOf(find(65_535))).to.eql([]);
      await rejection(toArray(find(65_536)), InvalidRequestError);
    });

    it('an index on a blob, and on a collection', async () => {
      const columns = { blob: types.bytes, list: types.list(types.int) };
      const family = work.family(await create({ columns, indexes: ['blob', 'list'] }));
      await family.insert('k', { blob: Buffer.of(255), list: [1, 2] });
      expect(await keysOf(family.getIndexedSlices([['blob', '=', Buffer.of(255)]]))).to.eql(['k']);
      expect(await keysOf(family.getIndexedSlices([['list', '=', [1, 2]]]))).to.eql(['k']);
    });

    it('reversed sub-column names, under a composite key of one part', async () => {
      const family = work.superFamily(await create({ key: types.composite(utf8), subName: types.reversed(utf8) }));
      await family.insert(['k'], { s: { a: '1', b: '2' } });
      expect(pairs((await family.get(['k'])).get('s')).flat()).to.eql(['b', '2', 'a', '1']);
    });

    it('declared counters under super columns', async () => {
      const spec = { subName: utf8, value: types.counter, columns: { hits: types.counter }, declareColumns: true };
      const family = work.superFamily(await create(spec));
      await family.add('k', 's', 'hits', 2);
      expect((await family.get('k')).get('s').get('hits')).to.equal(2n);
    });

    it('its own strategy, compressor and form of percentile', async () => {
      const compaction = { class: 'UnifiedCompactionStrategy', options: { scaling_parameters: 'L10' } };
      const compression = { class: 'org.apache.cassandra.io.compress.ZstdCompressor', chunkLengthKb: 16 };
      const family = await create({}, { compaction, compression, speculativeRetry: 'MIN(99p,50ms)' });
      const { settings } = await work.db.schema.describeFamily(family);
      expect(settings).to.deep.include({ compaction, compression: { ...compression, class: 'ZstdCompressor' } });
    });

    const sizeTiered = (options) => ({ compaction: { class: 'SizeTieredCompactionStrategy', options } });
    const refused: Record<string, [spec: object, settings?: object]> = {
      'an unknown compaction option': [{}, sizeTiered({ sstable_size_in_mb: '1' })],
      'a min_threshold of 1': [{}, sizeTiered({ min_threshold: '1' })],
      'a min_threshold above max_threshold': [{}, sizeTiered({ min_threshold: '33' })],
      "an unknown class in the server's package": [
        {},
        { compaction: { class: 'org.apache.cassandra.db.compaction.No' } },
      ],
      'a percentile above 100': [{}, { speculativeRetry: '101PERCENTILE' }],
      'a Bloom filter that cannot be built': [{}, { bloomFilterFpChance: 0.00001 }],
      'durations as sub-column names': [{ subName: types.duration }],
      'durations in a set': [{ value: types.set(types.duration) }],
    };
    for (const [what, [spec, settings]] of Object.entries(refused)) {
      it(`not ${what}`, () => rejection(create(spec, settings), ConfigurationError));
    }

    it('not a keyspace named system', () =>
      rejection(work.db.schema.createKeyspace('system', { replication: 1 }), ConfigurationError));
  });
}
