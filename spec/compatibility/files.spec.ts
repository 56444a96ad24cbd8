import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { importRows, scan } from 'teledamus/bulk';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { teledamus } from '../cli/support.js';
import { inMemory } from '../support/memory.js';
import { toArray } from '../support/outcomes.js';
import {
  itOpensFamilies,
  itOpensModels,
  itResumesReads,
  listCells,
  listRemainingCells,
  ONE,
  readFixture,
} from './checks.js';
import { FAMILIES, FAMILY_MODELS, findFamily } from './contents.js';

describe('the files of release 0.1.0', () => {
  let db;
  before('import its export', async () => {
    db = await inMemory();
    const report = await importRows(db, gzipSync(readFixture('export.jsonl')), { ...ONE, create: true });
    expect(report.warnings).to.eql([]);
    expect(report.families).to.have.length(FAMILIES.length + FAMILY_MODELS.length);
  });
  after(() => db.close());

  itOpensFamilies(() => db, FAMILIES);
  itOpensModels(() => db, FAMILY_MODELS);
  itResumesReads(() => db);

  it("resumes a copy from the command's checkpoint with exactly the cells that were left", async () => {
    const urls = ['memory://released-source/Shop', 'memory://released-target/Shop'];
    await using from = await connect(urls[0]);
    await using to = await connect(urls[1]);
    for (const family of ['Events', 'Grid']) {
      await importRows(from, readFixture('export.jsonl'), { ...ONE, family, create: true });
      await to.schema.createFamily(findFamily(family).definition);
    }
    // An empty target would be taken for one that was truncated, and copied anew.
    const event = findFamily('Events').cells[0].path[1];
    await to.mutator().writeColumn('Grid', 'earlier', 0, '').writeColumn('Events', 7n, event, 0n).execute('ONE');
    const path = join(temporaryDirectory('teledamus-checkpoint'), 'copy.json');
    expect(readFixture('copy-checkpoint.json')).to.include('"afterName"');
    writeFileSync(path, readFixture('copy-checkpoint.json'));

    const { status, stderr } = await teledamus(['copy', ...urls, '--checkpoint', path]);
    expect(status, stderr).to.equal(0);
    const remaining = listRemainingCells(JSON.parse(readFixture('copy-done.json')));
    expect(listCells(await toArray(scan(to, 'Grid', ONE)))).to.have.members([...remaining, 'earlier:0']);
    expect(listCells(await toArray(scan(to, 'Events', ONE))), 'the finished family').to.eql([`7:${event}`]);
    expect(existsSync(path)).to.equal(false);
  });
});
