// Three nodes go from 3.11 through 4.1 to 5.0, one at a time, while one client reads and writes at QUORUM.
//
// Each family has one caller, which makes one call at a time and repeats each acknowledged write on a model in
// memory://. So every read has exactly one right answer. Nothing here tries a call again: that is the client's job.

import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { CassandraError, connect, defineFamily, Row, types } from 'teledamus';
import { toArray, until } from '../../support/outcomes.js';
import { runScript } from '../../support/programs.js';
import { query } from '../../support/query.js';
import { useCluster } from '../../support/servers.js';
import { dropCompactStorage, run } from './support/keyspace.js';
import { layoutsNamed } from './support/layouts.js';

const KEYSPACE = 'Rolled';
const QUORUM = { consistency: 'QUORUM' } as const;
const DRIVER_QUORUM = { queryOptions: { consistency: 4 } };
/** Milliseconds between a caller's turns. */
const PAUSE = 250;
const HOUR = 3_600;
const TURNS_OVER_THRIFT = 40;
/** A caller then moves to a new row, so that later writes do not cover up a lost one. */
const TURNS_PER_ROW = 20;

const LAYOUTS = layoutsNamed('Dynamic', 'Composite', 'Prefixes', 'Static', 'Mixed', 'Super');
const DROPPED = ['Mixed', 'Super'];
const [{ family: Counter }, Static] = layoutsNamed('Counter', 'Static');
/** Each of its columns is written once. */
const Ledger = defineFamily('Ledger', { key: types.utf8, name: types.int, value: types.utf8 });
/** No caller uses it, since a server does not check again a statement that it has prepared before. */
const Untouched = defineFamily('Untouched', layoutsNamed('Prefixes')[0].spec);
const FAMILIES = [...LAYOUTS.map(({ family }) => family), Counter, Ledger, Untouched];

const RESTARTS = (['4.1', '5.0'] as const).flatMap((version) =>
  [0, 1, 2].map((index) => ({ version, index, stage: `node ${index + 1} goes to ${version}` })),
);

/** Calls on the row `{ age: 'old', team: 'red' }` of a static family, and what each resolves. */
const FIRST_CALLS = [
  { kind: 'count', call: (rows) => rows.getCount('idle'), expected: 2 },
  {
    kind: 'range',
    call: (rows) => toArray(rows.getRange({ startKey: 'idle', limit: 1 })).then(showRows),
    expected: { idle: ['age=old', 'team=red'] },
  },
  {
    kind: 'deletion',
    call: (rows) =>
      rows
        .removeColumns('idle', ['age'])
        .then(() => rows.get('idle'))
        .then(show),
    expected: ['team=red'],
  },
  {
    kind: 'compare-and-set',
    call: async (rows) => (await rows.compareAndSet('idle', { age: 'old' }, { age: 'new' })).applied,
    expected: true,
  },
];

/** The same seed gives the same picks. */
function createPicker(seed: number) {
  return (list) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return list[seed % list.length];
  };
}

/** The sub-columns of a super family that Thrift made show no expiry over CQL. */
function show(row, showsExpiry = true) {
  return [...row].map(({ name, value, expiresAt }) => {
    if (value instanceof Row) return `${name}[${show(value, false)}]`;
    return `${name}=${value}${showsExpiry && expiresAt ? ' expires' : ''}`;
  });
}

const showRows = (rows) => Object.fromEntries([...rows].map((row) => [row.key, show(row)]));

