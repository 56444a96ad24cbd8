import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { copy, importRows, verify } from 'teledamus/bulk';
import { FaultProxy } from '../../support/fault-proxy.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { exported, memory, ONE, recordsIn } from '../support.js';

/** A reply that holds no column is smaller than this. */
const EMPTY_REPLY_BYTES = 50;

describe('bulk work beside live writes', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('live_writes');
  const Tokens = defineFamily('Tokens', { key: types.utf8, name: types.utf8, value: types.utf8 });
  let db;
  let tokens;
  let proxy: FaultProxy;
  let behindProxy;
  before(async () => {
    db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
    await db.schema.createFamily(Tokens);
    tokens = db.columnFamily(Tokens, ONE);
    proxy = await FaultProxy.start({ host: server.host, port: server.thriftPort });
    behindProxy = await connect(proxy.url(keyspace), { discover: false });
  });
  afterEach(async () => {
    proxy.clear();
    await tokens.removeRow('k');
  });
  after(async () => {
    await behindProxy.close();
    await proxy.stop();
    await db.schema.dropKeyspace(keyspace);
    await db.close();
  });

  /** Runs `write` after the server has answered a read that found the row, and before the client hears the answer. */
  function writeAfterReads(times: number, write: () => Promise<unknown>) {
    let left = times;
    const delay: any = {
      // oxlint-disable-next-line unicorn/no-thenable -- the proxy awaits this once the reply is there
      then: (resume) => (proxy.lastReplySize > EMPTY_REPLY_BYTES && left-- > 0 ? write().then(resume) : resume()),
    };
    proxy.add({ when: /^(get|multiget)_/, fault: { delay } });
  }
  async function exportWithoutWarning() {
    const text = await exported(behindProxy, { family: Tokens, onWarning: expect.fail });
    await importRows(await memory(Tokens), text, ONE);
    return recordsIn(text)[1].columns.map(({ name, value, expiresAt }) => {
      return [name, value, expiresAt && Math.round((Date.parse(expiresAt) - Date.now()) / 3_600_000)];
    });
  }
  const lasting = (hours: number) => ({ ttl: hours * 3_600 });

  it('exports the new content of a column that is overwritten before its expiry is looked up', async () => {
    await tokens.insert('k', { a: 'old', b: 'old', c: 'kept' }, lasting(1));
    writeAfterReads(1, () =>
      tokens.insert('k', [
        ['a', 'new', lasting(5)],
        ['b', 'for ever'],
      ]),
    );
    expect(await exportWithoutWarning()).to.eql([
      ['a', 'new', 5],
      ['b', 'for ever', undefined],
      ['c', 'kept', 1],
    ]);
  });

  it('exports a column that is overwritten after every read', async () => {
    await tokens.insert('k', { a: 'hot' }, lasting(1));
    writeAfterReads(Infinity, () => tokens.insert('k', { a: 'hot' }, lasting(5)));
    expect(await exportWithoutWarning()).to.eql([['a', 'hot', 5]]);
  });

  it('leaves out a column that has gone by then, and whose timestamp tells nothing', async () => {
    await tokens.insert(
      'k',
      { lost: 'copied', left: 'copied' },
      { ...lasting(1), timestamp: BigInt(Date.now()) * 2_000n },
    );
    const far = { timestamp: BigInt(Date.now()) * 3_000n };
    writeAfterReads(1, () => tokens.removeColumns('k', ['lost'], far));
    expect(await exportWithoutWarning()).to.eql([['left', 'copied', 1]]);
    await tokens.removeColumns('k', ['left'], far);
  });

  it('verifies a row that is written to both sides between the two reads, and still finds a lasting difference', async () => {
    const target = await memory(Tokens);
    await tokens.insert('k', { changed: 'old', deleted: 'old', wrong: 'right' });
    await copy(db, target, ONE);
    await target.columnFamily(Tokens, ONE).insert('k', { wrong: 'wrong' });
    writeAfterReads(1, async () => {
      const options = { timestamp: BigInt(Date.now() + 1_000) * 1_000n };
      for (const side of [tokens, target.columnFamily(Tokens, ONE)]) {
        await side.insert('k', { changed: 'new' }, options);
        await side.removeColumns('k', ['deleted'], options);
      }
    });
    const { differences } = await verify(behindProxy, target, ONE);
    expect(differences).to.eql([{ family: 'Tokens', kind: 'value', key: 'k', column: 'wrong' }]);
  });
});
