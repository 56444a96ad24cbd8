import { appendFileSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { exportToFile, importRows, verify, verifyExport } from 'teledamus/bulk';
import { CheckpointFile } from '../../../lib/bulk/transfer/checkpoint-file.js';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { failureOf } from '../../support/outcomes.js';
import { exported, fillEveryLayout, memory, ONE } from '../support.js';

/** Options that stop the work at its nth report of progress. */
function stopAt(reports: number) {
  const controller = new AbortController();
  let seen = 0;
  return { signal: controller.signal, onProgress: () => (++seen === reports ? controller.abort() : undefined) };
}

const sortLines = (text: string) => text.split('\n').sort();

describe('resuming', () => {
  const original = Object.getOwnPropertyDescriptors(CheckpointFile.prototype);
  let db;
  let text: string;
  let folder: string;
  let checkpoint: string;
  before(async () => {
    await fillEveryLayout((db = await memory()));
    text = await exported(db);
  });
  beforeEach(() => {
    folder = temporaryDirectory('resume');
    checkpoint = join(folder, 'place.json');
    // Small data would otherwise be done within the second between two saves.
    CheckpointFile.prototype.claimSave = () => true;
  });
  afterEach(() => void Object.defineProperties(CheckpointFile.prototype, original));

  describe('an export', () => {
    const options = () => ({ ...ONE, checkpoint, columnPageSize: 400 });

    for (const name of ['shop.jsonl', 'shop.jsonl.gz']) {
      it(`writes each line of ${name} once, however often it is stopped`, async () => {
        const path = join(folder, name);
        writeFileSync(path, 'earlier');
        let stops = 0;
        while (
          await exportToFile(db, path, { ...options(), ...stopAt(3) }).then(
            () => false,
            (error) => error.code === 'ABORTED',
          )
        ) {
          expect(readFileSync(path, 'utf8')).to.equal('earlier');
          appendFileSync(`${path}.partial`, '{"key":"half a li');
          expect(++stops).to.be.below(100);
        }
        expect(stops).to.be.above(5);
        const bytes = readFileSync(path);
        const written = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
        expect(sortLines(written)).to.eql(sortLines(await exported(db, { columnPageSize: 400 })));
        expect((await verifyExport(db, bytes, ONE)).equal).to.equal(true);
        expect(readdirSync(folder)).to.eql([name]);
      });
    }

    it('ends a run that was stopped just before or after its file got its name', async () => {
      const path = join(folder, 'shop.jsonl');
      for (const isRenamed of [true, false]) {
        CheckpointFile.prototype.remove = async () => {};
        await exportToFile(db, path, options());
        Object.defineProperty(CheckpointFile.prototype, 'remove', original.remove);
        const complete = readFileSync(path, 'utf8');
        if (!isRenamed) renameSync(path, `${path}.partial`);
        await exportToFile(db, path, options());
        expect([readFileSync(path, 'utf8'), readdirSync(folder)]).to.eql([complete, ['shop.jsonl']]);
      }
    });

    it("refuses another job's checkpoint, a changed one, and a changed file", async () => {
      const path = join(folder, 'shop.jsonl');
      await failureOf(exportToFile(db, path, { ...options(), ...stopAt(5) }));
      const refusal = async (work: Promise<unknown>) => (await failureOf(work)).message;
      expect(await refusal(exportToFile(db, `${path}.gz`, options()))).to.contain('another output');
      expect(await refusal(exportToFile(db, path, { ...options(), family: 'Wide' }))).to.contain(
        'belongs to an export',
      );
      expect(await refusal(importRows(db, text, { ...ONE, checkpoint }))).to.contain('some other file');
      expect(await refusal(exportToFile(db, checkpoint, options()))).to.contain('a file of its own');
      writeFileSync(`${path}.partial`, readFileSync(`${path}.partial`, 'utf8').replace('Events', 'Evenzs'));
      expect(await refusal(exportToFile(db, path, options()))).to.contain('is gone or has changed');
      writeFileSync(checkpoint, readFileSync(checkpoint, 'utf8').replace('"bytes":', '"bytes":1'));
      expect(await refusal(exportToFile(db, path, options()))).to.contain('is damaged');
    });
  });

  describe('an import', () => {
    const options = () => ({ ...ONE, checkpoint, create: true });

    it('writes all, and adds to no counter twice, however often it is stopped', async () => {
      const target = await memory();
      let stops = 0;
      while (
        await importRows(target, gzipSync(text), { ...options(), ...stopAt(2) }).then(
          () => false,
          (error) => error.code === 'ABORTED',
        )
      )
        expect(++stops).to.be.below(100);
      expect(stops).to.be.above(5);
      expect((await verify(db, target, ONE)).differences).to.eql([]);
      expect(readdirSync(folder)).to.eql([]);
    });

    it('goes on behind a bad line once that is corrected', async () => {
      const target = await memory();
      await failureOf(importRows(target, text.replace('{"key":"bob"', '{"kay":"bob"'), options()));
      const { families } = await importRows(target, text, options());
      expect(families.slice(0, 3).map(({ rows }) => rows)).to.eql([0, 0, 1]);
      expect((await verify(db, target, ONE)).equal).to.equal(true);
    });

    it('refuses another input or other options, and starts anew if the target was emptied', async () => {
      const target = await memory();
      await failureOf(importRows(target, text, { ...options(), ...stopAt(6) }));
      const refusal = async (input: string, more = {}) =>
        (await failureOf(importRows(target, input, { ...options(), ...more }))).message;
      const before = await exported(target);
      expect(await refusal(text.replace('"-3"', '"-4"'))).to.contain('another input');
      expect(await refusal(text.slice(0, text.indexOf('\n')))).to.contain('another input');
      expect(await refusal(text, { restamp: true })).to.contain('belongs to an import');
      expect(await exported(target)).to.equal(before);
      await target.schema.dropFamily('Events');
      expect((await importRows(target, text, options())).warnings[0]).to.contain('starts anew');
      expect((await verify(db, target, ONE)).equal).to.equal(true);
    });
  });
});
