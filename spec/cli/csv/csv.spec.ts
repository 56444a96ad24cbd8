import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { ONE } from '../../bulk/support.js';
import { uniqueName } from '../../support/servers.js';
import { teledamus } from '../support.js';

const { utf8, int } = types;
const FAMILIES = [
  defineFamily('Users', {
    key: utf8,
    name: utf8,
    value: utf8,
    columns: { age: int, born: types.date },
    declareColumns: true,
  }),
  defineFamily('Blobs', { key: types.bytes, name: types.bytes, value: types.bytes }),
  defineFamily('Hits', { key: utf8, name: utf8, value: types.counter }),
  defineFamily('Wide', { key: utf8, name: int, value: utf8 }),
];

describe('CSV', () => {
  const folder = temporaryDirectory('csv');
  const rejects = join(folder, 'rejects.csv');
  let url: string;
  let db;
  async function openStore() {
    await db?.close();
    url = `memory://${uniqueName('csv')}/Shop`;
    db = await connect(url);
    for (const family of FAMILIES) await db.schema.createFamily(family);
  }
  beforeEach(openStore);
  const load = (input, flags = '-f Users --key id') => teledamus(['import', url, '-q', ...flags.split(' ')], { input });
  const dump = async (flags = '-f Users') => (await teledamus(['export', url, '--csv', ...flags.split(' ')])).stdout;
  const getUser = async (key) => ({ ...(await db.columnFamily('Users', ONE).get(key)).toObject() });

  it('takes a date alone as midnight in UTC and says so once, unless a zone is given', async () => {
    const importDates = async (flags = '') => {
      const { stderr } = await load(
        'id,at\na,2026-03-04\nb,5 March 2026\n',
        `-f Blobs --key id --assume value=timestamp${flags}`,
      );
      const { rawValue } = await db.columnFamily('Blobs', ONE).getColumn('a', 'at');
      return [Number(rawValue.readBigInt64BE()), stderr.split('midnight in UTC').length - 1];
    };
    expect(await importDates()).to.eql([Date.UTC(2026, 2, 4), 1]);
    expect(await importDates(' --time-zone Europe/Berlin')).to.eql([Date.UTC(2026, 2, 3, 23), 0]);
  });

  const CLEAN = 'id,name,age\nann,"Zoë €, ""Z""",31\nbob,,-4\n';
  const SEMICOLONS = 'id;name;age\nann;"Zoë €, ""Z""";31\nbob;;-4\n';
  const SAVED = {
    'as it should be': CLEAN,
    'with semicolons': SEMICOLONS,
    'with tabs': SEMICOLONS.replaceAll(';', '\t'),
    'with a byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'with CR alone, and no last line end': CLEAN.trim().replaceAll('\n', '\r'),
    'with empty rows': `\n,,\n${CLEAN.replaceAll('\n', '\n,,\n  \n')}`,
    'under a title': `Users, by id\n"Of\nApril";;\n\n${SEMICOLONS}`,
    'with sep=': `sep=|\n${SEMICOLONS.replaceAll(';', '|')}`,
    'with another case and spaces in the headings': CLEAN.replace('id,name,age', ' ID ,name , AGE'),
    'with spaces around numbers': CLEAN.replace('31', ' 31 '),
    'with a space after each comma': 'id, name, age\nann, "Zoë €, ""Z""", 31\nbob, , -4\n',
    'with trailing empty columns': CLEAN.replaceAll('\n', ',,\n'),
    'with every field in quotes': '"id","name","age"\n"ann","Zoë €, ""Z""","31"\n"bob","","-4"\n',
    'joined to itself': `${CLEAN}\ufeff${CLEAN}`,
    gzipped: gzipSync(CLEAN),
  };
  async function expectClean({ status, stderr }) {
    expect(status, stderr).to.equal(0);
    expect([await getUser('ann'), await getUser('bob')]).to.eql([{ name: 'Zoë €, "Z"', age: 31 }, { age: -4 }]);
    expect(await getUser('id')).to.eql({});
  }
  for (const [how, input] of Object.entries(SAVED))
    it(`reads a file ${how}`, async () => expectClean(await load(input)));

  for (const [encoding, input] of [
    ['utf-16le', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
  ] as const) {
    it(`reads ${encoding} only when it is told to`, async () => {
      const { status, stderr } = await load(input);
      expect([status, stderr.includes('not valid utf-8'), stderr.includes('--encoding')]).to.eql([2, true, true]);
      await expectClean(await load(input, `-f Users --key id --encoding ${encoding}`));
    });
  }

  it('keeps line breaks and quotes in text, and counts the lines of the file', async () => {
    const { status, stderr } = await load(
      'Title\r\nid,name,born\r\na,"1\r\n2",\r\n\r\nb,5" nail,\r\nc,x,03/04/2026\r\n',
    );
    expect([await getUser('a'), await getUser('b')]).to.eql([{ name: '1\r\n2' }, { name: '5" nail' }]);
    expect(status).to.equal(2);
    expect(stderr).to.match(/Line 7, column "born" \(date\): "03\/04\/2026" is ambiguous.*--date-order dmy/);
  });

  it('reads a file that is longer than the part in which the headings are sought', async () => {
    const text = '😀'.repeat(150_000);
    await load(`id,name\n${[...'abcde'].map((key) => `${key},${text}\n`).join('')}`);
    for (const key of 'ade') expect((await getUser(key)).name === text).to.equal(true);
  });

  it('names the cause when a file or a flag cannot be used', async () => {
    const cases = [
      ['', '', 'is empty'],
      ['mail,name\na,b\n', '', 'Line 1 has "mail", "name"'],
      ['id|name\na|b\n', '', '--delimiter'],
      ['id,a;id\n', '', '--delimiter chooses'],
      ['id,name,name\n', '', 'heading "name" twice'],
      ['id,name\na,"b\nc,d\n', '', 'Line 2 has a quote that is not closed'],
      ['id,name\na,"b\nc,"d"\n', '', 'Line 2 has a quote that is not closed'],
      ['id,name\na,"b \\"c\\" d"\n', '', 'Line 2 has text after a closing quote'],
      ['id,name\na,b,c\n', '', 'Line 2 has a value in field 3'],
      ['id,name\n,b\n', '', 'the key is empty'],
      [`id,name\na,${'x'.repeat(99)}\n`, ' --max-line-bytes 50', 'Line 2 is longer'],
      [`id,name\na${','.repeat(30_000)}`, ' --max-line-bytes 50', 'Line 2 is longer'],
      [CLEAN, ' --checkpoint c.json', '--checkpoint does not go with CSV'],
      ['id,age\na,N/A\n', '', '--null'],
      [CLEAN, ' -f Wide', 'one family'],
      [CLEAN, ' --time-zone CST', 'Europe/Berlin'],
      [CLEAN, ' --only-key eve', 'no row "eve"'],
    ];
    for (const [input, flags, message] of cases) {
      const { status, stderr } = await load(input, `-f Users --key id${flags}`);
      expect(stderr).to.include(message);
      expect(status, message).to.equal(2);
    }
    expect(await dump()).to.equal('key\n');
  });

  it('takes back the file of a family without rows', async () => {
    const { status, stdout } = await load(await dump(), '-f Users --csv');
    expect([status, JSON.parse(stdout).families[0].rows]).to.eql([0, 0]);
  });

  it('warns of what is no error, but may be a mistake', async () => {
    const { stdout } = await load('id,Age,name\na,1\nEnd\n b,2,\nTotal,3,\n');
    expect(JSON.parse(stdout).warnings.join()).to.match(
      /"Age" is taken as.*fewer fields.*line 2.*no value.*line 3.*spaces.*line 4.*totals.*line 5/,
    );
  });

  it('puts bad lines into a file that can be mended and imported', async () => {
    const input = 'Title\nid;name;age\nann;=1+1;1,000\nbob;Bob;2\neve;"a\nb";-x\n';
    const first = await load(input, `-f Users --key id --rejects ${rejects}`);
    expect([first.status, JSON.parse(first.stdout)]).to.eql([
      1,
      { families: [{ family: 'Users', rows: 1, columns: 2 }], warnings: [], rejected: 2 },
    ]);
    const saved = readFileSync(rejects, 'utf8');
    expect(saved).to.match(/^#rejected;id;name;age\n"Line 3, .*--decimal.*";ann;'=1\+1;"1,000"\n"Line 5, .*;'-x\n$/s);

    const again = await load(saved.replace(";'-x", ';3'), `-f Users --key id --decimal point --rejects ${rejects}`);
    expect([again.status, readFileSync(rejects, 'utf8')]).to.eql([0, '#rejected;id;name;age\n']);
    expect([await getUser('ann'), await getUser('eve')]).to.eql([
      { name: '=1+1', age: 1000 },
      { name: 'a\nb', age: 3 },
    ]);
  });

  it('does not put the rejects in place of the input', async () => {
    writeFileSync(rejects, CLEAN);
    expect((await load('', `${rejects} -f Users --key id --rejects ${rejects}`)).status).to.equal(2);
    expect(readFileSync(rejects, 'utf8')).to.equal(CLEAN);
  });

  it('checks every line and writes none in a dry run', async () => {
    const { status, stdout } = await load(`${CLEAN}eve,,x\nida,,y\n`, '-f Users --key id --dry-run');
    expect([status, JSON.parse(stdout).rejected, await dump()]).to.eql([1, 2, 'key\n']);
  });

  it('takes --only-key, --null and --ttl, and lets the later line win', async () => {
    await load('id,name,age\nann,Z,NULL\nbob,B,x\nann,A,\n', '-f Users --key id --only-key ann --null NULL --ttl 500');
    expect(await dump()).to.equal('key,name\nann,A\n');
    expect([...(await db.columnFamily('Users', ONE).get('ann'))][0].ttl).to.equal(500);
  });

  it('reads cells under any headings, or none, and sets counters', async () => {
    const inputs = [
      ['Value,Key,Name\n5,home,mon\n-2,home,tue\n', ''],
      ['page,day,hits\nhome,mon,5\nhome,tue,-2\n', ' --key page'],
      ['home;mon;5\nhome;tue;-2\n', ' --no-headings'],
    ];
    for (const [input, flags] of inputs) {
      const { stdout } = await load(input, `-f Hits --layout cells${flags}`);
      expect(JSON.parse(stdout).families).to.eql([{ family: 'Hits', rows: 1, columns: 2 }]);
      expect(await dump('-f Hits')).to.equal('key,mon,tue\nhome,5,-2\n');
    }
  });

  it('uses the assumed types, also for a family that it creates', async () => {
    const assume = '--assume key=long,name=utf8,value=json';
    const csv = 'key,doc\n258,"{""a"": 1}"\n';
    await load(csv, `-f Blobs --csv ${assume}`);
    expect(await dump('-f Blobs')).to.equal(csv.replace('258', '0x0000000000000102'));
    expect(await dump(`-f Blobs ${assume}`)).to.equal(csv);
    expect((await load('key,doc\n1,{\n', `-f Blobs --csv ${assume}`)).stderr).to.include('no JSON');
    await load('key,1\n2,x\n', '-f New --csv --create --assume key=int,name=long');
    expect((await db.columnFamily('New', ONE).get(2)).get(1n)).to.equal('x');
  });

  it('writes awkward names and values so that they come back', async () => {
    const columns = { key: '', Key: ' ', ' x': '=1+1', '#rejected': 'a;b', '=n': '"\r\n', "'": "'" };
    await db.columnFamily('Users', ONE).insert('@a', columns);
    await db.columnFamily('Users', ONE).insert('key', { NAME: 'a', AGE: 'b' });
    const [rows, cells] = [await dump(), await dump('-f Users --layout cells')];
    expect(rows.split('\n')[0]).to.equal("key,'0x2078,'0x2372656a6563746564,'','=n,'0x414745,Key,NAME,'0x6b6579");
    for (const [input, layout] of [
      [rows, 'rows'],
      [cells, 'cells'],
    ]) {
      await openStore();
      await load(input, `-f Users --layout ${layout}`);
      expect([await getUser('@a'), await getUser('key')], layout).to.eql([columns, { NAME: 'a', AGE: 'b' }]);
    }
  });

  it('joins the pieces of a wide row, and asks for cells where there are too many names', async () => {
    const insert = (width) =>
      db.columnFamily('Wide', ONE).insert(
        'w',
        Array.from({ length: width }, (_, at) => [at, 'v']),
      );
    await insert(12);
    expect(await dump('-f Wide --column-page-size 5')).to.equal(`key,0,1,2,3,4,5,6,7,8,9,10,11\nw${',v'.repeat(12)}\n`);
    await insert(16_384);
    const { status, stdout, stderr } = await teledamus(['export', url, '--csv', '-f', 'Wide']);
    expect([status, stdout, stderr.includes('--layout cells')]).to.eql([2, '', true]);
    const output = join(folder, 'wide.csv.gz');
    await dump(`-f Wide --layout cells -o ${output}`);
    expect(gunzipSync(readFileSync(output)).toString().split('\n')).to.have.length(16_386);
  });

  it('lists rows, and says when there are more', async () => {
    await load(CLEAN);
    const list = (...flags) => teledamus(['list', url, 'Users', '--csv', ...flags]);
    expect((await list('--where', 'age=-4')).stdout).to.equal('key,age\nbob,-4\n');
    const { stdout, stderr } = await list('--keys', '--limit', '1');
    expect(stdout).to.match(/^key\n(ann|bob)\n$/);
    expect(stderr).to.include('more rows');
  });
});
