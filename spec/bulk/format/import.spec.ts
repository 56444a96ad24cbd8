import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { defineFamily } from 'teledamus';
import { importRows } from 'teledamus/bulk';
import { failureOf } from '../../support/outcomes.js';
import { hex, memory, ONE } from '../support.js';

const SAMPLE = readFileSync(new URL('version-1.jsonl', import.meta.url), 'utf8');
const CREATE = { ...ONE, create: true };

async function expectTheSample(db) {
  const cells = async (family: string, key) => {
    const row = await db.columnFamily(defineFamily(family, {}), ONE).get(key);
    return [...row].map((column) => [
      column.rawName.toString('hex'),
      column.rawValue.toString('hex'),
      column.timestamp,
    ]);
  };
  expect(await cells('Readings', hex('00ff'))).to.eql([
    ['0004726f6f6600', '', -1n],
    ['0004726f6f66000008000001369466640000', '0080', 1333929600000n],
    ['00047961726400', '000001', 3n],
  ]);
  expect(await cells('Users', hex('7a6fc3ab'))).to.eql([
    ['616765', '00000029', 1700000000000000n],
    ['63697479', '54726f6d73c3b8', 1700000000000001n],
    ['746f6b656e', '611b62', 1700000000000002n],
  ]);
  expect((await db.superColumnFamily('Hits', ONE).getSuperColumn('home', 'views')).get(2024)).to.equal(
    9007199254740993n,
  );
}

