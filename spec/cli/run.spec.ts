import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { findCredentials } from '../../lib/cli/credentials.js';
import { formatProgress } from '../../lib/cli/progress-bar.js';
import { formatTable } from '../../lib/cli/table.js';
import { freePort } from '../../tools/cassandra/index.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { EVERY_LAYOUT, fillEveryLayout, ONE, recordsIn, Users } from '../bulk/support.js';
import { uniqueName } from '../support/servers.js';
import { teledamus } from './support.js';

describe('the teledamus command', () => {
  const newUrl = () => `memory://${uniqueName('cli')}/Shop`;
  const url = newUrl();
  const json = async (...args: string[]) => recordsIn((await teledamus(args)).stdout);
  before(async () => fillEveryLayout(await connect(url)));

  it('has help with examples for every command, and a version', async () => {
    for (const command of [
      'describe',
      'get',
      'list',
      'splits',
      'export',
      'import',
      'copy',
      'verify',
      'upgrade-check',
    ]) {
      const { status, stdout } = await teledamus([command, '--help']);
      expect(stdout).to.match(new RegExp(`Examples:\\n.*teledamus ${command} `, 's'));
      expect(status).to.equal(0);
    }
    expect((await teledamus(['--version'])).stdout).to.match(/^\d+\.\d+\.\d+\n$/);
  });

  it('prints JSON, or on a terminal a table, unless told otherwise', async () => {
    const args = ['get', url, 'Users', 'ann'];
    expect((await json(...args))[0].columns.map(({ name, value }) => [name, value])).to.eql([
      ['age', 41],
      ['city', 'Oslo'],
    ]);
    const asTable = /^Key +Column +Value +Timestamp\n[- ]+\nann {2}age {5}41 {5}\d{16}\n/;
    const withTimes = /^Key +Column +Value +Timestamp\n[- ]+\nann {2}age {5}41 {5}[\d-]{10}T[\d:]{8}\.\d{6}Z\n/;
    expect((await teledamus(args, { terminal: true })).stdout).to.match(withTimes);
    expect((await teledamus([...args, '--table'])).stdout).to.match(asTable);
    expect((await teledamus([...args, '--json'], { terminal: true })).stdout).to.match(/^\{"key":"ann"/);
  });

  it('says that it uses QUORUM, unless given a level or told to be quiet', async () => {
    const notes = async (...flags: string[]) => (await teledamus(['get', url, 'Users', 'ann', ...flags])).stderr;
    expect(await notes()).to.include('QUORUM');
    expect([await notes('--consistency', 'one'), await notes('-q')]).to.eql(['', '']);
  });

  it('takes keys of any type, and gives a wide row whole', async () => {
    expect((await json('get', url, 'Paths', '["eu",1]'))[0].columns).to.have.length(4);
    expect((await json('get', url, 'Events', '1'))[0].columns[0].value).to.equal('1180591620717411303424');
    expect((await json('get', url, 'Tagged', '--hex', '0xff00'))[0].key).to.eql({ hex: 'ff00' });
    expect((await json('get', url, 'Wide', 'wide')).flatMap(({ columns }) => columns)).to.have.length(2_500);
    expect((await json('get', url, 'Wide', 'wide', '--reversed', '--columns', '1'))[0].columns[0].name).to.equal(2_499);
  });

  it('lists rows, and says when it has left some out', async () => {
    const cut = await teledamus(['list', url, 'Events', '--limit', '2', '-q']);
    expect([recordsIn(cut.stdout).length, cut.stderr.includes('--limit all')]).to.eql([2, true]);
    const whole = await teledamus(['list', url, 'Events', '--limit', '3', '-q']);
    expect([recordsIn(whole.stdout).length, whole.stderr]).to.eql([3, '']);
  });

  it('lets no control character of the data reach the terminal', async () => {
    for (const args of [
      ['get', url, 'Wide', '__proto__'],
      ['get', url, 'Wide', '__proto__', '--json'],
      ['export', url],
    ]) {
      const { stdout } = await teledamus(args, { terminal: true });
      expect(stdout.replaceAll('\n', ''))
        .to.include('\\u001b[2J\\u0085é😀')
        .and.not.match(/\p{Cc}/u);
    }
  });

  it('describes a cluster, and a keyspace', async () => {
    expect((await json('describe', url.replace('/Shop', '')))[0].keyspaces).to.include('Shop');
    const [{ families }] = await json('describe', url, '--family', 'Users');
    expect(families[0].declared).to.deep.include({ name: 'city', type: 'UTF8Type', indexed: true });
    expect((await teledamus(['describe', url, '--table'])).stdout).to.match(
      /^Supers +UTF8Type +UTF8Type +LongType +UTF8Type$/m,
    );
  });

  it('prints TypeScript that defines the same families', async () => {
    const { stdout } = await teledamus(['describe', url, '--typescript']);
    const file = join(temporaryDirectory('families'), 'families.mjs');
    writeFileSync(
      file,
      `export default (defineFamily, types) => [${stdout.replace(/^import.*|export const \w+ =/gm, '').replaceAll(';', ',')}]`,
    );
    const essence = ({ name, types, columns, indexes, settings }) =>
      JSON.stringify([name, types, columns, indexes, settings.defaultTtl]);
    expect((await import(file)).default(defineFamily, types).map(essence)).to.eql(EVERY_LAYOUT.map(essence));
    expect(stdout).to.include("export const Users = defineFamily('Users', {\n  key: types.utf8,\n");
  });

  it('exports the splits on its input, and imports the joined parts', async () => {
    const splits = await json('splits', url, '--family', 'Wide', '--rows-per-split', '1');
    expect(splits).to.have.length(3);
    let input = '';
    for (const split of splits) {
      input += (await teledamus(['export', url, '-f', 'Wide', '--splits', '-'], { input: JSON.stringify(split) }))
        .stdout;
    }
    const target = newUrl();
    const { stdout } = await teledamus(['import', target, '--create'], { input });
    expect(JSON.parse(stdout).families).to.eql([{ family: 'Wide', rows: 3, columns: 2_502 }]);
    expect((await teledamus(['verify', url, target, '--family', 'Wide'])).status).to.equal(0);
  });

  it('exports to a gzipped file, which a failed export leaves alone, and imports it', async () => {
    const file = join(temporaryDirectory('export'), 'users.jsonl.gz');
    await teledamus(['export', url, '-f', 'Users', '-o', file]);
    expect((await teledamus(['export', url, '-f', 'Mistyped', '-o', file])).status).to.equal(2);
    expect(gunzipSync(readFileSync(file)).toString()).to.include('Oslo');
    expect((await json('import', newUrl(), file, '--create', '--as', 'People'))[0].families[0].columns).to.equal(2);
  });

  it('shows how much of a file it has imported', async () => {
    const file = join(temporaryDirectory('export'), 'users.jsonl');
    await teledamus(['export', url, '-f', 'Users', '-o', file]);
    const { stderr } = await teledamus(['import', newUrl(), file, '--create'], { terminal: true });
    expect(stderr).to.match(/Users {2}\[#{20}\] 100%/);
  });

  it('warns when it is given no splits, as after a failure earlier in the pipe', async () => {
    const { status, stderr } = await teledamus(['export', url, '-f', 'Wide', '--splits', '-', '-q']);
    expect([status, stderr]).to.eql([0, 'warning: No splits were given, so the export holds no rows\n']);
  });

  it('copies with a progress bar that it erases, and verifies with status 1 for a difference', async () => {
    const target = newUrl();
    const copied = await teledamus(['copy', url, target, '--create'], { terminal: true });
    expect(copied.stdout).to.match(/^Wide +3 +2,502$/m);
    expect(copied.stderr).to.match(/Events {2}\[[#-]{20}\] \d+%/);
    expect(copied.stderr.split('\r\x1b[K').at(-1)).to.match(/^Went through [^\n]+\n$/);
    expect((await teledamus(['verify', url, target])).status).to.equal(0);
    await (await connect(target)).columnFamily(Users, ONE).insert('ann', { age: 42 });
    const { status, stdout } = await teledamus(['verify', url, target, '--table']);
    expect(stdout).to.match(/^Users +ann +age +value$/m);
    expect(status).to.equal(1);
  });

  it('prints the verdicts of an upgrade check, with numbered steps on a terminal', async () => {
    expect((await json('upgrade-check', url))[0].families[0]).to.include.keys('name', 'layout', 'verdict', 'steps');
    expect((await teledamus(['upgrade-check', url, '--table'])).stdout).to.match(/^SuperHits: copy\n.*\n {2}1\. /m);
  });

  it('tells kinds of failure apart by its status, with one line and no password', async () => {
    const closed = `thrift://app:hunter2@127.0.0.1:${await freePort()}/Shop`;
    const cases: [number, string, ...string[]][] = [
      [1, 'no such row', 'get', url, 'Users', 'nobody'],
      [2, 'LongType', 'get', url, 'Events', 'one'],
      [2, 'UNKNOWN_FAMILY', 'list', url, 'Nothing'],
      [2, 'whole number', 'list', url, 'Users', '--limit', '-1'],
      [2, 'unknown command', closed],
      [2, 'app:***@', 'import', 'swapped.jsonl', closed],
      [2, 'app:***', 'list', url, closed.replace('hunter2', 'hunter2'.repeat(30))],
      [2, 'The target names no keyspace', 'copy', url, 'memory://none'],
      [3, 'The source: ', 'verify', closed, url],
      [2, 'no such file', 'import', url, 'no-such-file.jsonl'],
      [2, 'empty', 'import', url],
      [3, 'NO_HOST_AVAILABLE', 'describe', closed],
    ];
    for (const [expected, words, ...args] of cases) {
      const { status, stdout, stderr } = await teledamus(args);
      expect(stderr)
        .to.include(words)
        .and.not.match(/hunter2|\n +at /);
      expect([status, stdout], words).to.eql([expected, '']);
    }
  });

  it("takes a password from the environment: the URL's first, then its side's", () => {
    const env = { TELEDAMUS_USERNAME: 'ops', TELEDAMUS_PASSWORD: 'both', TELEDAMUS_TO_PASSWORD: 'new' };
    expect(findCredentials('thrift://a%40b@host/Shop', env, 'FROM')).to.eql({ username: 'a@b', password: 'both' });
    expect(findCredentials('cql://host:9042/Shop', env, 'TO')).to.eql({ username: 'ops', password: 'new' });
    expect(findCredentials('thrift://app:own@host/Shop', env)).to.equal(undefined);
  });

  it('works out the rate and the time left from this run alone', () => {
    const first = { family: 'Sales', rows: 0, columns: 0, fraction: 0.4 };
    const now = { family: 'Sales', rows: 1_200, columns: 60_000, fraction: 0.5 };
    expect(formatProgress(now, first, 30)).to.match(
      /^Sales {2}\[#{10}-{10}\] 50% {2}1,200 rows {2}2,000 columns\/s {2}2m 3[01]s left$/,
    );
  });

  it('aligns tables by the width of characters on a screen', () => {
    expect(
      formatTable(
        ['A', 'B'],
        [
          ['日本', '1'],
          ['e\u0301', '2'],
        ],
      ),
    ).to.equal('A     B\n----  -\n日本  1\ne\u0301     2\n');
  });
});
