import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { defineFamily, timeUuid, types } from '../../lib/index.js';
import { allPrerequisites, findJava, resolveJars } from '../../tools/jvm/index.js';
import { run } from '../../tools/process/run.js';
import { pairs } from '../conformance/support.js';
import { Workspace } from '../conformance/target.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { useServer } from '../support/servers.js';

const WRITER = fileURLToPath(new URL('HectorWriter.java', import.meta.url));
const APRIL_9_2012 = Date.UTC(2012, 3, 9);

describe('families that Hector created and wrote', () => {
  const server = useServer('3.11');
  const work = new Workspace({ url: (keyspace) => server.thriftUrl(keyspace) }, []);
  let ids: string[];

  beforeOrSkip('run Hector', async () => {
    const [java, jars] = await allPrerequisites([findJava(17), resolveJars(['org.hectorclient:hector-core:2.0-0'])]);
    const args = ['-cp', join(jars, '*'), WRITER, `${server.host}:${server.thriftPort}`, work.keyspace];
    ids = (await run(java, args, { timeout: 180_000 })).trim().split('\n');
  });

  it('give composites with a reversed part and a prefix name, by name and by definition', async () => {
    const name = types.composite(types.utf8, types.reversed(types.long)).partial();
    const definition = defineFamily('Composites', { key: types.utf8, name, value: types.utf8 });
    for (const family of [work.family('Composites'), work.family(definition)]) {
      const columns = [
        [['a'], 'v3'],
        [['b', 10_999_888_777n], 'v2'],
        [['b', 1n], 'v0'],
        [['é', -1n], 'v1'],
      ];
      expect(pairs(await family.get('row'))).to.eql(columns);
      expect((await family.get('row', { start: ['b'], finish: ['b'] })).values()).to.eql(['v2', 'v0']);
      expect((await family.getColumn('row', ['é', -1n])).value).to.equal('v1');
    }
  });

  it('give dynamic composites under the aliases of Hector', async () => {
    const name = [
      ['s', 'café'],
      ['l', -2n],
    ];
    expect(pairs(await work.family('Dynamic').get('row', { names: [name] }))).to.eql([[name, 'v']]);
  });

  it('give super columns, with the timestamps and TTLs of their sub-columns', async () => {
    const family = work.superFamily('Supers');
    const min = ['min', -(2n ** 63n)];
    expect(pairs(await family.get('row'))).to.eql([
      [-3n, [['double', -6n], min]],
      [10n, [['double', 20n], min]],
    ]);
    const stamps = Array.from(await family.getSuperColumn('row', 10), ({ timestamp, ttl }) => [timestamp, ttl]);
    expect(stamps).to.eql([
      [43n, 86_400],
      [42n, undefined],
    ]);
  });

  it('give counters and super counters, which go on counting', async () => {
    await work.family('Counters').add('row', 'debt', 2);
    expect((await work.family('Counters').get('row')).toObject()).to.eql({ debt: -5n, hits: 2n ** 53n + 1n });
    expect((await work.superFamily('SuperCounters').get('row')).toObject()).to.eql({ april: { views: 12n } });
  });

  it('give time UUIDs with their times, and slices of them by Date', async () => {
    const family = work.family('Events');
    const names = (await family.get('row')).names();
    expect(names).to.eql(ids);
    expect(names.map((id) => timeUuid.toDate(id).getTime() - APRIL_9_2012)).to.eql([0, 1, 2, 86_400_000]);
    const slice = { start: new Date(APRIL_9_2012 + 1), finish: new Date(APRIL_9_2012 + 2) };
    expect((await family.get('row', slice)).values()).to.eql([1n, 2n]);
  });
});