/** Writes and deletes in one family in every way, and compares what it reads with the model. */
function createFamilyCaller({ name: title, family, spec, names, subNames }, model) {
  const pick = createPicker(20_130_101);
  const open = (db) => (subNames ? db.superColumnFamily(family, QUORUM) : db.columnFamily(family, QUORUM));
  const readRange = async (db, options?) => showRows(await toArray(open(db).getRange(options)));
  const compare = async (db, read) => expect(await read(db)).to.deep.equal(await read(model));
  let turns = 0;

  function chooseChange(key, isOverThrift) {
    const [name, other, subName, value] = [pick(names), pick(names), subNames && pick(subNames), `v${turns}`];
    const write = (batch, column, ttl?) =>
      subNames
        ? batch.writeSubColumn(family, key, column, subName, value, { ttl })
        : batch.writeColumn(family, key, column, value, { ttl });
    const bounds = { [pick(['start', 'startAfter', 'finish', 'finishBefore'])]: name };
    const writes = [
      (batch) => write(batch, name),
      (batch) => write(batch, name, HOUR),
      (batch) => write(write(batch, name), other, HOUR),
    ];
    const deletions = [
      (batch) => batch.deleteColumn(family, key, name),
      (batch) => batch.deleteRow(family, key),
      ...(subNames ? [(batch) => batch.deleteSubColumn(family, key, name, subName)] : []),
      ...(isOverThrift ? [] : [(batch) => batch.deleteSlice(family, key, bounds)]),
    ];
    return pick(pick([writes, writes, writes, deletions]));
  }

  return {
    title,
    async takeTurn(db, isOverThrift = false) {
      const newest = Math.floor(++turns / TURNS_PER_ROW);
      // Row 0 was begun over Thrift, and is changed on every release.
      const key = `row${pick([0, newest, newest, newest])}`;
      const change = chooseChange(key, isOverThrift);
      await change(db.mutator()).execute('QUORUM');
      await change(model.mutator()).execute('QUORUM');
      if (isOverThrift) return;

      const slice = pick([{ names: [pick(names), pick(names)] }, { start: pick(names) }, { reversed: true, count: 2 }]);
      const earlier = [key, `row${turns % (newest + 1)}`];
      await compare(db, async (from) => show(await open(from).get(key)));
      await compare(db, async (from) => showRows(await open(from).multiget(earlier, slice)));
      if (turns % 5 === 0) await compare(db, (from) => open(from).getCount(key));
      if (turns % 10 === 0) await compare(db, (from) => readRange(from, { pageSize: 7 }));
      if (turns % 10 === 5 && spec.indexes) {
        const where = [['team', '=', (await open(model).get(key)).get('team') ?? 'nobody']];
        await compare(db, async (from) => showRows(await toArray(open(from).getIndexedSlices(where))));
      }
    },
    async checkAll(db) {
      expect(Object.keys(await readRange(model))).to.have.length.above(RESTARTS.length);
      await compare(db, readRange);
    },
  };
}

/** Appends to one wide row. Every third column has a TTL, and has to keep its time of expiry. */
function createLedgerCaller() {
  const entries = [];
  const check = (columns, expected) => {
    expect(columns.map(({ name, value }) => [name, value])).to.deep.equal(expected.map(({ at }) => [at, `v${at}`]));
    for (const [index, { earliest, latest }] of expected.entries()) {
      const { expiresAt } = columns[index];
      if (earliest === undefined) expect(expiresAt).to.equal(undefined);
      else expect(Number(expiresAt)).to.be.within(earliest, latest);
    }
  };
  let turns = 0;

  return {
    title: 'Ledger',
    entries,
    async takeTurn(db) {
      const ledger = db.columnFamily(Ledger, QUORUM);
      const at = ++turns;
      const ttl = at % 3 === 0 ? HOUR : undefined;
      const start = Date.now();
      await ledger.insert('all', [[at, `v${at}`]], { ttl });
      // The server counts whole seconds, and a slow reply makes the time that is left look longer.
      const expiry = ttl && { earliest: start + (ttl - 2) * 1_000, latest: Date.now() + (ttl + 15) * 1_000 };
      entries.push({ at, ...expiry });
      check([...(await ledger.get('all', { reversed: true, count: 5 }))], entries.slice(-5).reverse());
      if (at % 10 === 0) await this.checkAll(db);
    },
    async checkAll(db) {
      const ledger = db.columnFamily(Ledger, QUORUM);
      check(await toArray(ledger.iterate('all', { pageSize: 100 })), entries);
      expect(await ledger.getCount('all')).to.equal(entries.length);
    },
  };
}

/** An increment is not idempotent, so it may fail. Its error then has to tell whether it can have been applied. */
function createCounterCaller() {
  const sums = { acknowledged: 0, unknown: 0 };
  let turns = 0;

  return {
    title: 'Counter',
    sums,
    async takeTurn(db) {
      const by = 1 + (++turns % 3);
      try {
        await db.columnFamily(Counter, QUORUM).add('hits', 'total', by);
        sums.acknowledged += by;
      } catch (error) {
        if (!(error instanceof CassandraError) || error.outcome !== 'unknown') throw error;
        sums.unknown += by;
      }
      await this.checkAll(db);
    },
    async checkAll(db) {
      const total = (await db.columnFamily(Counter, QUORUM).get('hits')).get('total');
      expect(Number(total)).to.be.within(sums.acknowledged, sums.acknowledged + sums.unknown);
    },
  };
}

