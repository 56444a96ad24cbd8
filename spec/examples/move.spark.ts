import { expect } from 'chai';
import { installSpark } from '../../examples/support/local-spark.js';
import { connect, defineFamily, types } from '../../lib/index.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { runScript } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';

const TIMEOUT = 10 * 60_000;
const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });
const Hits = defineFamily('Hits', { key: types.utf8, name: types.utf8, value: types.counter });
const QUORUM = { consistency: 'QUORUM' } as const;
const KEYS = Array.from({ length: 400 }, (_, index) => `café ${index}`);

/** The numbers in those lines of the job's output that begin with a pattern. */
function countsIn(output: string, start: string) {
  const line = new RegExp(`^${start}: rows copied (\\d+), rows compared (\\d+), differences (\\d+)$`, 'gm');
  return [...output.matchAll(line)].map(([, copied, compared, differences]) => ({
    copied: Number(copied),
    compared: Number(compared),
    differences: Number(differences),
  }));
}

const differencesIn = (output: string) =>
  [...output.matchAll(/^difference: (.*)$/gm)].map(([, json]) => JSON.parse(json!));

describe('copy and verify on Spark', function () {
  this.timeout(TIMEOUT);
  beforeOrSkip('fetch Spark', installSpark);
  const server = useServer('3.11');
  const [source, target, untidy] = [uniqueName('source'), uniqueName('target'), uniqueName('untidy')];

  before(async () => {
    await using db = await connect(server.thriftUrl(source), { createKeyspace: { replication: 1 } });
    for (const family of [Notes, Hits]) await db.schema.createFamily(family);
    const [notes, hits] = [db.columnFamily(Notes, QUORUM).batch(), db.columnFamily(Hits, QUORUM).batch()];
    for (const [index, key] of KEYS.entries()) {
      notes.insert(key, { text: `note ${index}` });
      hits.add(key, 'total', index + 1);
    }
    await notes.execute();
    await hits.execute();
    const orders = KEYS.map(
      (_, n) => `INSERT INTO ${source}.orders (shop, day, id, cents) VALUES ('s${n % 3}', ${n % 40}, ${n}, ${n})`,
    );
    await query(server, [
      `CREATE TABLE ${source}.orders (shop text, day int, id int, cents bigint, PRIMARY KEY ((shop, day), id))`,
      ...orders,
    ]);
  });
  after(() =>
    query(
      server,
      [source, target, untidy].map((keyspace) => `DROP KEYSPACE IF EXISTS ${keyspace}`),
    ),
  );

  const move = (to: string, ...args: string[]) =>
    runScript('examples/move-spark.ts', [server.thriftUrl(source), server.cqlUrl(to), ...args], { timeout: TIMEOUT });

  /** Reads with cassandra-driver, so that Teledamus does not vouch for itself. */
  async function read(table: string, columns: string) {
    const rows = await query(server, [`SELECT ${columns} FROM ${table}`]);
    return rows.map((row) => Object.values(row).join('|'));
  }

  it('creates the target, and copies and verifies a part of each family in each partition', async () => {
    const { status, stdout, stderr } = await move(target, 'Notes', 'Hits', 'orders');
    expect(status, stdout + stderr).to.equal(0);

    const notes = await read(`${target}."Notes"`, 'key, column1, value');
    expect(notes).to.have.members(KEYS.map((key, index) => `${key}|text|note ${index}`));
    const hits = await read(`${target}."Hits"`, 'key, column1, value');
    expect(hits).to.have.members(KEYS.map((key, index) => `${key}|total|${index + 1}`));
    const stamps = (keyspace: string) => read(`${keyspace}."Notes"`, 'key, writetime(value)');
    expect(await stamps(target)).to.eql(await stamps(source));

    // The server's tokens are random, so it has to say how many rows belong to each range of its ring.
    const [{ tokens }] = await query(server, ['SELECT tokens FROM system.local']);
    const ends: bigint[] = tokens.map(BigInt).sort((a: bigint, b: bigint) => Number(a - b));
    const rowTokens = (await read(`${source}."Notes"`, 'token(key)')).map(BigInt);
    const rangeEnds = rowTokens.map((token: bigint) => ends.find((end) => token <= end) ?? ends[0]);
    const shares = ends.map((end) => rangeEnds.filter((each: bigint) => each === end).length);
    expect(shares).to.have.length.of.at.least(4);
    for (const family of ['Notes', 'Hits']) {
      expect(countsIn(stdout, `${family}, partition \\d+`), stdout).to.have.deep.members(
        shares.map((rows) => ({ copied: rows, compared: rows, differences: 0 })),
      );
      expect(countsIn(stdout, `${family}, in all`)).to.eql([{ copied: 400, compared: 400, differences: 0 }]);
    }
    const orders = (keyspace: string) => read(`${keyspace}.orders`, 'shop, day, id, cents, writetime(cents)');
    expect(await orders(target)).to.eql(await orders(source));
    expect(countsIn(stdout, 'orders, in all')).to.eql([{ copied: 400, compared: 400, differences: 0 }]);
    expect(differencesIn(stdout)).to.eql([]);
  });

  it('sums a column of a CQL table over its splits, under a condition that the server applies', async () => {
    const args = [server.thriftUrl(source), 'orders', 'cents', 'id>=394'];
    const { status, stdout, stderr } = await runScript('examples/sum-spark.ts', args, { timeout: TIMEOUT });
    expect(status, stdout + stderr).to.equal(0);
    expect(Number(/^orders: (\d+) splits$/m.exec(stdout)?.[1])).to.be.above(1);
    expect(stdout.match(/^sum .*/gm)).to.eql([`sum s0: ${396 + 399}`, `sum s1: ${394 + 397}`, `sum s2: ${395 + 398}`]);
  });

  it('reports a column that only the target has and ends with status 1, but fails no task', async () => {
    // A copy would mend a column that is missing. It leaves one that is extra.
    await using db = await connect(server.thriftUrl(untidy), { createKeyspace: { replication: 1 } });
    await db.schema.createFamily(Notes);
    await db.columnFamily(Notes, QUORUM).insert('café 7', { planted: 'here' });

    const { status, stdout, stderr } = await move(untidy, 'Notes', '--live');
    expect(status, stdout + stderr).to.equal(1);
    expect(differencesIn(stdout)).to.eql([{ family: 'Notes', kind: 'extra', key: 'café 7', column: 'planted' }]);
    expect(countsIn(stdout, 'Notes, in all')).to.eql([{ copied: 400, compared: 400, differences: 1 }]);
    expect(stderr).not.to.match(/Lost task|Exception in task/);
  });
});
