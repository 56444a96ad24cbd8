// Failures that follow an applied write. Each spec looks at the row too, so that `unknown` is seen to be needed.

import { expect } from 'chai';
import { ABSENT, type Client, connect, defineFamily, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { run } from '../backends/cql/support/keyspace.js';
import { FaultProxy } from '../support/fault-proxy.js';
import { parseCall } from '../support/listener.js';
import { failureOf } from '../support/outcomes.js';
import { frame, unavailable } from '../support/scripted-server.js';
import { uniqueName, useServer } from '../support/servers.js';

const Owners = defineFamily('Owners', { key: types.utf8, name: types.utf8, value: types.utf8 });
const Tallies = defineFamily('Tallies', { key: types.utf8, name: types.utf8, value: types.counter });
const fields = { id: types.utf8, owner: types.utf8 };
const InTable = defineModel('owners', { fields, storage: 'table', partitionKey: ['id'] });
const InFamily = defineModel('Owners', { fields, storage: 'family', partitionKey: ['id'] });

const family = (db: Client, consistency) => db.columnFamily(Owners, { consistency });
const statement =
  (text: string, options = {}) =>
  (db: Client, id: string, consistency) =>
    db.cql(text, [id], { consistency, ...options });

/** Each way to a conditional write: where it writes, whether the row starts with an owner, and the write of "me". */
const CONDITIONAL_WRITES = {
  compareAndSet: [
    'family',
    true,
    (db, id, level) => family(db, level).compareAndSet(id, { owner: 'x' }, { owner: 'me' }),
  ],
  'compareAndSet with ABSENT': [
    'family',
    false,
    (db, id, level) => family(db, level).compareAndSet(id, { owner: ABSENT }, { owner: 'me' }),
  ],
  'updateIf in a family': [
    'family',
    true,
    (db, id, consistency) =>
      repository(db, InFamily, { consistency }).updateIf({ id }, { owner: 'x' }, { owner: 'me' }),
  ],
  'createIfAbsent in a table': [
    'table',
    false,
    (db, id, consistency) => repository(db, InTable, { consistency }).createIfAbsent({ id, owner: 'me' }),
  ],
  'a statement with IF': ['table', true, statement("update owners set owner = 'me' where id = ? if owner = 'x'")],
  'one that is marked idempotent': [
    'table',
    false,
    statement("INSERT INTO owners (id, owner) VALUES (?, 'me') IF NOT EXISTS", { idempotent: true }),
  ],
  'a conditional batch': [
    'table',
    true,
    statement("BEGIN BATCH UPDATE owners SET owner = 'me' WHERE id = ? IF EXISTS APPLY BATCH"),
  ],
} as const;

function useOwners(url: (keyspace: string) => string) {
  const fixture = {
    name: uniqueName('outcomes'),
    db: undefined as unknown as Client,
    async makeRow(place: string, hasOwner: boolean) {
      const id = uniqueName('row');
      if (hasOwner && place === 'family') await family(fixture.db, 'ONE').insert(id, { owner: 'x' });
      else if (hasOwner) await run(fixture.db, "UPDATE owners USING TIMESTAMP 1 SET owner = 'x' WHERE id = ?", [id]);
      return id;
    },
    async readOwner(place: string, id: string) {
      if (place === 'family') return (await family(fixture.db, 'SERIAL').get(id)).get('owner');
      const { rows } = await fixture.db.cql('SELECT owner FROM owners WHERE id = ?', [id], { consistency: 'SERIAL' });
      return rows[0]?.owner;
    },
  };
  before(async () => {
    fixture.db = await connect(url(fixture.name), { createKeyspace: { replication: 1 }, timeout: 60_000 });
    await fixture.db.schema.createFamily(Owners);
    await run(fixture.db, 'CREATE TABLE owners (id text PRIMARY KEY, owner text)');
  });
  after(async () => {
    await fixture.db?.schema.dropKeyspace(fixture.name);
    await fixture.db?.close();
  });
  return fixture;
}

function expectUnknownAndSentOnce(error) {
  expect(error).to.include({ code: 'UNAVAILABLE', outcome: 'unknown' });
  expect(error.attempts).to.have.length(1);
}

for (const version of ['4.0', '4.1', '5.0'] as const) {
  describe(`Too few replicas for a conditional write on ${version}`, () => {
    const server = useServer(version);
    const owners = useOwners((name) => server.cqlUrl(name));

    for (const [title, [place, hasOwner, write]] of Object.entries(CONDITIONAL_WRITES)) {
      it(`leave the outcome of ${title} unknown at the commit level`, async () => {
        const id = await owners.makeRow(place, hasOwner);
        expectUnknownAndSentOnce(await failureOf(write(owners.db, id, 'TWO')));
        expect(await owners.readOwner(place, id)).to.equal('me');
      });
    }

    it('are certain, and tried again, at the serial level', async () => {
      const { db, name } = owners;
      const id = await owners.makeRow('family', true);
      await run(db, `ALTER KEYSPACE ${name} WITH replication = { 'class': 'SimpleStrategy', 'replication_factor': 0 }`);
      const errors = [];
      for (const [, , write] of Object.values(CONDITIONAL_WRITES)) errors.push(await failureOf(write(db, id, 'ONE')));
      await db.schema.alterKeyspace(name, { replication: 1 });
      for (const error of errors) {
        expect(error).to.include({ code: 'UNAVAILABLE', outcome: 'not-applied' });
        expect(error.attempts).to.have.length(3);
      }
      expect(await owners.readOwner('family', id)).to.equal('x');
    });

    it('are certain for a plain write whose text only mentions a condition', async () => {
      const write = statement("UPDATE owners SET owner = 'IF IN BATCH' WHERE id = ? -- IF EXISTS");
      expect(await failureOf(write(owners.db, 'plain', 'TWO'))).to.include({
        code: 'UNAVAILABLE',
        outcome: 'not-applied',
      });
      expect(await owners.readOwner('table', 'plain')).to.equal(undefined);
    });
  });
}

// Thrift turns the server's Overloaded, and a statement's failed truncation, into an Unavailable without details.
for (const version of ['2.1', '3.11'] as const) {
  describe(`Unavailable over Thrift on ${version}, after the server has applied the request`, () => {
    const server = useServer(version);
    const owners = useOwners((name) => server.thriftUrl(name));
    const rewrite = (reply: Buffer) => frame(parseCall(reply).method, parseCall(reply).sequence, unavailable());
    let proxy: FaultProxy;
    let db: Client;

    before(async () => {
      await owners.db.schema.createFamily(Tallies);
      proxy = await FaultProxy.start({ host: server.host, port: server.thriftPort });
      db = await connect(proxy.url(owners.name), { discover: false });
    });
    afterEach(() => proxy.clear());
    after(async () => {
      await db?.close();
      await proxy?.stop();
    });

    for (const [title, [place, hasOwner, write]] of Object.entries(CONDITIONAL_WRITES)) {
      it(`leaves the outcome of ${title} unknown`, async () => {
        const id = await owners.makeRow(place, hasOwner);
        proxy.add({
          when: ({ method, bytes }) => /^(cas|execute_)/.test(method) && bytes.includes(id),
          fault: { rewrite },
        });
        expectUnknownAndSentOnce(await failureOf(write(db, id, 'ONE')));
        expect(await owners.readOwner(place, id)).to.equal('me');
      });
    }

    it('leaves that of an atomic batch unknown, which is safe to send again', async () => {
      proxy.add({ when: 'atomic_batch_mutate', fault: { rewrite } });
      const batch = db.mutator().writeColumn(Owners, 'logged', 'owner', 'me');
      const error = await failureOf(batch.execute('ONE', { atomic: true }));
      expect([error.outcome, error.attempts.length]).to.deep.equal(['unknown', 3]);
    });

    it('leaves that of a truncation by CQL unknown', async () => {
      proxy.add({ when: ({ bytes }) => bytes.includes('TRUNCATE'), fault: { rewrite } });
      expectUnknownAndSentOnce(await failureOf(db.columnFamily(Tallies, { consistency: 'ONE' }).truncate()));
      expectUnknownAndSentOnce(await failureOf(run(db, 'TRUNCATE owners')));
    });

    const outcome = version === '2.1' ? 'unknown' : 'not-applied';
    it(`makes that of a plain write ${outcome}, by when this release checks for overload`, async () => {
      proxy.add({ when: 'batch_mutate', fault: { rewrite } });
      expect(await failureOf(family(db, 'ONE').insert('plain', { owner: 'me' }))).to.include({ outcome });
    });
  });
}

describe('db.cql over both protocols', () => {
  const server = useServer('3.11');
  const owners = useOwners((name) => server.thriftUrl(name));

  for (const url of ['thriftUrl', 'cqlUrl'] as const) {
    it(`tries a SELECT with IN again after Unavailable, by ${url}`, async () => {
      await using db = await connect(server[url](owners.name));
      const error = await failureOf(db.cql("SELECT * FROM owners WHERE id IN ('a', 'b')", [], { consistency: 'TWO' }));
      expect([error.code, error.outcome, error.attempts.length]).to.deep.equal(['UNAVAILABLE', undefined, 3]);
    });
  }
});
