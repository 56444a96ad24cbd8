import { deflateSync } from 'node:zlib';
import { expect } from 'chai';
import { bytes, cqlArgs, insertArgs, long, ONE } from '../support.js';
import { normalise, type Pair } from './pair.js';

const STATEMENTS = [
  "CREATE TABLE people (id bigint PRIMARY KEY, name text, born timestamp, tags set<text>, scores map<text, int>, note blob) WITH read_repair_chance = 0.2 AND comment = 'AND read_repair_chance = 1' AND dclocal_read_repair_chance = 0.0 AND compression = {'sstable_compression': 'LZ4Compressor', 'crc_check_chance': 0.5, 'chunk_length_kb': 32}",
  'ALTER TABLE people WITH read_repair_chance = 0.5',
  "INSERT INTO people (id, name, born, tags, scores) VALUES (1, 'Änn', 5, {'x', 'y'}, {'a': 1}) USING TIMESTAMP 7",
  'UPDATE people SET note = 0x WHERE id = 2 -- a comment\n',
  'SELECT * FROM people',
  'SELECT name AS "The Name", WRITETIME(name), id FROM people WHERE id = 1',
  'SELECT * FROM people WHERE id = 99',
  'SELECT count(*) FROM people',
  "INSERT INTO people (id, name) VALUES (3, 'Cy') IF NOT EXISTS",
  "UPDATE people SET name = 'Di' WHERE id = 3 IF name = 'other'",
  "BEGIN BATCH DELETE FROM people WHERE id = 2; UPDATE people SET tags = tags + {'z'} WHERE id = 1; APPLY BATCH",
  'SELECT id, tags FROM people',
  'SELECT key, column1, value FROM "Texts" WHERE key = \'through CQL\'',
  'CREATE TABLE people (id int PRIMARY KEY)',
  'SELECT * FROM missing',
  'ALTER TABLE missing WITH read_repair_chance = 0.5',
  'SELEKT 1',
  'SELECT * FROM people WHERE id = ?',
  '',
  'USE nowhere',
  'USE system',
  'SELECT * FROM people',
];

export function comparesCql(getPair: () => Pair): void {
  it('runs CQL statements alike, with the options of Cassandra 3', async () => {
    const pair = getPair();
    const { keyspace } = pair.real;
    await pair.compare('insert', insertArgs('Texts', 'through CQL', 'name', 'value'));
    const comment = `SELECT comment FROM system_schema.tables WHERE keyspace_name = '${keyspace}' AND table_name = 'people'`;
    const endings = [];
    for (const text of [...STATEMENTS, `/* back */ use "${keyspace}";`, comment]) {
      const { value, exception } = await pair.compare('execute_cql3_query', cqlArgs(text));
      endings.push(exception ? 'refused' : (value.rows?.length ?? 'void'));
    }
    expect(endings.join(' ')).to.equal(
      'void void void void 2 1 0 1 1 1 void 2 1 refused refused refused refused refused refused refused void refused void 1',
    );
  });

  it('prepares and runs statements alike, on any connection and in the keyspace of their text', async () => {
    const pair = getPair();
    const prepare = async (text: string, compression = 2) => {
      const replies = await pair.send('prepare_cql3_query', {
        query: compression === 1 ? deflateSync(text) : bytes(text),
        compression,
      });
      expect(normalise(replies[1], ['itemId', 'why', 'variable_names'])).to.eql(
        normalise(replies[0], ['itemId', 'why', 'variable_names']),
      );
      return async (...values: Buffer[]) => {
        const [real, ours] = await Promise.all(
          [pair.real, pair.ours].map((side, index) =>
            side.attempt('execute_prepared_cql3_query', {
              itemId: replies[index].value.itemId,
              values,
              consistency: ONE,
            }),
          ),
        );
        expect(normalise(ours, ['why'])).to.eql(normalise(real, ['why']));
        return ours;
      };
    };
    const write = await prepare('UPDATE people USING TTL ? SET name = :who WHERE id = ?', 1);
    const read = await prepare('SELECT name FROM people WHERE id = ? LIMIT ?');
    await prepare('SELECT * FROM missing WHERE id = ?');
    await pair.compare('set_keyspace', { keyspace: 'system' });
    const one = long(1).subarray(4);
    await write(long(0).subarray(4), bytes('Eve'), long(5));
    expect((await read(long(5), one)).value.rows[0].columns[0].value).to.eql(bytes('Eve'));
    for (const values of [[long(5)], [], [one, one]])
      expect((await read(...values)).exception).to.equal('InvalidRequestException');
    await pair.compare('set_keyspace', { keyspace: pair.real.keyspace });

    const unknown = await pair.send('execute_prepared_cql3_query', { itemId: 12_345, values: [], consistency: ONE });
    for (const { why } of unknown) expect(why).to.match(/^Prepared query with ID 12345 not found/);
    expect((await pair.compare('execute_cql3_query', { ...cqlArgs('not zlib'), compression: 1 })).exception).to.equal(
      'InvalidRequestException',
    );
  });

  it('truncates and drops a CQL table through Thrift alike', async () => {
    const pair = getPair();
    await pair.compare('truncate', { cfname: 'people' });
    expect((await pair.compare('execute_cql3_query', cqlArgs('SELECT id FROM people'))).value.rows).to.eql([]);
    expect(
      (await pair.send('system_drop_column_family', { column_family: 'people' })).map(({ exception }) => exception),
    ).to.eql([undefined, undefined]);
    const [, { why }] = await pair.send('execute_cql3_query', cqlArgs('SELECT id FROM people'));
    expect(why).to.match(/^unconfigured table people \(unconfigured columnfamily people\)/);
  });
}