function describeFailure(error) {
  if (error instanceof CassandraError) {
    const attempts = error.attempts.map(({ node, error: { code } }) => `${code} on ${node}`);
    return `${error.operation}: ${error.message} (${attempts.join(', ')})`;
  }
  return `${error.message}: read ${JSON.stringify(error.actual)}, expected ${JSON.stringify(error.expected)}`;
}

/** Keeps the callers busy, and notes what went wrong and how many turns each has completed. */
function startLoad(db, callers) {
  const failures = [];
  const turns = callers.map(() => 0);
  let isRunning = true;
  const loops = callers.map(async (caller, index) => {
    for (; ; await sleep(PAUSE)) {
      if (!isRunning) return;
      await caller.takeTurn(db).catch((error) => failures.push(`${caller.title}: ${describeFailure(error)}`));
      turns[index]++;
    }
  });

  return {
    takeFailures: () => [...new Set(failures.splice(0))],
    /** Resolves how many turns the slowest caller completed while `work` ran. */
    async countTurnsDuring(work) {
      const before = [...turns];
      await work();
      return Math.min(...turns.map((count, index) => count - before[index]));
    },
    async waitForTurns(wanted) {
      const before = [...turns];
      while (turns.some((count, index) => count < before[index] + wanted)) await sleep(PAUSE);
    },
    async stop() {
      isRunning = false;
      await Promise.all(loops);
    },
  };
}

