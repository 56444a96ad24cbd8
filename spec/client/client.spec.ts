import { inspect } from 'node:util';
import { expect } from 'chai';
import { connect, defineFamily, InvalidArgumentError, Pools, types } from 'teledamus';
import { ClientEvents } from '../../lib/client/events.js';
import { inMemory } from '../support/memory.js';
import { failureOf } from '../support/outcomes.js';

const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });
const notesIn = (db) => db.columnFamily(Notes, { consistency: 'ONE' });

describe('a client', () => {
  it('rejects, and does not throw, for a bad URL', async () => {
    expect(await failureOf(connect('nonsense'))).to.include({ code: 'INVALID_ARGUMENT', operation: 'connect' });
  });

  it('does not connect under a signal that has fired', async () => {
    const error = await failureOf(connect('memory://aborted/Spec', { signal: AbortSignal.abort('enough') }));
    expect(error).to.include({ name: 'AbortError', code: 'ABORTED', cause: 'enough' });
  });

  it('shows no password when inspected', async () => {
    const db = await connect('memory://app:hunter2@inspected/Spec');
    const shown = inspect([db, db.selector(), db.mutator(), notesIn(db)], { depth: null, showHidden: true });
    expect(shown).to.include('Spec').and.not.include('hunter2');
  });

  it('says what to do when a call needs the keyspace that was left out', async () => {
    const error = await failureOf(notesIn(await connect('memory://bare')).get('a'));
    expect(error.code).to.equal('UNKNOWN_KEYSPACE');
    expect(error.message).to.include('db.keyspace(name)');
  });

  it('lets running calls finish on close, and refuses later ones', async () => {
    const db = await inMemory([Notes]);
    let written = false;
    void notesIn(db)
      .insert('a', { b: 'c' })
      .then(() => (written = true));
    await Promise.all([db.close(), db.close()]);
    expect(written).to.equal(true);
    const error = await failureOf(notesIn(db).insert('a', { b: 'd' }));
    expect(error).to.include({ code: 'CLIENT_CLOSED', operation: 'insert', outcome: 'not-applied' });
  });

  it('closes the clients of other keyspaces with itself, but is not closed by them', async () => {
    const db = await inMemory([Notes]);
    const [first, second] = [db.keyspace('Spec'), db.keyspace('Spec')];
    await first.close();
    expect((await failureOf(notesIn(first).get('a'))).code).to.equal('CLIENT_CLOSED');
    expect((await notesIn(second).get('a')).size).to.equal(0);
    await db[Symbol.asyncDispose]();
    expect((await failureOf(notesIn(second).get('a'))).code).to.equal('CLIENT_CLOSED');
  });

  it('refuses to listen for an event that it does not have', async () => {
    const db = await inMemory();
    expect(() => db.on('error', () => {})).to.throw(InvalidArgumentError, "'nodeUp' and 'nodeDown'");
  });
});

describe('node events', () => {
  it('reach every listener although one throws, which becomes a warning', () => {
    const events = new ClientEvents();
    const heard = [];
    const removed = () => heard.push('removed');
    events.add('nodeDown', () => JSON.parse('{'));
    events.add('nodeDown', ({ node }) => heard.push(node));
    events.add('nodeDown', removed);
    events.remove('nodeDown', removed);
    const { emitWarning } = process;
    process.emitWarning = (warning) => heard.push(warning);
    try {
      events.emit('nodeDown', { node: 'db1:9160' });
    } finally {
      process.emitWarning = emitWarning;
    }
    expect(heard).to.deep.equal(['Teledamus: a nodeDown listener threw', 'db1:9160']);
  });
});

describe('Pools', () => {
  it('holds clients by name, apart from other instances', async () => {
    await using pools = new Pools();
    const main = await pools.add('__proto__', 'memory://pools/Spec');
    expect(pools.get('__proto__')).to.equal(main);
    expect(new Pools().has('__proto__')).to.equal(false);
    expect(() => pools.get('mian')).to.throw(InvalidArgumentError, 'known pools: "__proto__"');
  });

  it('refuses a name that is taken, even by a client that is still connecting', async () => {
    await using pools = new Pools();
    const first = pools.add('main', 'memory://pools/Spec');
    expect(() => pools.get('main')).to.throw(InvalidArgumentError, 'still connecting');
    expect((await failureOf(pools.add('main', 'memory://pools/Other'))).code).to.equal('INVALID_ARGUMENT');
    expect(await first).to.equal(pools.get('main'));
  });

  it('frees the name of a client that failed to connect or was removed', async () => {
    await using pools = new Pools();
    await failureOf(pools.add('main', 'nonsense'));
    const db = await pools.add('main', 'memory://pools/Spec');
    await pools.remove('main');
    expect(pools.has('main')).to.equal(false);
    expect((await failureOf(db.cluster.describe())).code).to.equal('CLIENT_CLOSED');
  });

  it('closes all its clients, those still connecting included', async () => {
    const pools = new Pools();
    const db = await pools.add('one', 'memory://pools/Spec');
    const late = failureOf(pools.add('two', 'memory://pools/Spec'));
    await pools.close();
    const errors = [
      await late,
      await failureOf(db.cluster.describe()),
      await failureOf(pools.add('x', 'memory://p/S')),
    ];
    expect(errors.map(({ code }) => code)).to.deep.equal(['CLIENT_CLOSED', 'CLIENT_CLOSED', 'CLIENT_CLOSED']);
  });
});
