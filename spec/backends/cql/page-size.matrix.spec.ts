import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { useServer } from '../../support/servers.js';
import { useKeyspace } from './support/keyspace.js';

const TEXT = { key: types.utf8, name: types.utf8, value: types.utf8 };
const Files = defineFamily('Files', TEXT);
const Folders = defineFamily('Folders', { ...TEXT, subName: types.utf8 });
const ONE = { consistency: 'ONE' } as const;
const NAMES = [...'abcdefghij'];
const LARGE = { data: 'x'.repeat(10_000) };

describe('cql:// with room for only two values in a reply', () => {
  const server = useServer('5.0');
  const direct = useKeyspace(server);
  let db;

  before(async () => {
    for (const family of [Files, Folders]) await direct.cql.schema.createFamily(family);
    db = await connect(server.cqlUrl(direct.name), { maxResponseSize: 25_000 });
  });
  after(() => db?.close());

  it('scans rows one at a time', async () => {
    const files = db.columnFamily(Files, ONE);
    await files.batchInsert(NAMES.map((key) => [key, LARGE]));
    const keys = [];
    for await (const { key } of files.getRange({ pageSize: 1 })) keys.push(key);
    expect(keys).to.have.members(NAMES);
  });

  it('reads and counts super columns', async () => {
    const folders = db.superColumnFamily(Folders, ONE);
    await folders.insert('k', Object.fromEntries(NAMES.map((name) => [name, LARGE])));
    expect([...(await folders.get('k', { pageSize: 1 })).names()]).to.deep.equal(NAMES);
    expect(await folders.getCount('k')).to.equal(10);
  });

  it('counts up to a limit', async () => {
    const files = db.columnFamily(Files, ONE);
    await files.insert('wide', Object.fromEntries(NAMES.map((name) => [name, LARGE.data])));
    const counts = [await files.getCount('wide', { count: 7 }), await files.getCount('wide', { count: 100 })];
    await files.removeRow('wide');
    expect(counts).to.deep.equal([7, 10]);
  });
});
