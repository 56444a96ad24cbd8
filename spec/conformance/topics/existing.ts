import { expect } from 'chai';
import { ConfigurationError, defineFamily, types } from '../../../lib/index.js';
import { collectWarnings } from '../../support/warnings.js';
import { FAMILIES } from '../families.js';
import { keysOf, rejection } from '../support.js';
import type { Workspace } from '../target.js';

const text = { key: types.utf8, name: types.utf8, value: types.utf8 };

export function existing(work: Workspace) {
  describe('a creation with ifNotExists', () => {
    const ensure = (name: string, spec: object, options = {}) =>
      work.db.schema.createFamily(defineFamily(name, { ...text, ...spec }), { ...options, ifNotExists: true });

    it('makes an index that the family lacks, also for two callers at once', async () => {
      const spec = { columns: { team: types.utf8 }, declareColumns: true };
      await ensure('Gaining', { ...spec, indexes: ['city'] });
      await work.family('Gaining').insert('ann', { city: 'Oslo', team: 'red' });
      const grow = () => ensure('Gaining', { ...spec, indexes: ['city', 'team'] });
      expect(await collectWarnings(() => Promise.all([grow(), grow()]))).to.eql([]);
      expect(await keysOf(work.family('Gaining').getIndexedSlices([['team', '=', 'red']]))).to.eql(['ann']);
    });

    it('makes an index on a column that holds undeclared values, or says why it cannot', async () => {
      await ensure('Filled', { indexes: ['city'] });
      await work.family('Filled').insert('ann', { team: 'red' });
      const error = await ensure('Filled', { indexes: ['city', 'team'] }).catch((reason) => reason);
      if (error) expect(error).to.be.instanceOf(ConfigurationError).with.property('message').that.includes('"team"');
      else expect(await keysOf(work.family('Filled').getIndexedSlices([['team', '=', 'red']]))).to.eql(['ann']);
    });

    it('warns of other types, declared columns and settings, and changes none', async () => {
      await ensure('Tuned', { name: types.bytes }, { gcGraceSeconds: 60 });
      const before = await work.db.schema.describeFamily('Tuned');
      const spec = { columns: { note: types.utf8 }, declareColumns: true };
      const settings = { gcGraceSeconds: 120, compaction: { class: 'LeveledCompactionStrategy' } };
      const [warning, ...others] = await collectWarnings(() => ensure('Tuned', spec, settings));
      expect(others).to.eql([]);
      expect(warning).to.include('the name type is "BytesType", not "UTF8Type"');
      expect(warning).to.include('column "note" is not declared').and.include('gcGraceSeconds is 60, not 120');
      expect(warning).to.include('not "LeveledCompactionStrategy"');
      expect(await work.db.schema.describeFamily('Tuned')).to.eql(before);
    });

    it('warns of a counter family under a definition of bytes, and refuses the opposite', async () => {
      await ensure('Counting', { value: types.counter });
      expect((await collectWarnings(() => ensure('Counting', { value: types.bytes })))[0]).to.include(
        'CounterColumnType',
      );
      await rejection(ensure('Text', { value: types.counter }), ConfigurationError);
    });

    it('is silent for the definition that made a family, and for its description', async () => {
      const { schema } = work.db;
      const settings = {
        compaction: { class: 'org.apache.cassandra.db.compaction.LeveledCompactionStrategy' },
        compression: { class: 'DeflateCompressor' },
        caching: { keys: 'none', rows: 'none' },
      };
      const warnings = await collectWarnings(async () => {
        for (let round = 0; round < 2; round++) await ensure('Same', {}, settings);
        await schema.createFamily(await schema.describeFamily('Same'), { ifNotExists: true });
        for (const family of FAMILIES) await schema.createFamily(family, { ifNotExists: true });
      });
      expect(warnings).to.eql([]);
    });

    it("warns of a keyspace's other replication, on connecting too", async () => {
      const { schema } = work.db;
      const { replication } = await schema.describeKeyspace();
      const ensureKeyspace = (settings) => schema.createKeyspace(work.keyspace, { ...settings, ifNotExists: true });
      expect(await collectWarnings(() => ensureKeyspace({ replication }))).to.eql([]);
      const [warning] = await collectWarnings(() => ensureKeyspace({ replication: 5, durableWrites: false }));
      expect(warning).to.include('is 1, not 5').and.include('durableWrites is true, not false');
      const connecting = () => work.connect({ createKeyspace: { replication: { datacenter1: 1 } } });
      expect((await collectWarnings(connecting))[0]).to.include('not {"datacenter1":1}');
    });

    it("warns of an index's other name", async () => {
      const options = { name: 'by_team', ifNotExists: true };
      const [warning] = await collectWarnings(() => work.db.schema.createIndex('People', 'team', options));
      expect(warning).to.include('not "by_team"');
    });
  });
}
