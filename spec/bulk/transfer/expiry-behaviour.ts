import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { scan } from 'teledamus/bulk';
import { failureOf, toArray } from '../../support/outcomes.js';
import { uniqueName } from '../../support/servers.js';
import { exported, Mixed, ONE, Paths, recordsIn, Supers, upTo } from '../support.js';

/** What holds on each server that speaks Thrift. */
export function describeExpiry(server) {
  describe('the moment of expiry', () => {
    const Reversed = defineFamily('Reversed', { name: types.reversed(types.int) });
    const Opaque = defineFamily('Opaque', { columns: { token: types.bytes }, declareColumns: true });
    const keyspace = uniqueName('expiry');
    let db;
    before(async () => {
      db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
      for (const family of [Reversed, Opaque, Paths, Supers, Mixed]) await db.schema.createFamily(family);
    });
    after(async () => {
      await db.schema.dropKeyspace(keyspace);
      await db.close();
    });

    /** The timestamps tell nothing, so only the server can know. */
    const lasting = (hours: number) => ({ ttl: hours * 3_600, timestamp: hours });
    const hoursLeft = async (family, options = {}) =>
      recordsIn(await exported(db, { family, ...options }))
        .flatMap(({ columns }) => (Array.isArray(columns) ? columns : []))
        .map(({ expiresAt }) => expiresAt && Math.round((Date.parse(expiresAt) - Date.now()) / 3_600_000));

    it('comes from the server under a reversed comparator, piece by piece', async () => {
      await db.columnFamily(Reversed, ONE).insert(
        'k',
        upTo(7).map((n) => [n, 'v', n === 3 ? {} : lasting(n + 1)]),
      );
      expect(await hoursLeft(Reversed, { columnPageSize: 3 })).to.eql([7, 6, 5, undefined, 3, 2, 1]);
    });

    it('comes from the server for composite keys and names, prefixes among them', async () => {
      const names = [
        ['a'],
        ['a', 3n],
        ['a', 3n, 'x'],
        ['a', 2n, 'x'],
        ['a', 1n, 'x'],
        ['a', 0n, 'y'],
        ['b'],
        ['c', 1n],
        ['d', 1n, 'x'],
        ['d', 1n, 'y'],
      ];
      await db.columnFamily(Paths, ONE).insert(
        ['k', 1],
        names.map((name, n) => [name, 'v', lasting(n + 1)]),
      );
      for (const columnPageSize of [1, 4, 6, 100]) {
        expect(await hoursLeft(Paths, { columnPageSize })).to.eql(names.map((_, n) => n + 1));
      }
    });

    it('comes from the server for sub-columns', async () => {
      await db.superColumnFamily(Supers, ONE).insert('k', {
        a: [
          [1n, 'v', lasting(1)],
          [2n, 'v', lasting(2)],
        ],
        b: [[1n, 'v', lasting(3)]],
      });
      for (const columnPageSize of [1, 100]) expect(await hoursLeft(Supers, { columnPageSize })).to.eql([1, 2, 3]);
    });

    it('comes from the server for a declared column, in a scan too', async () => {
      await db.columnFamily(Opaque, ONE).insert('k', { token: 'v' }, lasting(2));
      expect(await hoursLeft(Opaque, { onWarning: expect.fail })).to.eql([2]);
      const [{ left }] = await toArray(
        scan(db, Opaque, { ...ONE, mapping: { key: 'id', columns: {}, ttl: { left: 'token' } } }),
      );
      expect(left).to.be.within(7_000, 7_201);
    });

    it('is derived for a column that CQL hides, and never guessed', async () => {
      const mixed = db.columnFamily(Mixed, ONE);
      await mixed.insert('k', [
        ['age', 1, lasting(1)],
        ['hidden', 'v', { ttl: 7_200 }],
      ]);
      const warnings = [];
      expect(await hoursLeft(Mixed, { onWarning: (warning) => warnings.push(warning) })).to.eql([1, 2]);
      expect(warnings.join()).to.include('their timestamp plus their TTL');

      await mixed.insert('k', { old: 'secret' }, { ttl: 10_800, timestamp: Date.now() });
      const { message } = await failureOf(hoursLeft(Mixed));
      expect(message).to.include('column "old" of row "k"').and.include('already expired').and.not.include('secret');
      expect(message).to.include('--timestamp-unit milliseconds');
      expect(await hoursLeft(Mixed, { timestampUnit: 'milliseconds' })).to.eql([1, 2, 3]);

      await mixed.insert('k', { old: 'v' }, { ttl: 60, timestamp: BigInt(Date.now()) * 1_000_000n });
      expect((await failureOf(hoursLeft(Mixed))).message).to.include('--timestamp-unit nanoseconds');
    });
  });
}