describe('importRows', () => {
  let db;
  beforeEach(async () => (db = await memory()));
  const refusal = async (input, options = {}) => {
    const error = await failureOf(importRows(db, input, { ...CREATE, ...options }));
    expect(error.code).to.equal('INVALID_ARGUMENT');
    return error.message;
  };

  it('reads version 1 of the format, and creates its families', async () => {
    const { families } = await importRows(db, SAMPLE, CREATE);
    expect(families.map(({ family, rows, columns }) => [family, rows, columns])).to.eql([
      ['Hits', 1, 1],
      ['Readings', 1, 3],
      ['Users', 1, 3],
    ]);
    await expectTheSample(db);
    const { indexes, settings } = await db.schema.describeFamily('Users');
    expect(indexes).to.eql(['age']);
    expect(settings).to.include({ comment: 'People', defaultTtl: 60 });
  });

  it("keeps the moment of expiry, and the family's default TTL from columns that have none", async () => {
    await importRows(db, SAMPLE, CREATE);
    const row = await db.columnFamily('Users', ONE).get('zoë');
    expect(row.column('token').expiresAt.getTime()).to.be.closeTo(Date.UTC(2037, 0, 1), 5_000);
    expect(row.column('city').expiresAt).to.equal(undefined);
  });

  it('leaves out a column that has expired since, and says so', async () => {
    const { warnings, families } = await importRows(db, SAMPLE.replace('2037', '2007'), CREATE);
    expect(families.at(-1)).to.eql({ family: 'Users', rows: 1, columns: 2 });
    expect((await db.columnFamily('Users', ONE).get('zoë')).names()).to.eql(['age', 'city']);
    expect(warnings.join()).to.include('expired');
  });

  const FORMS = {
    'a byte-order mark, CRLF and blank lines': `\ufeff${SAMPLE.replaceAll('\n', '\r\n \r\n')}`,
    'no last line end': SAMPLE.trimEnd(),
    gzip: gzipSync(SAMPLE),
    'a time as other tools write it': SAMPLE.replace('2012-04-09T00:00:00.000Z', '2012-04-09 05:30:00.000000+0530'),
    'null for a field that is left out': SAMPLE.replace('"timestamp":"3"', '"timestamp":"3","expiresAt":null'),
    'UTF-16': Buffer.from(`\ufeff${SAMPLE}`, 'utf16le'),
    'chunks of one byte': [...gzipSync(SAMPLE)].map((byte) => Uint8Array.of(byte)),
    'characters cut between chunks': [...Buffer.from(SAMPLE)].map((byte) => Uint8Array.of(byte)),
    'the same export twice, which doubles no counter': [`\ufeff${SAMPLE}`, `\ufeff${SAMPLE}`],
  };
  for (const [form, input] of Object.entries(FORMS)) {
    it(`takes ${form}`, async () => {
      await importRows(db, input, CREATE);
      await expectTheSample(db);
    });
  }

  it('gives a counter that comes many times its last value, however the batches fall', async () => {
    const [header, row] = SAMPLE.split('\n');
    const rows = Array.from({ length: 30 }, (_, n) => row.replace('9007199254740993', String(n)));
    const input = [header, ...rows, '{"end":"Hits","rows":30,"columns":30}'].join('\n');
    await importRows(db, input, { ...CREATE, batchBytes: 200 });
    expect((await db.superColumnFamily('Hits', ONE).getSuperColumn('home', 'views')).get(2024)).to.equal(29n);
  });

  it('reports a file as cut off, wherever it was cut', async () => {
    const bytes = Buffer.from(SAMPLE.trimEnd());
    for (let length = 0; length < bytes.length; length++)
      expect(await refusal(bytes.subarray(0, length))).to.include('cut off');
    expect(await refusal(gzipSync(SAMPLE).subarray(0, -4))).to.include('cut off');
  });

  it('notices a line that was lost from the middle', async () => {
    expect(await refusal(SAMPLE.split('\n').toSpliced(8, 1).join('\n'))).to.match(/^Line 9: .* lost/);
  });

  it('notices an export that was cut between two families, although another follows it', async () => {
    const firstFamily = SAMPLE.split('\n').slice(0, 3).join('\n');
    expect(await refusal(`${firstFamily}\n${SAMPLE}`)).to.match(/^Line 4: .* cut off/);
  });

  it('notices a hole of zero bytes between gzipped exports', async () => {
    const parts = [gzipSync(SAMPLE), Buffer.alloc(512), gzipSync(SAMPLE)];
    for (const input of [parts, Buffer.concat(parts)]) expect(await refusal(input)).to.include('damaged');
    await importRows(db, [parts[0], parts[2]], CREATE);
  });

  it('names the family, the row and the column of a value that does not fit', async () => {
    expect(await refusal(SAMPLE.replace('"value":41', '"value":"x"'))).to.include(
      'column "age" of row "zoë" of "Users"',
    );
  });

  const FAULTS = [
    ['"value":41', '"value":"secret"', /^Line 9: column 1: value: expected an integer/],
    ['"value":41', '"value":secret', /^Line 9 is not JSON/],
    ['"value":41,', '', /^Line 9: column 1: value: /],
    ['"timestamp":"3"', '"timestmap":"3"', /^Line 6: column 3: .*"timestmap"/],
    ['"timestamp":"3"', '"timestamp":"9223372036854775808"', /^Line 6: column 3: timestamp: /],
    ['"key":"home"', '"key":""', /^Line 3: key: /],
    ['"version":1', '"version":2', /^Line 2: .*version 2/],
    ['"IntegerType"', '"IntegerType("', /^Line 5: /],
  ] as const;
  for (const [good, bad, message] of FAULTS) {
    it(`names the line that has ${bad || 'no value'}`, async () => {
      expect(await refusal(`\n${SAMPLE.replace(good, bad)}`))
        .to.match(message)
        .and.not.include('secret');
    });
  }

  it('writes all that comes before a bad line', async () => {
    await refusal(SAMPLE.replace('"continued":true', '"continued":1'));
    expect((await db.columnFamily('Users', ONE).get('zoë')).names()).to.eql(['age', 'city']);
  });

  it('refuses bytes that are not UTF-8, and a file that is no export', async () => {
    expect(await refusal(Buffer.from(SAMPLE, 'latin1'))).to.equal('Line 8 is not UTF-8');
    expect(await refusal(SAMPLE.replaceAll('\n', '\r'))).to.include('CR alone');
    expect(await refusal('{"key":"a"}\n')).to.include('Line 1: expected the header');
  });

  it('refuses an endless line as soon as it passes the limit', async () => {
    let chunks = 0;
    function* endless() {
      for (;;) yield (chunks++, 'x'.repeat(100));
    }
    expect(await refusal(endless(), { maxLineBytes: 1_000 })).to.include(
      'Line 1 is longer than the limit of 1000 bytes',
    );
    expect(chunks).to.equal(11);
  });

  it('takes one family under another name, but not several under one', async () => {
    await importRows(db, SAMPLE, { ...CREATE, family: 'Users', as: 'People' });
    expect((await db.schema.describeKeyspace()).families).to.eql(['People']);
    expect(await refusal(SAMPLE, { as: 'All' })).to.include('holds more');
    expect(await refusal(SAMPLE, { family: 'users' })).to.include('no family "users"');
  });

  it('creates nothing unless asked to', async () => {
    expect((await failureOf(importRows(db, SAMPLE, ONE))).message).to.include('--create');
  });
});
