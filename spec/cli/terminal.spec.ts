import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import stringWidth from 'string-width';
import { connect, defineFamily, types } from 'teledamus';
import { escapeControls } from '../../lib/bulk/common/json.js';
import { listSettings } from '../../lib/cli/commands/describe-settings.js';
import { JobSummary } from '../../lib/cli/job-summary.js';
import { formatProgress, ProgressBar } from '../../lib/cli/progress-bar.js';
import { PLAIN } from '../../lib/cli/style.js';
import { formatTable } from '../../lib/cli/table.js';
import { fitText } from '../../lib/cli/text-width.js';
import { formatTimestamp } from '../../lib/cli/units.js';
import { ONE } from '../bulk/support.js';
import { uniqueName } from '../support/servers.js';
import { teledamus } from './support.js';

const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, settings: { comment: 'Hi\x1b[2J' } });
const LETTER = `Dear Ann,\x1b[2J ${'é'.repeat(600)}`;
const TIMESTAMP = 1_772_600_767_000_456n;
const COLOUR = { terminal: true, env: { TERM: 'xterm-256color' } };

describe('the command on a terminal', () => {
  const newUrl = () => `memory://${uniqueName('terminal')}/Shop`;
  const url = newUrl();
  const get = ['get', url, 'Notes', 'ann'];

  before(async () => {
    const db = await connect(url);
    await db.schema.createFamily(Notes);
    const notes = db.columnFamily(Notes, ONE);
    await notes.insert(
      'ann',
      { letter: Buffer.from(LETTER), photo: Buffer.alloc(10e6, 0xff) },
      { timestamp: TIMESTAMP },
    );
    await notes.insert('ann', { stamp: Buffer.from('in ms') }, { timestamp: TIMESTAMP / 1000n });
    await notes.insert('bob', { letter: Buffer.from('é'.repeat(600)) }, { timestamp: TIMESTAMP });
  });

  it('cuts long values to the screen with their stored size, and shows microseconds as times', async () => {
    expect((await teledamus(get, { terminal: true })).stdout.split('\n')).to.eql([
      'Key  Column  Value                                   Timestamp',
      '---  ------  --------------------------------------  ---------------------------',
      'ann  letter  0x4465617220416e6e2c1b5b324a… (1.2 kB)  2026-03-04T05:06:07.000456Z',
      'ann  photo   0xfffffffffffffffffffffffff… (10.0 MB)  2026-03-04T05:06:07.000456Z',
      'ann  stamp   in ms                                   1772600767000',
      '',
    ]);
  });

  it('cuts nothing with --full, in JSON or for a pipe', async () => {
    const bob = ['get', url, 'Notes', 'bob'];
    const whole = 'é'.repeat(600);
    expect((await teledamus(bob, { terminal: true })).stdout).to.include('éé… (1.2 kB)');
    expect((await teledamus([...bob, '--full'], { terminal: true })).stdout).to.include(`${whole}  2026-`);
    expect((await teledamus([...bob, '--json'], COLOUR)).stdout).to.equal((await teledamus(bob)).stdout);
    const piped = await teledamus([...bob, '--table'], { env: { ...COLOUR.env, FORCE_COLOR: '1' } });
    expect(piped.stdout).to.equal(
      `Key  Column  ${'Value'.padEnd(48)}  Timestamp\n---  ------  ${'-'.repeat(48)}  ${'-'.repeat(16)}\n` +
        `bob  letter  ${whole}  ${TIMESTAMP}\n`,
    );
  });

  it('adds colour and nothing else, unless the environment forbids it', async () => {
    const plain = (await teledamus(get, { terminal: true })).stdout;
    const coloured = (await teledamus(get, COLOUR)).stdout;
    expect(coloured).to.include('\x1b[1mKey\x1b[22m').and.include('\x1b[36m0xff');
    expect(stripVTControlCharacters(coloured)).to.equal(plain);
    for (const env of [{ ...COLOUR.env, NO_COLOR: '1' }, { TERM: 'dumb' }])
      expect((await teledamus(get, { terminal: true, env })).stdout).to.equal(plain);
    expect((await teledamus(['list', url, 'Nothing'], COLOUR)).stderr).to.include('\x1b[31merror:\x1b[39m ');
  });

  it('ends each job with a summary, but not for a log, under --quiet or after a failure', async () => {
    const target = newUrl();
    const input = (await teledamus(['export', url])).stdout;
    for (const job of [
      ['export', url, '--full'],
      ['import', newUrl(), '--create'],
      ['copy', url, target, '--create'],
      ['verify', url, target],
    ]) {
      const { stderr } = await teledamus(job, { input, terminal: true });
      expect(stderr, job[0]).to.match(/Went through 2 rows and 4 columns in [\d.]+s \([\d,]+ columns\/s\)\.\n$/);
    }
    for (const { stderr } of [
      await teledamus(['verify', url, target]),
      await teledamus(['verify', url, target, '--quiet'], { terminal: true }),
      await teledamus(['export', url, '--family', 'Nothing'], { terminal: true }),
      await teledamus(get, { terminal: true }),
    ])
      expect(stderr).not.to.include('Went through');
  });

  it('sums up all families, and counts a family that is read twice once', () => {
    const summary = new JobSummary();
    for (const [family, rows, columns] of [
      ['A', 1, 9_000],
      ['A', 1, 1_000],
      ['B', 2, 3_000],
    ] as const)
      summary.add({ family, rows, columns, fraction: undefined });
    expect(summary.format(120)).to.equal('3 rows and 12,000 columns in 2m 0s (100 columns/s)');
  });

  it('shows progress within a wide row, on a screen of any width', () => {
    const first = { family: 'Sales', rows: 1, columns: 1_000, fraction: 0.5 };
    const show = (room: number) => formatProgress({ ...first, columns: 61_000 }, first, 30, room);
    expect([79, 60, 40, 21].map(show)).to.eql([
      'Sales  [##########----------] 50%  1 row  61,000 columns  2,000 columns/s',
      'Sales  [##########----------] 50%  1 row  61,000 columns',
      'Sales  50%  1 row  61,000 columns',
      '1 row  61,000 columns',
    ]);
  });

  it('promises no time left while it is within one row', async () => {
    const stream = Object.assign(new PassThrough(), { isTTY: true, columns: 120 });
    const bar = new ProgressBar(stream);
    const draw = async (rows: number, columns: number, fraction: number) => {
      // The bar redraws ten times a second at most.
      await sleep(120);
      bar.update({ family: 'Sales', rows, columns, fraction });
      return String(stream.read());
    };
    await draw(1, 10, 0.1);
    expect(await draw(2, 1_000, 0.5)).to.match(/ 1,000 columns .* left$/);
    expect(await draw(2, 2_000, 0.5)).to.match(/ 2,000 columns .* columns\/s$/);
  });

  it('counts on when verify turns to the second side, and anew for the next family', async () => {
    const stream = Object.assign(new PassThrough(), { isTTY: true, columns: 120 });
    const bar = new ProgressBar(stream);
    const drawn = [];
    for (const [family, rows, fraction] of [
      ['A', 100, 0.1],
      ['A', 500, 0.5],
      ['A', 100, 0.6],
      ['A', 500, 1],
      ['B', 20, 0.1],
    ] as const) {
      await sleep(120);
      bar.update({ family, rows, columns: rows * 2, fraction });
      drawn.push(/[\d,]+ rows +[\d,]+ columns/.exec(String(stream.read()))[0]);
    }
    expect(drawn).to.eql([
      '100 rows  200 columns',
      '500 rows  1,000 columns',
      '600 rows  1,200 columns',
      '1,000 rows  2,000 columns',
      '20 rows  40 columns',
    ]);
  });

  it('tells what copy --schema-only has created, and keeps the counts for JSON', async () => {
    const args = ['copy', url, newUrl(), '--create', '--schema-only'];
    const heading = 'Family  In the target\n------  -------------\n';
    const first = await teledamus(args, { terminal: true });
    expect(first.stdout).to.equal(`${heading}Notes   created\n`);
    expect(first.stderr).not.to.include('Went through');
    expect((await teledamus(args, { terminal: true })).stdout).to.equal(`${heading}Notes   already there\n`);
    const renamed = await teledamus([...args, '--family', 'Notes', '--as', 'Memos'], { terminal: true });
    expect(renamed.stdout).to.equal(`${heading}Memos   created\n`);
    expect((await teledamus(args)).stdout).to.equal(
      '{"families":[{"family":"Notes","rows":0,"columns":0}],"warnings":[]}\n',
    );
  });

  it('lists in the help of serve only the common flags that mean something there', async () => {
    const { stdout } = await teledamus(['serve', '--help']);
    expect(stdout).not.to.match(/--(consistency|timeout|full)\b/);
    expect(stdout).to.match(/--table +print the address/);
    expect(stdout).to.match(/--listen <host\[:port\]> +where to take/);
    expect((await teledamus(['copy', '--help'])).stdout).to.match(/--consistency[^]*--table +print tables[^]*--full/);
  });

  it("describes a family's settings, and lists those of all families once", async () => {
    expect((await teledamus(['describe', url], { terminal: true })).stdout).to.match(
      /^Notes +comment +Hi\\u001b\[2J$/m,
    );
    const shared = { gcGraceSeconds: 0, comment: '', caching: { keys: 'all', rows: 10 } } as const;
    const compaction = { class: 'org.apache.cassandra.db.compaction.LeveledCompactionStrategy', options: { a: '1' } };
    expect(
      listSettings([
        { name: 'A', settings: { ...shared, defaultTtl: 0, compression: false, compaction } },
        { name: 'B', settings: { ...shared, defaultTtl: 3_600, compression: { class: 'my.Zip', chunkLengthKb: 4 } } },
      ]).map((line) => line.join('|')),
    ).to.have.members([
      '(all)|gcGraceSeconds|0',
      '(all)|caching|keys all, rows 10',
      'A|defaultTtl|none',
      'A|compression|none',
      'A|compaction|LeveledCompactionStrategy, a 1',
      'B|defaultTtl|3,600 s',
      'B|compression|my.Zip, chunks of 4 KiB',
    ]);
  });
});

describe('the cells of a table', () => {
  const CHARACTERS = [
    'a',
    ' ',
    'é',
    'e\u0301',
    '日',
    '😀',
    '👍🏽',
    '🇳🇴',
    '❤️',
    '1️⃣',
    'कि',
    'ल्ली',
    'น้ำ',
    '\u1112\u1161\u11ab',
  ];
  const CONTROLS = ['\x1b', '\n', '\u009b', '\u202e'];
  const characters = fc.array(fc.constantFrom(...CHARACTERS, ...CONTROLS), { maxLength: 60, size: 'max' });
  const screen = (width: number) => ({ ...PLAIN, isTerminal: true, width });

  it('are cut after the last whole character or escape that fits', () => {
    const check = (parts: string[], room: number) => {
      let width = 0;
      const fitting = parts.map(escapeControls).filter((part) => (width += stringWidth(part)) <= room);
      const text = fitting.join('');
      const expected = { text, width: stringWidth(text), isWhole: fitting.length === parts.length };
      expect(fitText(parts.join(''), room)).to.eql(expected);
    };
    fc.assert(fc.property(characters, fc.integer({ min: 5, max: 80 }), check), { seed: 1, numRuns: 200 });
  });

  it('stay aligned and within the screen', () => {
    const check = (values: string[][], width: number) => {
      const rows = values.map((parts) => [`x${parts.join('')}`, 'end']);
      const lines = formatTable(['Value', 'End'], rows, screen(width)).trimEnd().split('\n');
      const widths = new Set(lines.map((line) => stringWidth(line)));
      expect(widths.size).to.equal(1);
      expect([...widths][0]).to.be.at.most(width);
      expect(lines.join('')).not.to.match(/[\p{Cc}\p{Cf}\p{Cs}]/u);
    };
    const values = fc.array(characters, { minLength: 1, maxLength: 4 });
    fc.assert(fc.property(values, fc.integer({ min: 45, max: 150 }), check), { seed: 2, numRuns: 50 });
  });

  it('keep a UUID whole on a narrow screen, count the items of a collection, and end endless marks', () => {
    const uuid = '123e4567-e89b-12d3-a456-426614174000';
    const row = [uuid, Array.from({ length: 2_000 }, () => 7), `ab${'\u0301'.repeat(1e6)}`];
    expect(formatTable(['A', 'B', 'C'], [row], screen(20)).split('\n')[2]).to.equal(
      `${uuid}  [7,7,7,7,… (2,000 items)  a… (2.0 MB)`,
    );
  });

  it('show a document with a field named hex as a document', () => {
    expect(formatTable(['A'], [[{ hex: 'ff', name: 'red' }]])).to.include('{"hex":"ff","name":"red"}');
  });

  it('show a timestamp as a time only if it is one in microseconds', () => {
    const dates = fc.date({ min: new Date('2000-01-01Z'), max: new Date('2099-12-31Z'), noInvalidDate: true });
    const check = (date: Date) => {
      const milliseconds = date.getTime();
      expect(formatTimestamp(`${milliseconds}999`)).to.equal(date.toISOString().replace('Z', '999Z'));
      for (const other of [
        Math.floor(milliseconds / 1000),
        milliseconds,
        `${milliseconds}000000`,
        `-${milliseconds}000`,
      ])
        expect(formatTimestamp(String(other))).to.equal(String(other));
    };
    fc.assert(fc.property(dates, check), { seed: 3, numRuns: 300 });
    for (const digits of ['0', '1', '9223372036854775807']) expect(formatTimestamp(digits)).to.equal(digits);
  });
});
