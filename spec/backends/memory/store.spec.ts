import { expect } from 'chai';
import { AbortedError, defineFamily, types, UnknownFamilyError, UnsupportedError } from '../../../lib/index.js';
import { failureOf } from '../../support/outcomes.js';
import { keysOf, Notes, useClients } from './support.js';

describe('memory:// stores', () => {
  const open = useClients();

  it('are shared by name, and outlive their clients', async () => {
    const { db, url, family } = await open();
    await family.insert('k', { a: '1' });
    await db.close();
    expect((await (await open(Notes, { url })).family.get('k')).toObject()).to.deep.equal({ a: '1' });
    expect((await (await open()).family.get('k')).size).to.equal(0);
  });

  it('create a keyspace on first use, with one replica', async () => {
    const { db } = await open();
    expect(await db.schema.describeKeyspace()).to.deep.equal({
      name: 'Test',
      strategy: 'SimpleStrategy',
      replication: 1,
      durableWrites: true,
      families: ['Notes'],
    });
  });

  it('tell a client that another has dropped its family', async () => {
    const { url, family } = await open();
    await family.insert('k', { a: '1' });
    await (await open(Notes, { url })).db.schema.dropFamily(Notes);
    expect(await failureOf(family.get('k'))).to.be.instanceOf(UnknownFamilyError);
  });

  it('share no bytes with their callers', async () => {
    const { family } = await open(defineFamily('Blobs', { key: types.bytes, name: types.bytes, value: types.bytes }));
    const given = ['key', 'name', 'value', 'gone'].map((text) => Buffer.from(text));
    await family.insert(given[0], [[given[1], given[2]]]);
    await family.removeColumns(given[0], [given[3]]);
    for (const bytes of given) bytes.fill(0);
    for await (const row of family.getRange()) {
      for (const bytes of [row.key, ...row.names(), ...row.values()]) bytes.fill(0);
    }
    await family.insert('key', [['gone', 'older than its deletion']], { timestamp: 1n });

    expect((await keysOf(family.getRange())).map(String)).to.deep.equal(['key']);
    expect([...(await family.get('key'))].map(({ name, value }) => `${name}=${value}`)).to.deep.equal(['name=value']);
  });

  it('have no CQL', async () => {
    const error = await failureOf((await open()).db.cql('SELECT * FROM "Notes"', [], { consistency: 'ONE' }));
    expect(error).to.be.instanceOf(UnsupportedError).with.property('message').that.includes('thrift://');
  });

  it('apply nothing for an aborted call', async () => {
    const { family } = await open();
    expect(await failureOf(family.insert('k', { a: '1' }, { signal: AbortSignal.abort() }))).to.be.instanceOf(
      AbortedError,
    );
    expect(await family.getCount('k')).to.equal(0);
  });

  it('let timers run during a loop of calls', async () => {
    const { family } = await open();
    let hasFired = false;
    setTimeout(() => (hasFired = true), 1);
    for (let calls = 0; !hasFired && calls < 200_000; calls++) await family.get('k');
    expect(hasFired).to.equal(true);
  });
});
