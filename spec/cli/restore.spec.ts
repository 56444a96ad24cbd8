import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { exported, fillEveryLayout, recordsIn, upTo } from '../bulk/support.js';
import { uniqueName } from '../support/servers.js';
import { describeRestore } from './restore-behaviour.js';
import { teledamus } from './support.js';

const newUrl = () => `memory://${uniqueName('restore')}/Shop`;

/** An export of one family, as a person might write it. */
function toExport(rows: readonly { key: unknown; columns: object[] }[], key = 'UTF8Type'): string {
  const header = {
    format: 'teledamus-export',
    version: 1,
    family: 'F',
    types: { key, name: 'UTF8Type', value: 'UTF8Type' },
  };
  const end = { end: 'F', rows: rows.length, columns: rows.flatMap(({ columns }) => columns).length };
  return [header, ...rows, end].map((record) => `${JSON.stringify(record)}\n`).join('');
}

const column = (name: string, timestamp: bigint | number = 1, more = {}) => ({
  name,
  value: 'v',
  timestamp: String(timestamp),
  ...more,
});

describeRestore('in memory', newUrl);

describe('import', () => {
  let url: string;
  beforeEach(() => void (url = newUrl()));
  const run = (input: string, ...flags: string[]) => teledamus(['import', url, '--create', ...flags], { input });
  const readStamps = async (): Promise<bigint[]> =>
    recordsIn((await teledamus(['get', url, 'F', 'k'])).stdout)[0].columns.map(({ timestamp }) => BigInt(timestamp));

  it('restamps in another unit only when told which', async () => {
    const input = toExport([
      { key: 'k', columns: [column('a', 1_700_000_000_000), column('b', 1_700_000_000_000_000)] },
    ]);
    const refused = await run(input, '--restamp');
    expect(refused.status).to.equal(2);
    expect(refused.stderr).to.match(/Line 2: column "a" of row "k" .* in milliseconds .*--timestamp-unit milliseconds/);
    const before = BigInt(Date.now());
    expect((await run(input, '--restamp', '--timestamp-unit', 'milliseconds')).status).to.equal(0);
    const [a, b] = await readStamps();
    expect([a >= before && a < before * 2n, b >= before * 1000n]).to.eql([true, true]);
  });

  it('never lowers a timestamp that lies in the future, and leaves out what has expired', async () => {
    const future = BigInt(Date.now() + 86_400_000) * 1000n;
    const columns = [
      column('a', future),
      column('b', 2n ** 63n - 1n),
      column('c', 1, { expiresAt: '2020-01-01T00:00:00Z' }),
    ];
    const { status, stderr } = await run(toExport([{ key: 'k', columns }]), '--restamp', '--only-key', 'k');
    expect([status, await readStamps()]).to.eql([0, [future + 1n, 2n ** 63n - 1n]]);
    expect(stderr).to.contain('lie in the future').and.contain('had expired').and.not.contain('hidden by');
  });

  it('reads keys by their type, and refuses one that the input lacks', async () => {
    const input = toExport(
      [
        ['eu', 1],
        ['eu', 2],
        ['us', 1],
      ].map((key) => ({ key, columns: [column('a')] })),
      'CompositeType(UTF8Type,Int32Type)',
    );
    const { stdout } = await run(input, '--only-key', '["eu", 2]', '--only-key', '{"hex":"000275730000040000000100"}');
    expect(JSON.parse(stdout).families).to.eql([{ family: 'F', rows: 2, columns: 2 }]);
    expect((await teledamus(['get', url, 'F', '["eu",1]'])).status).to.equal(1);
    const { status, stderr } = await run(input, '--only-key', 'eu');
    expect([status, stderr.includes('The input has no row "eu"')]).to.eql([2, true]);
  });

  it('reads back columns in any order, and says how many', async () => {
    const input = toExport(upTo(1_400).map((n) => ({ key: `k${n}`, columns: [column('z'), column('a')] })));
    expect((await run(input, '--table')).stdout).to.contain('read back: 2,004 of 2,800. Hidden by a deletion: 0.');
    expect((await run(input, '--table', '--read-back', 'all')).stdout).to.contain('2,800 of 2,800');
    expect((await run(input, '--table', '--read-back', 'none')).stdout).not.to.contain('read back');
  });

  it('creates nothing in a dry run', async () => {
    const db = await connect(url);
    const { status, stderr } = await run(toExport([{ key: 'k', columns: [column('a')] }]), '--dry-run');
    expect([status, stderr.includes('would be created')]).to.eql([0, true]);
    expect((await db.schema.describeKeyspace()).families).to.eql([]);
  });
});

