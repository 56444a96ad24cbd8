import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { removeUnfinishedFiles, replaceFile } from '../../../lib/bulk/common/replace-file.js';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { failureOf } from '../../support/outcomes.js';

describe('replaceFile', () => {
  let folder: string;
  let path: string;
  const writeNew = (file) => file.writeFile('new');
  beforeEach(() => {
    folder = temporaryDirectory('replace');
    path = join(folder, 'backup');
    writeFileSync(path, 'old');
  });

  it('keeps the earlier content until the new one is complete, and after a failure', async () => {
    const full = Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    const failing = async (file) => {
      await writeNew(file);
      expect(readFileSync(path, 'utf8')).to.equal('old');
      throw full;
    };
    expect(await failureOf(replaceFile(path, failing))).to.equal(full);
    expect(await failureOf(replaceFile(join(folder, 'first'), failing))).to.equal(full);
    expect([readFileSync(path, 'utf8'), readdirSync(folder)]).to.eql(['old', ['backup']]);
  });

  it("keeps the file's permissions, and shows others nothing in the meantime", async () => {
    chmodSync(path, 0o640);
    await replaceFile(path, async (file) => {
      expect((await file.stat()).mode & 0o777).to.equal(0o600);
      await writeNew(file);
    });
    expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o777]).to.eql(['new', 0o640]);
  });

  it('writes through symbolic links, also to a file that does not exist yet', async () => {
    mkdirSync(join(folder, 'links'));
    for (const name of ['backup', 'later']) {
      const link = join(folder, 'links', name);
      symlinkSync(`../${name}`, link);
      await replaceFile(link, writeNew);
      expect([lstatSync(link).isSymbolicLink(), readFileSync(join(folder, name), 'utf8')]).to.eql([true, 'new']);
    }
    symlinkSync('loop', join(folder, 'loop'));
    expect((await failureOf(replaceFile(join(folder, 'loop'), writeNew))).code).to.equal('ELOOP');
  });

  it('writes into a pipe, and behind what an open descriptor holds', async () => {
    const pipe = join(folder, 'pipe');
    execFileSync('mkfifo', [pipe]);
    const [received] = await Promise.all([readFile(pipe, 'utf8'), replaceFile(pipe, writeNew)]);
    expect([received, statSync(pipe).isFIFO()]).to.eql(['new', true]);

    const descriptor = openSync(path, 'a');
    await replaceFile(`/dev/fd/${descriptor}`, writeNew).finally(() => closeSync(descriptor));
    expect(readFileSync(path, 'utf8')).to.equal('oldnew');
  });

  it('leaves nothing behind in a process that ends without waiting', async () => {
    await failureOf(
      replaceFile(path, async () => {
        expect(readdirSync(folder)).to.have.length(2);
        removeUnfinishedFiles();
      }),
    );
    expect([readFileSync(path, 'utf8'), readdirSync(folder)]).to.eql(['old', ['backup']]);
  });
});
