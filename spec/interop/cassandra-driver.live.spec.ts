import { types as theirs, Client as Driver } from 'cassandra-driver';
import { expect } from 'chai';
import { Decimal, Duration, defineFamily, LocalDate, LocalTime, types } from '../../lib/index.js';
import { keyed, pairs, upTo } from '../conformance/support.js';
import { Workspace } from '../conformance/target.js';
import { useServer } from '../support/servers.js';

const BYTES = Buffer.from(upTo(256));
const UUID = '550e8400-e29b-41d4-a716-446655440000';
const TIME_UUID = 'f5a9c000-81d6-11e1-9234-0123456789ab';

/** Each type with a value as we take it, as the driver takes it if that differs, and its bytes. */
const SAMPLES: Record<string, [ours: unknown, hex: string, theirs?: unknown]> = {
  ascii: ['a\0~', '61007e'],
  boolean: [false, '00'],
  bytes: [BYTES, BYTES.toString('hex')],
  date: ['1969-12-31', '7fffffff', theirs.LocalDate.fromString('1969-12-31')],
  decimal: ['-103577.80', '00000002ff61f3ec', theirs.BigDecimal.fromString('-103577.80')],
  double: [-0.1, 'bfb999999999999a'],
  duration: ['1mo2d3ns', '020406', new theirs.Duration(1, 2, 3)],
  float: [1.5, '3fc00000'],
  inet: ['2001:db8::1', '20010db8000000000000000000000001', theirs.InetAddress.fromString('2001:db8::1')],
  int: [-(2 ** 31), '80000000'],
  long: [2n ** 53n + 1n, '0020000000000001', theirs.Long.fromString('9007199254740993')],
  smallint: [-2, 'fffe'],
  time: ['00:00:01.000000001', '000000003b9aca01', theirs.LocalTime.fromString('00:00:01.000000001')],
  timestamp: [new Date('2012-04-09T00:00:00Z'), '0000013694666400'],
  timeuuid: [TIME_UUID, TIME_UUID.replaceAll('-', ''), theirs.TimeUuid.fromString(TIME_UUID)],
  tinyint: [-128, '80'],
  utf8: ['øĄ😀', 'c3b8c484f09f9880'],
  uuid: [UUID, UUID.replaceAll('-', ''), theirs.Uuid.fromString(UUID)],
  varint: [-(2n ** 64n) - 1n, 'feffffffffffffffff', theirs.Integer.fromString('-18446744073709551617')],
};
const NAMES = Object.keys(SAMPLES);
const CQL_TYPES = { utf8: 'text', long: 'bigint' };

const { composite, counter, int, long, reversed, utf8 } = types;
const Typed = defineFamily('typed', {
  key: utf8,
  name: utf8,
  columns: NAMES.map((name) => [`a_${name}`, types[name]] as const),
  declareColumns: true,
});
const Raw = defineFamily('raw');
const Parts = defineFamily('parts', { key: composite(utf8, int), name: composite(utf8, reversed(int)), value: utf8 });
const Counters = defineFamily('counters', { key: utf8, name: utf8, value: counter });
const Super = defineFamily('nested', { key: utf8, name: int, subName: utf8, value: long });

