// What the commands for single cells do on every back end.

import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { ONE, upTo } from '../bulk/support.js';
import { teledamus } from './support.js';

const { utf8, int, long, counter, composite } = types;
const UUID = '8f14e45f-ceea-467f-a0e6-0f5f3a5b1c2d';

/** A type, a value as it is typed, and its bytes in hex. */
const TYPED = [
  ['long', '-5', 'fffffffffffffffb'],
  ['long', '+9007199254740993', '0020000000000001'],
  ['int', ' 007 ', '00000007'],
  ['double', '-.5', 'bfe0000000000000'],
  ['double', 'NaN', '7ff8000000000000'],
  ['decimal', '1.50', '000000020096'],
  ['boolean', 'TRUE', '01'],
  ['timestamp', '1970-01-01 01:00:01+01:00', '00000000000003e8'],
  ['uuid', UUID.toUpperCase(), UUID.replaceAll('-', '')],
  ['inet', '10.0.0.1', '0a000001'],
  ['utf8', '0x41', '30783431'],
  ['utf8', '', ''],
  ['bytes', '0x00FF', '00ff'],
  ['bytes', '{"hex":"00ff"}', '00ff'],
  ['bytes', '12', '3132'],
  ['composite(utf8,int)', '["a",1]', '0001610000040000000100'],
  ['json', '{"a":[1]}', '7b2261223a5b315d7d'],
  ['json', '"42"', '22343222'],
];