describe('verify with a file', () => {
  const url = newUrl();
  let folder: string;
  let text: string;
  const save = (name: string, data: string | Buffer) => (writeFileSync(join(folder, name), data), join(folder, name));
  before(async () => {
    folder = temporaryDirectory('verify');
    const db = await connect(url);
    await fillEveryLayout(db);
    text = await exported(db);
  });

  it('finds every layout equal, also from standard input', async () => {
    const { status, stdout } = await teledamus(['verify', '-', url], { input: text });
    expect([status, JSON.parse(stdout).families.length]).to.eql([0, 10]);
  });

  it('refuses a file that is cut off, even behind the chosen family', async () => {
    const cuts = [
      text.slice(0, text.lastIndexOf('{"end"')),
      text.slice(0, text.lastIndexOf('{"format"')),
      gzipSync(text).subarray(0, -4),
      '',
    ];
    for (const cut of cuts) {
      const { status, stdout, stderr } = await teledamus(['verify', save('cut.jsonl', cut), url, '-f', 'Hits']);
      expect([status, stdout, stderr.includes('cut off')]).to.eql([2, '', true]);
    }
  });

  it('does not pass over a family that one side lacks', async () => {
    const path = save('users.jsonl', await exported(await connect(url), { family: 'Users' }));
    const fromKeyspace = await teledamus(['verify', url, path]);
    expect([fromKeyspace.status, JSON.parse(fromKeyspace.stdout).differences.length]).to.eql([1, 9]);
    expect((await teledamus(['verify', path, url])).stderr).to.contain('Only in the target, and not compared');
    const { differences } = JSON.parse((await teledamus(['verify', path, newUrl()])).stdout);
    expect(differences).to.eql([{ family: 'Users', kind: 'missing-family' }]);
    expect((await teledamus(['verify', path, url, '-f', 'Hits'])).status).to.equal(2);
  });

  it('compares timestamps and expiry, under another name too', async () => {
    const other = newUrl();
    const [soon, later] = [1, 2].map((hours) => ({
      expiresAt: new Date(Date.now() + hours * 3_600_000).toISOString(),
    }));
    const input = toExport([{ key: 'k', columns: [column('a', 1), column('b', 1, soon)] }]);
    await teledamus(['import', other, '--create', '--as', 'G'], { input });
    const expired = column('c', 1, { expiresAt: '2020-01-01T00:00:00Z' });
    const path = save('f.jsonl', toExport([{ key: 'k', columns: [expired, column('b', 1, later), column('a', 2)] }]));
    for (const args of [
      [path, other, '-f', 'F', '--as', 'G'],
      [other, path, '-f', 'G', '--as', 'F'],
    ]) {
      const { differences } = JSON.parse((await teledamus(['verify', ...args])).stdout);
      expect(differences.map(({ kind }) => kind)).to.eql(['expiry', 'timestamp']);
    }
  });

  it('refuses flags that need two clusters, and never writes over the file', async () => {
    const path = save('all.jsonl', text);
    for (const args of [[url, '--repair'], [url, '--sample', '5'], [url, '--differences', path], [path]])
      expect((await teledamus(['verify', path, ...args])).status).to.equal(2);
    expect(readFileSync(path, 'utf8')).to.equal(text);
  });
});