describe('a rolling upgrade from 3.11 through 4.1 to 5.0, under load from one client', function () {
  this.timeout(600_000);
  const cluster = useCluster({ version: '3.11' });
  const ledger = createLedgerCaller();
  const counter = createCounterCaller();
  let callers;
  let model;
  let db;
  let load;
  let idle;

  before('make and fill the families through Thrift', async () => {
    model = await connect(`memory://rolling-upgrade/${KEYSPACE}`);
    callers = [...LAYOUTS.map((layout) => createFamilyCaller(layout, model)), ledger, counter];
    const url = cluster().nodes[0].thriftUrl(KEYSPACE);
    await using thrift = await connect(url, { createKeyspace: { replication: 3 }, timeout: 60_000 });
    for (const family of FAMILIES) await Promise.all([thrift, model].map(({ schema }) => schema.createFamily(family)));
    for (let turn = 0; turn < TURNS_OVER_THRIFT; turn++) {
      await Promise.all(callers.map((caller) => caller.takeTurn(thrift, true)));
    }
  });

  before('check which families need a step', async () => {
    const args = ['upgrade-check', cluster().nodes[0].thriftUrl(KEYSPACE), '--json'];
    const { status, stdout, stderr } = await runScript('lib/cli/bin.ts', args);
    expect(status, stderr).to.equal(0);
    const steps = JSON.parse(stdout).families.filter(({ verdict }) => verdict !== 'in-place');
    expect(steps.map(({ name, verdict }) => [name, verdict])).to.have.deep.members(
      DROPPED.map((name) => [name, 'drop-compact-storage']),
    );
  });

  before('move the application to CQL, with the default timeouts and retries', async () => {
    db = await connect(cluster().nodes[0].cqlUrl(KEYSPACE));
    load = startLoad(db, callers);
    await load.waitForTurns(10);
  });

  // The client keeps what it knows of a family for each definition, so each of these is first used again on 5.0.
  const idleFamilies = FIRST_CALLS.map(() => defineFamily('Static', Static.spec));
  before('let a second client learn a family on 3.11, and then stay idle', async () => {
    idle = await connect(cluster().nodes[0].cqlUrl(KEYSPACE), { schemaMaxAge: HOUR * 1_000 });
    for (const family of idleFamilies) await idle.columnFamily(family, QUORUM).get('row0');
  });

  after(async () => {
    await load?.stop();
    await Promise.all([db?.close(), idle?.close(), model?.close()]);
  });

  const expectNoFailure = () => {
    const failures = load.takeFailures();
    expect(failures.length, failures.slice(0, 12).join('\n')).to.equal(0);
  };

  it('serves every call while an operator drops compact storage on 3.11', async () => {
    await using operator = await connect(cluster().nodes[0].cqlUrl(KEYSPACE), { timeout: 60_000 });
    for (const name of DROPPED) await dropCompactStorage(operator, name);
    await load.waitForTurns(10);
    expectNoFailure();
  });

  // After the drop Cassandra logs that an index made by Thrift has to be made anew. If it stays, 4.1 and 5.0 can fail a
  // query on it where replicas differ, as they do after a restart. No index answers in between, so the load pauses.
  it('serves every call after the index of such a family has been made anew', async () => {
    await load.stop();
    expectNoFailure();
    await using operator = await connect(cluster().nodes[0].cqlUrl(KEYSPACE), { timeout: 60_000 });
    const text = `SELECT index_name FROM system_schema.indexes WHERE keyspace_name='${KEYSPACE}' AND table_name='Mixed'`;
    const [{ index_name }] = await query(cluster().nodes[0], [text]);
    await run(operator, `DROP INDEX "${index_name}"`);
    await run(operator, 'CREATE INDEX by_team ON "Mixed" (team)');
    for (const node of cluster().nodes) await node.waitForLog(/Index build of \S*by_team\S* complete/);
    load = startLoad(db, callers);
    await load.waitForTurns(10);
    expectNoFailure();
  });

  for (const { version, index, stage } of RESTARTS) {
    it(`serves every call while ${stage}`, async () => {
      const node = cluster().nodes[index];
      await node.nodetool('drain');
      const turnsWhileDown = await load.countTurnsDuring(() => node.restart({ version }));
      await cluster().settled();
      // Each kind of read comes up once in ten turns.
      await load.waitForTurns(12);
      expectNoFailure();
      expect(turnsWhileDown, 'turns of the slowest caller during the restart').to.be.at.least(5);
    });

    if (version !== '4.1' || index > 0) continue;
    it('writes a prefix through a node on 3.11, to a family that a node on 4.1 has described', async () => {
      const [newer, , older] = cluster().nodes.map(({ host, cqlPort }) => `${host}:${cqlPort}`);
      const compare = (a, b, { isWrite }) => {
        const wanted = isWrite ? older : newer;
        return Number(b.address === wanted) - Number(a.address === wanted);
      };
      await using mixed = await connect(cluster().nodes[0].cqlUrl(KEYSPACE), { nodePolicy: { compare } });
      await until('all are connected', () => mixed.stats().nodes.every(({ connections }) => connections > 0));
      const prefixes = mixed.columnFamily(Untouched, QUORUM);
      await prefixes.insert('row', [[['a'], 'written']]);
      expect(mixed.stats().nodes.find(({ address }) => address === older)).to.include({ requests: 1, errors: 0 });
      expect(show(await prefixes.get('row'))).to.deep.equal(['a=written']);
    });
  }

  describe('afterwards', () => {
    before(() => load.stop());

    it('has 5.0 on every node', async () => {
      const releases = await Promise.all(cluster().nodes.map((node) => node.nodetool('version')));
      for (const release of releases) expect(release).to.match(/ReleaseVersion: 5\.0\./);
    });

    it('gives the same client all that was acknowledged', async () => {
      expectNoFailure();
      for (const caller of callers) await caller.checkAll(db);
    });

    it('gives a new client the same', async () => {
      await using fresh = await connect(cluster().nodes[2].cqlUrl(KEYSPACE));
      for (const caller of callers) await caller.checkAll(fresh);
    });

    it('gives cassandra-driver the same', async () => {
      const select = (text) => query(cluster().nodes[0], [text], DRIVER_QUORUM);
      const rows = await select(`SELECT column1, value, TTL(value) AS ttl FROM "${KEYSPACE}"."Ledger"`);
      expect(rows.map(({ column1, value, ttl }) => [column1, value, ttl !== null])).to.deep.equal(
        ledger.entries.map(({ at, earliest }) => [at, `v${at}`, earliest !== undefined]),
      );
      const [{ value }] = await select(`SELECT value FROM "${KEYSPACE}"."Counter"`);
      const { acknowledged, unknown } = counter.sums;
      expect(Number(value)).to.be.within(acknowledged, acknowledged + unknown);
    });

    for (const [at, { kind, call, expected }] of FIRST_CALLS.entries()) {
      it(`serves a ${kind} as the first call since 3.11 on a family that 5.0 shows differently`, async () => {
        const row = { age: 'old', team: 'red' };
        await db.columnFamily(Static.family, QUORUM).insert('idle', row);
        expect(await call(idle.columnFamily(idleFamilies[at], QUORUM))).to.deep.equal(expected);
      });
    }
  });
});