export function describeCellCommands(getUrl: () => string) {
  const families = [
    defineFamily('Users', {
      key: utf8,
      name: utf8,
      value: utf8,
      columns: { age: int, city: utf8 },
      indexes: ['city'],
      declareColumns: true,
    }),
    defineFamily('Events', { key: long, name: composite(utf8, int), value: utf8 }),
    defineFamily('Plain'),
    defineFamily('Log', { name: types.timeuuid }),
    defineFamily('Hits', { key: utf8, name: utf8, value: counter }),
    defineFamily('Nested', { key: utf8, name: int, subName: utf8, value: long }),
    defineFamily('Tallies', { key: utf8, name: utf8, subName: utf8, value: counter }),
  ];
  let db;
  const call = (command, ...args) => teledamus([command, getUrl(), ...args, '-c', 'ONE']);
  const onTerminal = (command, ...args) => teledamus([command, getUrl(), ...args, '-c', 'ONE'], { terminal: true });
  const records = async (command, ...args) => {
    const { status, stdout, stderr } = await call(command, ...args);
    expect(status, stderr).to.equal(0);
    return stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  };
  const columns = async (command, ...args) => (await records(command, ...args)).flatMap((row) => row.columns);
  const names = async (...args) => (await columns('get', ...args)).map(({ name }) => name);
  const count = async (...args) => (await records('count', ...args))[0].count;
  const expectFailure = async (status, words, command, ...args) => {
    const result = await call(command, ...args);
    expect(result.stderr).to.include(words);
    expect(result.status, words).to.equal(status);
  };

  before(async () => {
    db = await connect(getUrl(), { createKeyspace: { replication: 1 } });
    for (const family of families) await db.schema.createFamily(family);
    await db
      .columnFamily('Users', ONE)
      .batchInsert({ ann: { age: 41, city: 'Oslo' }, bob: { age: 9, city: 'Oslo' }, cy: { age: 50, city: 'a=b' } });
    await db.columnFamily('Events', ONE).insert(
      -7n,
      [
        ['a', 1],
        ['b', 1],
        ['b', 2],
        ['c', 1],
      ].map((name) => [name, 'x']),
    );
    await db.superColumnFamily('Nested', ONE).insert('k', [
      [1, { a: 1n, b: 2n, c: 3n }],
      [2, { a: 4n }],
    ]);
  });
  after(async () => {
    await db.schema.dropKeyspace(db.keyspaceName);
    await db.close();
  });

  it('gets and counts by name and by slice', async () => {
    expect(await names('Users', 'ann', 'city', 'none')).to.eql(['city']);
    expect(await names('Users', 'ann', '--start', 'b')).to.eql(['city']);
    expect(await names('Events', '-7', '["b",2]')).to.eql([['b', 2]]);
    expect(await names('Events', '-7', '--start', '["b"]', '--finish', '["b"]')).to.eql([
      ['b', 1],
      ['b', 2],
    ]);
    expect(await names('Events', '-7', '--start', '["b"]', '--reversed', '--columns', '1')).to.eql([['b', 2]]);
    expect([
      await count('Events', '-7'),
      await count('Events', '-7', '--finish', '["b"]'),
      await count('Events', '8'),
    ]).to.eql([4, 3, 0]);
    await expectFailure(1, 'The row has no such column', 'get', 'Users', 'ann', 'none');
    await expectFailure(1, 'There is no such row', 'get', 'Users', 'nobody', 'city');
    await expectFailure(2, 'not both', 'get', 'Users', 'ann', 'city', '--start', 'a');
    await expectFailure(2, 'has no super columns', 'get', 'Users', 'ann', '--super', 'a');
  });

  it('takes times as the bounds of time UUIDs', async () => {
    const [in2009, in2022] = ['d2177dd0-eaa2-11de-a572-001b779c76e3', 'c232ab00-9414-11ec-b3c8-9f6bdeced846'];
    for (const name of [in2009, in2022]) await records('set', 'Log', 'k', name, 'x');
    expect(await names('Log', 'k', '--start', '2010-01-01T00:00:00Z')).to.eql([in2022]);
    expect(await names('Log', 'k', '--start', in2009, '--finish', '2010-01-01T00:00:00Z')).to.eql([in2009]);
    await expectFailure(2, '--start: expected a time', 'get', 'Log', 'k', '--start', '2010-01-01');
  });

  it('reads and changes super families', async () => {
    expect(await names('Nested', 'k', '2')).to.eql(['a']);
    expect(await names('Nested', 'k', '--finish', '1')).to.eql(['a', 'b', 'c']);
    expect(await names('Nested', 'k', '--super', '1', '--start', 'b')).to.eql(['b', 'c']);
    expect((await columns('get', 'Nested', 'k', '--super', '1', 'c'))[0]).to.include({ super: 1, value: '3' });
    expect([await count('Nested', 'k'), await count('Nested', 'k', '--super', '1')]).to.eql([2, 3]);
    await expectFailure(2, '--super', 'set', 'Nested', 'k', 'd', '5');
    await records('set', 'Nested', 'k', 'd', '5', '--super', '1');
    await expectFailure(1, 'is hidden', 'set', 'Nested', 'k', 'd', '6', '--super', '1', '--timestamp', '1');
    await records('del', 'Nested', 'k', 'a', 'b', '--super', '1');
    await records('del', 'Nested', 'k', '2');
    expect(await names('Nested', 'k')).to.eql(['c', 'd']);
    await records('del', 'Nested', 'k', '--super', '1');
    expect(await count('Nested', 'k')).to.equal(0);
  });

  it('lists keys, and the rows that meet conditions', async () => {
    const keys = async (...args) => (await records('list', 'Users', '--keys', ...args)).map(({ key }) => key).sort();
    expect(await keys()).to.eql(['ann', 'bob', 'cy']);
    expect(await keys('--where', 'city=Oslo')).to.eql(['ann', 'bob']);
    expect(await keys('--where', 'city=a=b')).to.eql(['cy']);
    expect(await keys('--where', 'city=Oslo', '--where', 'age>=18')).to.eql(['ann']);
    expect(await keys('--where', 'age=9')).to.eql(['bob']);
    expect((await onTerminal('list', 'Events', '--keys')).stdout).to.equal('Key\n---\n-7\n');
    await expectFailure(2, 'expected NAME=VALUE', 'list', 'Users', '--where', 'city');
  });

  it('limits wide rows on a terminal alone, and says so', async () => {
    const plain = db.columnFamily('Plain', ONE);
    const list = async (...args) => {
      const { stdout, stderr } = await onTerminal('list', 'Plain', ...args);
      return [stdout.match(/^wide /gm)?.length, stderr.includes('--columns all')];
    };
    await plain.insert(
      'wide',
      upTo(100).map((n) => [`c${n}`, 'x']),
    );
    expect(await list()).to.eql([100, false]);
    await plain.insert('wide', { d: 'x', e: 'x' });
    expect(await list()).to.eql([100, true]);
    expect(await list('--columns', 'all')).to.eql([102, false]);
    expect(await columns('list', 'Plain')).to.have.length(102);
  });

  it('stores values as they are typed, and takes back what it prints', async () => {
    for (const [type, text, hex] of TYPED) {
      const assume = ['--assume', `key=long,name=int,value=${type}`];
      const stored = async (name) => {
        const column = await db
          .columnFamily('Plain', ONE)
          .getColumn(Buffer.from('000000000000002a', 'hex'), Buffer.from([0, 0, 0, name]));
        return column.value.toString('hex');
      };
      await records('set', 'Plain', '42', '1', text, ...assume);
      expect(await stored(1), `${type} ${text}`).to.equal(hex);
      const { stdout } = await onTerminal('get', 'Plain', '42', '1', '--full', ...assume);
      const printed = /^42 +1 +(?:(\S+) +)?\S+$/m.exec(stdout)?.[1] ?? '';
      await records('set', 'Plain', '42', '2', printed, ...assume);
      expect(await stored(2), `${type} ${printed}`).to.equal(hex);
    }
    await expectFailure(2, 'The value, of type Int32Type', 'set', 'Users', 'ann', 'age', '1.5');
    await expectFailure(2, 'expected JSON', 'set', 'Plain', 'k', 'n', 'word', '--assume', 'value=json');
  });

  it('assumes types only for bytes, and shows in hex what does not fit them', async () => {
    await db.columnFamily('Plain', ONE).insert('doc', { a: '{ "n": 1 }', b: 'no', c: '{"hex":"00"}' });
    const values = (await columns('get', 'Plain', 'doc', '--assume', 'value=json')).map(({ value }) => value);
    expect(values).to.eql([{ n: 1 }, { hex: '6e6f' }, { hex: Buffer.from('{"hex":"00"}').toString('hex') }]);
    await expectFailure(0, '--assume key has no effect', 'get', 'Users', 'ann', '--assume', 'key=long');
    await expectFailure(2, '"lonng" is no type', 'get', 'Plain', 'doc', '--assume', 'key=lonng');
    for (const name of ['["a",1]', '["b",1]', '["b",2]'])
      await records('set', 'Plain', 'c', name, 'x', '--assume', 'name=composite(text,int)');
    expect(
      await names(
        'Plain',
        'c',
        '--start',
        '["b"]',
        '--finish',
        '["b"]',
        '--assume',
        'name=CompositeType(UTF8Type,Int32Type)',
      ),
    ).to.eql([
      ['b', 1],
      ['b', 2],
    ]);
  });

  it('finds a key of bytes whether it is hex or only looks so', async () => {
    await db.columnFamily('Plain', ONE).batchInsert([
      ['0xab', { text: 'x' }],
      [Buffer.from([0xcd]), { bytes: 'x' }],
    ]);
    expect([await names('Plain', '0xab'), await names('Plain', '0xcd')]).to.eql([['text'], ['bytes']]);
    await expectFailure(1, 'no such row', 'get', 'Plain', '0xab', '--hex');
  });

  it('sets a TTL, and deletes a whole row only with --row', async () => {
    const [{ expiresAt }] = await columns('set', 'Events', '1', '["a",1]', 'x', '--ttl', '3600');
    expect(Date.parse(expiresAt) - Date.now()).to.be.within(3_000_000, 3_602_000);
    await records('set', 'Events', '1', '["a",2]', 'x');
    await expectFailure(2, '--row', 'del', 'Events', '1');
    await expectFailure(2, 'takes no names', 'del', 'Events', '1', '["a",1]', '--row');
    expect(await records('del', 'Events', '1', '["a",1]')).to.eql([{ deleted: true }]);
    expect(await names('Events', '1')).to.eql([['a', 2]]);
    await records('del', 'Events', '1', '--row');
    expect(await count('Events', '1')).to.equal(0);
  });

  it('says when newer data hides a change', async () => {
    const future = '9000000000000000';
    await records('set', 'Plain', 'late', 'n', 'old', '--timestamp', future);
    await expectFailure(1, `hidden by a stored value with timestamp ${future}`, 'set', 'Plain', 'late', 'n', 'new');
    await expectFailure(1, 'is newer than this deletion', 'del', 'Plain', 'late', 'n');
    await expectFailure(1, 'is newer than this deletion', 'del', 'Plain', 'late', '--row');
    await records('del', 'Plain', 'late', 'n', '--timestamp', future);
    await expectFailure(1, 'hidden by a newer deletion', 'set', 'Plain', 'late', 'n', 'new');
  });

  it('adds to counters, and shows their totals', async () => {
    const add = async (...args) => (await columns('incr', ...args))[0].value;
    expect([await add('Hits', 'k', 'n'), await add('Hits', 'k', 'n', '-5'), await add('Hits', 'k', 'n', '+10')]).to.eql(
      ['1', '-4', '6'],
    );
    expect(await add('Tallies', 'k', 'n', '3', '--super', 's')).to.equal('3');
    await expectFailure(2, 'whole number', 'incr', 'Hits', 'k', 'n', '1.5');
    await expectFailure(2, 'The amount', 'incr', 'Hits', 'k', 'n', '9223372036854775808');
    await expectFailure(2, 'only incr', 'set', 'Hits', 'k', 'n', '1');
    await expectFailure(2, 'holds no counters', 'incr', 'Users', 'ann', 'age');
    await records('del', 'Hits', 'k', 'n');
    expect(await count('Hits', 'k')).to.equal(0);
  });
}
