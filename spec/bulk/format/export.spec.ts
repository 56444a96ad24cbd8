import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { defineFamily } from 'teledamus';
import { importRows, verify } from 'teledamus/bulk';
import { exported, fillEveryLayout, memory, ONE, recordsIn } from '../support.js';

describe('exportRows', () => {
  it('writes the records of the sample of version 1', async () => {
    const sample = readFileSync(new URL('version-1.jsonl', import.meta.url), 'utf8');
    const db = await memory();
    await importRows(db, sample, { ...ONE, create: true });
    const comparable = (text: string) =>
      recordsIn(text.replace(/(2037-01-01T00:00:)[\d.]+/, '$1')).map(({ settings, ...record }) => record);
    const text = (await exported(db, { family: 'Hits' })) + (await exported(db, { family: 'Readings' }));
    const users = await exported(db, { family: 'Users', columnPageSize: 2 });
    expect(comparable(text + users)).to.eql(comparable(sample.replaceAll(',"more":true', '')));
  });

  it('carries every layout through an import unchanged, with no control character on the way', async () => {
    const [from, to] = [await memory(), await memory()];
    await fillEveryLayout(from);
    const text = await exported(from);
    expect(text.replaceAll('\n', ''))
      .to.include('é😀')
      .and.not.match(/\p{Cc}/u);
    await importRows(to, text, { ...ONE, create: true });
    expect(await verify(from, to, ONE)).to.deep.include({ equal: true, warnings: [] });
  });

  it('goes on in another line where a row holds much data', async () => {
    const db = await memory(defineFamily('Blobs', {}));
    const large = Buffer.alloc(700_000, 'x');
    await db.columnFamily('Blobs', ONE).insert('k', { a: large, b: large });
    const [, ...records] = recordsIn(await exported(db));
    expect(records.map(({ continued }) => continued)).to.eql([undefined, true, undefined]);
    expect(records[2]).to.eql({ end: 'Blobs', rows: 1, columns: 2 });
  });
});
