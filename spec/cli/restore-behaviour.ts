// Restoring and verifying a backup, as every back end does it.

import { join } from 'node:path';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { copy } from 'teledamus/bulk';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { fillEveryLayout, Hits, memory, ONE, recordsIn, Sessions, Supers, Users, Wide } from '../bulk/support.js';
import { teledamus } from './support.js';

const FAMILIES = [Hits, Sessions, Supers, Users, Wide];

/** `getUrl` gives a keyspace that does not exist yet. The specs follow one story, and so depend on their order. */
export function describeRestore(title: string, getUrl: () => string): void {
  describe(`a backup ${title}`, () => {
    let url: string;
    let db;
    let backup: string;
    const restore = async (...flags: string[]) => {
      const { status, stdout, stderr } = await teledamus(['import', url, backup, ...flags]);
      return { status, stderr, checks: stdout && JSON.parse(stdout).checks };
    };
    const verify = async (...args: string[]) => {
      const { status, stdout, stderr } = await teledamus(['verify', ...args]);
      expect(status, stderr).to.be.below(2);
      const { equal, differences } = JSON.parse(stdout);
      expect([equal, status]).to.eql(differences.length === 0 ? [true, 0] : [false, 1]);
      return differences.map(({ family, key, column, kind }) => `${family} ${key} ${column} ${kind}`).sort();
    };
    const read = async (family: string, key: string) =>
      recordsIn((await teledamus(['get', url, family, key])).stdout)[0].columns;
    const counts = (family: string, found: object) => [
      { family, same: 0, hidden: 0, absent: 0, replaced: 0, ...found },
    ];

    before(async () => {
      const original = await memory();
      await fillEveryLayout(original);
      url = getUrl();
      db = await connect(url, { createKeyspace: { replication: 1 } });
      await copy(original, db, { ...ONE, create: true, family: FAMILIES });
      backup = join(temporaryDirectory('restore'), 'shop.jsonl.gz');
      expect((await teledamus(['export', url, '--output', backup])).status).to.equal(0);
    });
    after(async () => {
      await db.schema.dropKeyspace(db.keyspaceName);
      await db.close();
    });

    it('is equal to its keyspace, in either order, and hides nothing when imported', async () => {
      expect(await verify(backup, url)).to.eql([]);
      expect(await verify(url, backup)).to.eql([]);
      const { status, stderr } = await restore();
      expect([status, /hidden/.test(stderr)]).to.eql([0, false]);
    });

    it('shows what has changed since', async () => {
      await db.mutator().deleteRow(Sessions, 'ann').deleteRow(Supers, 'cart').execute('ONE');
      await db.mutator().writeColumn(Users, 'ann', 'age', 42).writeColumn(Wide, 'wide', 9_000, 'x').execute('ONE');
      await db.mutator().writeColumn(Users, 'new', 'age', 1).increment(Hits, 'shop', 'views', 5).execute('ONE');
      expect(await verify(backup, url)).to.eql([
        'Hits shop views value',
        ...['brief', 'forever', 'usual'].map((name) => `Sessions ann ${name} missing`),
        ...['-2', '1', '1'].map((name) => `Supers cart ${name} missing`),
        'Users ann age value',
        'Users new age extra',
        'Wide wide 9000 extra',
      ]);
      expect(await verify(url, backup, '-f', 'Users')).to.eql(['Users ann age value', 'Users new age missing']);
    });

    it('tells newer values from absent columns in a dry run, and changes nothing', async () => {
      const { status, stderr, checks } = await restore('--only-key', 'ann', '--only-key', 'shop', '--dry-run');
      expect(status).to.equal(0);
      expect(checks).to.have.deep.members([
        ...counts('Hits', { checked: 1, replaced: 1 }),
        ...counts('Sessions', { checked: 3, absent: 3 }),
        ...counts('Users', { checked: 2, same: 1, hidden: 1 }),
      ]);
      expect(stderr).to.match(/"Sessions": columns that the target lacks: 3 of 3 .* If they were deleted.*--restamp/);
      expect(stderr).to.match(/"Users": columns that would be hidden by a newer value: 1 of 2 .*"age" of row "ann"/);
      const restamped = await restore('-f', 'Users', '--dry-run', '--restamp');
      expect(restamped.stderr).to.contain("newer than the input's, and would be lost: 1");
      expect([(await read('Users', 'ann'))[0].value, (await read('Hits', 'shop'))[0].value]).to.eql([42, '2']);
    });

    it('says that a deletion hides what was imported', async () => {
      const { status, stderr, checks } = await restore('-f', 'Sessions', '--only-key', 'ann');
      expect([status, checks]).to.eql([1, counts('Sessions', { checked: 3, absent: 3 })]);
      expect(stderr).to.match(/hidden by a newer deletion: 3 of 3 checked.*--restamp/);
      const whole = await restore('-f', 'Users');
      expect([whole.status, whole.checks]).to.eql([0, counts('Users', { checked: 2, same: 1, hidden: 1 })]);
    });

    it('comes back with --restamp, keeping expiry and setting counters once', async () => {
      const keys = ['ann', 'cart', 'shop'].flatMap((key) => ['--only-key', key]);
      for (const _ of [1, 2]) expect(await restore(...keys, '--restamp')).to.include({ status: 0 });
      const columns = await read('Sessions', 'ann');
      const minutesLeft = columns.map(({ expiresAt }) => expiresAt && (Date.parse(expiresAt) - Date.now()) / 60_000);
      expect(minutesLeft[0]).to.be.within(5, 10.1);
      expect(minutesLeft[1]).to.equal(undefined);
      expect((await read('Supers', 'cart')).map(({ value }) => value)).to.eql(['y', 'x', '']);
      expect([(await read('Users', 'ann'))[0].value, (await read('Hits', 'shop'))[0].value]).to.eql([41, '-3']);
    });
  });
}
