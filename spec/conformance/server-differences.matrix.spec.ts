import { expect } from 'chai';
import { defineFamily, InvalidRequestError, types } from '../../lib/index.js';
import { useServer } from '../support/servers.js';
import { rejection } from './support.js';
import { Workspace } from './target.js';

const TWENTY_YEARS = 630_720_000;
const Plain = defineFamily('Plain', { key: types.utf8, name: types.utf8 });
const Lasting = defineFamily('Lasting', { key: types.utf8, name: types.utf8, settings: { defaultTtl: TWENTY_YEARS } });

for (const version of ['3.11', '4.0', '5.0'] as const) {
  describe(`what docs/writing.md says of Cassandra ${version}`, () => {
    const server = useServer(version);
    const work = new Workspace({ url: (keyspace) => server.cqlUrl(keyspace) }, [Plain, Lasting]);

    async function findWinner(...writes: [value: number, ttl?: number][]) {
      const key = work.key();
      for (const [value, ttl] of writes)
        await work.family(Plain).insert(key, { a: Buffer.of(value) }, { timestamp: 1, ttl });
      return (await work.family(Plain).get(key)).get('a')[0];
    }

    it('decides between two writes with one timestamp', async () => {
      const winners = [await findWinner([0x7f], [0x80]), await findWinner([1, 3_600], [2])];
      expect(winners).to.eql(version === '3.11' ? [0x7f, 2] : [0x80, 1]);
    });

    it('refuses a TTL that ends after 2038, and cuts a default TTL off there', async () => {
      await rejection(work.family(Plain).insert('k', { a: 'b' }, { ttl: TWENTY_YEARS }), InvalidRequestError);
      await work.family(Lasting).insert('k', { a: 'b' });
      expect((await work.family(Lasting).getColumn('k', 'a')).expiresAt.toISOString()).to.match(/^2038-01-19/);
    });
  });
}
