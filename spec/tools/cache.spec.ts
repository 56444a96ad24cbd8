import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { until } from '../support/outcomes.js';
import { startFixture } from './support.js';

describe('the download cache', () => {
  let home;
  const inCache = (...names) => join(home, 'teledamus', ...names);
  const startFill = () => startFixture('fills-the-cache', { XDG_CACHE_HOME: home });

  async function finish(fill, content) {
    fill.child.stdin.end(content);
    expect(await fill.ended).to.deep.equal([0, null]);
  }

  beforeEach(() => (home = temporaryDirectory('teledamus-cache')));

  it('keeps nothing of a fill that is killed', async () => {
    const { child, report } = await startFill();
    expect(existsSync(inCache('entry'))).to.equal(false);
    child.kill('SIGKILL');
    await until('the half-filled directory is gone', () => !existsSync(report.directory));
    expect(readdirSync(inCache())).to.deep.equal([]);
  });

  it('keeps the first of two fills that race, whole, and discards the other', async () => {
    const [winner, loser] = await Promise.all([startFill(), startFill()]);
    await finish(winner, 'winner');
    await finish(loser, 'loser');
    expect(readFileSync(inCache('entry', 'second'), 'utf8')).to.equal('winner');
    expect(existsSync(loser.report.directory)).to.equal(false);
  });

  it('fills an entry again whose directory was deleted', async () => {
    const first = await startFill();
    await finish(first, 'old');
    rmSync(first.report.directory, { recursive: true });
    await finish(await startFill(), 'new');
    expect(readFileSync(inCache('entry', 'second'), 'utf8')).to.equal('new');
  });
});