describe('data shared with cassandra-driver', () => {
  const server = useServer('3.11');
  const work = new Workspace({ url: (keyspace) => server.thriftUrl(keyspace) }, [Typed, Raw, Parts, Counters, Super]);
  let driver: Driver;

  before(() => {
    const address = { contactPoints: [server.host], protocolOptions: { port: server.cqlPort } };
    driver = new Driver({ ...address, localDataCenter: 'datacenter1', keyspace: work.keyspace });
  });
  after(() => driver.shutdown());

  async function cql(text: string, ...values: unknown[]): Promise<any[][]> {
    const { rows, columns } = await driver.execute(text, values, { prepare: true });
    return rows?.map((row) => columns.map(({ name }) => row[name]));
  }

  describe('of every scalar type', () => {
    const columns = NAMES.map((name) => `a_${name}`);
    const hex = Object.values(SAMPLES).map(([, bytes]) => bytes);
    const theirValues = Object.values(SAMPLES).map(([ours, , given]) => given ?? ours);

    it('reads there as it was written here', async () => {
      await work.family(Typed).insert(
        'ours',
        NAMES.map((name) => [`a_${name}`, SAMPLES[name][0]]),
      );
      const blobs = NAMES.map((name) => (name === 'bytes' ? 'a_bytes' : `${CQL_TYPES[name] ?? name}AsBlob(a_${name})`));
      const [stored] = await cql(`SELECT ${blobs.join()} FROM typed WHERE key = 'ours'`);
      expect(stored.map((bytes) => bytes.toString('hex'))).to.eql(hex);
      const [values] = await cql(`SELECT ${columns.join()} FROM typed WHERE key = 'ours'`);
      expect(values.map(String)).to.eql(theirValues.map(String));
    });

    it('reads here as it was written there, by the live schema', async () => {
      await cql(`UPDATE typed SET ${columns.map((name) => `${name} = ?`).join()} WHERE key = 'theirs'`, ...theirValues);
      const row = await work.family('typed').get('theirs');
      expect(Array.from(row, ({ rawValue }) => rawValue.toString('hex'))).to.eql(hex);
      const isExact = (value) => [Decimal, Duration, LocalDate, LocalTime].some((Class) => value instanceof Class);
      const values = row.values().map((value) => (isExact(value) ? String(value) : value));
      expect(values).to.eql(Object.values(SAMPLES).map(([ours]) => ours));
    });
  });

  it('keeps all 256 bytes as key, name and value, with the timestamp and the TTL', async () => {
    const [family, other] = [work.family(Raw), Buffer.from(BYTES.toReversed())];
    await family.insert(BYTES, [[other, BYTES]], { timestamp: 2n ** 53n + 1n, ttl: 5_000 });
    const [[key, name, value, stamp, ttl]] = await cql(
      'SELECT key, column1, value, WRITETIME(value), TTL(value) FROM raw',
    );
    expect([key, name, value, String(stamp)]).to.eql([BYTES, other, BYTES, '9007199254740993']);
    expect(ttl).to.be.within(4_000, 5_000);

    await cql(
      'UPDATE raw USING TIMESTAMP -7 AND TTL 6000 SET value = ? WHERE key = ? AND column1 = ?',
      other,
      other,
      BYTES,
    );
    expect(await family.getColumn(other, BYTES)).to.deep.include({
      name: BYTES,
      value: other,
      timestamp: -7n,
      ttl: 6_000,
    });
  });

  it('keeps composite keys and names, in one order', async () => {
    await work.family(Parts).insert(['k', -1], [[['é', 1], 'ours']]);
    await cql("UPDATE parts SET value = 'theirs' WHERE key = 'k' AND key2 = -1 AND column1 = 'é' AND column2 = 2");
    const rows = await cql('SELECT key, key2, column1, column2, value FROM parts');
    expect(rows).to.eql([
      ['k', -1, 'é', 2, 'theirs'],
      ['k', -1, 'é', 1, 'ours'],
    ]);
    expect(keyed([await work.family(Parts).get(['k', -1])])).to.eql([
      [
        ['k', -1],
        [
          [['é', 2], 'theirs'],
          [['é', 1], 'ours'],
        ],
      ],
    ]);
  });

  it('adds to the same counter', async () => {
    await work.family(Counters).add('k', 'hits', 2n ** 53n);
    await cql("UPDATE counters SET value = value + 3 WHERE key = 'k' AND column1 = 'hits'");
    expect(String(await cql('SELECT value FROM counters'))).to.equal('9007199254740995');
    expect(pairs(await work.family(Counters).get('k'))).to.eql([['hits', 9_007_199_254_740_995n]]);
  });

  it('keeps sub-columns', async () => {
    await work.superFamily(Super).insert('k', [[1, { ours: -5 }]]);
    await cql("UPDATE nested SET value = 6 WHERE key = 'k' AND column1 = 1 AND column2 = 'theirs'");
    expect((await cql('SELECT key, column1, column2, value FROM nested')).map(String)).to.eql([
      'k,1,ours,-5',
      'k,1,theirs,6',
    ]);
    expect((await work.superFamily(Super).get('k')).toObject()).to.eql({ 1: { ours: -5n, theirs: 6n } });
  });
});
