import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { ONE, recordsIn } from '../bulk/support.js';
import { uniqueName } from '../support/servers.js';
import { teledamus } from './support.js';

describe("the command's arguments", () => {
  const NAMES = ['Alpha', 'Beta', 'Gamma'];
  const newUrl = () => `memory://${uniqueName('arguments')}/Shop`;
  const url = newUrl();
  const listFamilies = ({ stdout }) => JSON.parse(stdout).families.map((each) => each.family ?? each.name);
  before(async () => {
    const db = await connect(url);
    for (const name of NAMES) {
      await db.schema.createFamily(defineFamily(name, { key: types.utf8, name: types.utf8, value: types.utf8 }));
      await db.columnFamily(name, ONE).insert('k', { n: name });
    }
  });

  it('take every family that is named, in each command', async () => {
    const both = ['-f', 'Alpha', '--family', 'Beta', '-f', 'Alpha'];
    const target = newUrl();
    expect(listFamilies(await teledamus(['describe', url, ...both]))).to.eql(['Alpha', 'Beta']);
    expect(listFamilies(await teledamus(['copy', url, target, '--create', ...both]))).to.eql(['Alpha', 'Beta']);
    await (await connect(target)).columnFamily('Alpha', ONE).insert('k', { n: 'changed' });
    const verified = await teledamus(['verify', url, target, ...both]);
    expect([verified.status, listFamilies(verified)]).to.eql([1, ['Alpha', 'Beta']]);

    const part = (await teledamus(['export', url, ...both])).stdout;
    expect(recordsIn(part).flatMap(({ end }) => end ?? [])).to.eql(['Alpha', 'Beta']);
    const input = (await teledamus(['export', url])).stdout;
    expect(listFamilies(await teledamus(['import', newUrl(), '--create', ...both], { input }))).to.eql([
      'Alpha',
      'Beta',
    ]);
    const lacking = await teledamus(['import', newUrl(), '--create', '-f', 'Alpha', '-f', 'Gamma'], { input: part });
    expect([lacking.status, lacking.stderr.includes('no family "Gamma"')]).to.eql([2, true]);
  });

  it('leave out every family that is excluded', async () => {
    const copied = await teledamus(['copy', url, newUrl(), '--create', '--exclude', 'Alpha', '--exclude', 'Gamma']);
    expect(listFamilies(copied)).to.eql(['Beta']);
  });

  it('gather the files of splits and the datacenters', async () => {
    const folder = temporaryDirectory('splits');
    const bounds = [
      ['-9223372036854775808', '0'],
      ['0', '-9223372036854775808'],
    ];
    const flags = bounds.flatMap(([startToken, endToken], index) => {
      writeFileSync(join(folder, `${index}`), JSON.stringify({ startToken, endToken }));
      return ['--splits', join(folder, `${index}`)];
    });
    for (const order of [flags, [...flags.slice(2), ...flags.slice(0, 2)]]) {
      expect(recordsIn((await teledamus(['export', url, '-f', 'Alpha', ...order])).stdout).at(-1).rows).to.equal(1);
    }
    const twice = ['--replication', 'datacenter1=1', '--replication', 'west=2'];
    const target = newUrl();
    await (await connect(target)).schema.alterKeyspace('Shop', { replication: { datacenter1: 1, west: 2 } });
    expect((await teledamus(['copy', url, target, '--create', '-c', 'ONE', ...twice])).stderr).to.equal('');
  });

  it("get advice in the command's words, not the library's", async () => {
    const backwards = await teledamus(['get', url, 'Alpha', '1', '--start', '9', '--finish', '1']);
    expect(backwards.stderr).to.include('to go backwards, use get --reversed');
    const forwards = await teledamus(['get', url, 'Alpha', '1', '--start', '1', '--finish', '9', '--reversed']);
    expect(forwards.stderr).to.include('with --reversed, --start is the high end');
    const use = await teledamus(['cql', url, 'USE other']);
    expect(use.stderr).to.include('name the keyspace in the URL instead');
  });

  it('are not passed over when they name nothing to delete, or a layout for keys', async () => {
    const typo = await teledamus(['del', url, 'Alpha', '987654', '--row']);
    expect([typo.status, typo.stderr.includes('No such row was there')]).to.eql([0, true]);
    const keys = await teledamus(['list', url, 'Alpha', '--keys', '--layout', 'cells']);
    expect([keys.status, keys.stderr.includes('cannot be used with')]).to.eql([2, true]);
  });

  it('may leave out the level, which is then announced once', async () => {
    for (const args of [
      ['get', url, 'Alpha', '1'],
      ['list', url, 'Alpha'],
    ])
      expect((await teledamus(args)).stderr.match(/Using consistency/g), args[0]).to.have.length(1);
  });

  it('refuse two values for any flag that takes one', async () => {
    const commands = {
      describe: [url],
      get: [url, 'Alpha', 'k'],
      list: [url, 'Alpha'],
      splits: [url],
      export: [url],
      import: [url],
      copy: [url, url],
      verify: [url, url],
      'upgrade-check': [url],
    };
    const values = { level: ['ONE', 'ALL'], unit: ['seconds', 'milliseconds'], amount: ['none', 'all'] };
    const csvValues = {
      '--layout': ['rows', 'cells'],
      '--encoding': ['utf-8', 'utf-16le'],
      '--decimal': ['point', 'comma'],
      '--date-order': ['dmy', 'mdy'],
      '--first-year': ['1950', '2000'],
      '--time-zone': ['UTC', '+01:00'],
    };
    let checked = 0;
    for (const [command, args] of Object.entries(commands)) {
      const { stdout: help } = await teledamus([command, '--help']);
      for (const [, flag, kind] of help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+) <(\w+)/gm)) {
        if (
          ['--exclude', '--splits', '--where', '--select', '--assume', '--only-key'].includes(flag) ||
          (flag === '--family' && command !== 'splits')
        )
          continue;
        const [first, second] = csvValues[flag] ?? values[kind] ?? ['1', '2'];
        const { status, stderr } = await teledamus([command, ...args, flag, first, flag, second]);
        expect([status, /takes only one|one factor/.test(stderr)], `${command} ${flag}`).to.eql([2, true]);
        checked++;
      }
    }
    expect(checked).to.be.above(50);
    expect((await teledamus(['list', url, 'Alpha', '-c', 'one', '-c', 'ONE', '--limit', '5'])).status).to.equal(0);
  });

  it('refuse what would otherwise be dropped', async () => {
    const cases = [
      ['too many arguments', 'count', url, 'Alpha', 'k', 'n'],
      ['given twice', 'list', url, 'Alpha', '--assume', 'key=long', '--assume', 'key=int'],
      ['too many arguments', 'import', url, 'a.jsonl', 'b.jsonl'],
      ['just one', 'copy', url, newUrl(), '-f', 'Alpha', '-f', 'Beta', '--as', 'One'],
      ['just one', 'import', url, '-f', 'Alpha', '-f', 'Beta', '--as', 'One'],
      ['cannot be used with', 'export', url, '-f', 'Alpha', '--exclude', 'Beta'],
      ['no family or table "alpha"', 'export', url, '--exclude', 'alpha'],
      ['one for each datacenter', 'copy', url, newUrl(), '--create', '--replication', 'east=3,east=2'],
      ['one for each datacenter', 'copy', url, newUrl(), '--create', '--replication', 'east=3=2'],
      ['twice', 'describe', `${url}?timeout=1000&timeout=2000`],
      ['another in its query', 'describe', `${url}?keyspace=Other`],
    ];
    for (const [words, ...args] of cases) {
      const { status, stderr } = await teledamus(args);
      expect(stderr).to.include(words);
      expect(status, words).to.equal(2);
    }
  });

  it('warn of a flag that has no effect', async () => {
    const cases = [
      ['--consistency', 'describe', url, '-c', 'ALL'],
      ['--consistency', 'splits', url, '-f', 'Alpha', '-c', 'ALL'],
      ['--json', 'describe', url, '--typescript', '--json'],
      ['--table', 'export', url, '--table'],
      ['--rows-per-split', 'export', url, '--splits', '-', '--rows-per-split', '5'],
      ['--replication', 'copy', url, newUrl(), '--create', '--replication', '3'],
    ];
    for (const [flag, ...args] of cases) {
      const { status, stderr } = await teledamus(args);
      expect(stderr).to.match(new RegExp(`^warning: .*${flag}\\)? has no effect`, 'm'));
      expect(status).to.equal(0);
    }
  });

  it('never lead an export to replace its own input, or a backup with nothing', async () => {
    const folder = temporaryDirectory('export');
    const file = join(folder, 'file');
    const content = '{"startToken":"0","endToken":"0"}\n';
    writeFileSync(file, content);
    for (const [words, ...flags] of [
      ['the same file', '--splits', join(folder, '.', 'file')],
      ['No splits were given', '--splits', '-'],
      ['is unchanged', '-f', 'Alpha', '-f', 'Mistyped'],
    ]) {
      const { status, stderr } = await teledamus(['export', url, '-o', file, ...flags]);
      expect(stderr).to.include(words);
      expect([status, readFileSync(file, 'utf8'), readdirSync(folder)]).to.eql([2, content, ['file']]);
    }
  });
});
