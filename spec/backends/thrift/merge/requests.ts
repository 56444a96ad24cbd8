import { expect } from 'chai';
import { defineFamily } from '../../../../lib/index.js';
import { Notes, Tallies } from '../../../pool/families.js';
import { gate, tally, times } from '../../../pool/support.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { invalid, unavailable } from '../../../support/scripted-server.js';
import { useProxiedClient } from './support.js';

/** Which calls share a request, and what each caller gets from it. */
export function describeMergedRequests(server) {
  const { scope, keyspace, keyOf, write, read, stored, methods, about, answering, open, whileBusy } =
    useProxiedClient(server);

  it('hands a lone call to the pool before the event loop goes on', async () => {
    const written = write(0);
    await new Promise((resolve) => process.nextTick(resolve));
    expect(scope.db.stats().nodes[0].outstanding).to.equal(1);
    await written;
    await read(0);
    expect(methods()).to.deep.equal(['batch_mutate', 'get_slice']);
  });

  it('sends waiting calls as one request, and gives each its own row', async () => {
    await whileBusy(() => times(10, (index) => write(index)));
    const rows = await whileBusy(() => times(11, (index) => read(index)));
    expect(rows.map((row) => row.get('note'))).to.deep.equal([...times(10, (index) => `value ${index}`), undefined]);
    expect(methods()).to.deep.equal(['batch_mutate', 'multiget_slice']);
  });

  it('sends calls that are made together as one request to an idle node too', async () => {
    await Promise.all(times(3, (index) => write(index)));
    expect(methods()).to.deep.equal(['batch_mutate']);
  });

  for (const [options, requests] of [
    [{ merge: false }, 3],
    [{ retry: false }, 3],
    [{ retry: false, merge: true }, 1],
  ]) {
    it(`makes ${requests} of three calls under ${JSON.stringify(options)}`, async () => {
      await open(options);
      await whileBusy(() => times(3, (index) => write(index)));
      expect(scope.proxy.count('batch_mutate')).to.equal(requests);
    });
  }

  it('sends the calls of a lone caller at once, and merges again when others join', async () => {
    for (let index = 0; index < 10; index++) await write(index);
    const first = write(0);
    expect(scope.db.stats().nodes[0].outstanding).to.equal(1);
    await Promise.all([first, ...times(5, (index) => write(index))]);
    await Promise.all(times(5, (index) => write(index)));
    expect(scope.proxy.count('batch_mutate')).to.equal(13);
  });

  it('puts at most 64 calls in a request', async () => {
    await whileBusy(() => times(130, (index) => write(index)));
    expect(scope.proxy.count('batch_mutate')).to.equal(3);
  });

  it('loses no write to a repeated key, and lets the later call win', async () => {
    await whileBusy(() => [
      write(0, {}, 'z', 'a'),
      write(0, {}, 'gone', 'b'),
      write(0, {}, 'kept', 'c'),
      scope.db.mutator().deleteColumn(Notes, keyOf(0), 'b').execute('ONE'),
      write(0, {}, 'later', 'a'),
    ]);
    expect([await stored(0), methods()]).to.deep.equal([{ a: 'later', c: 'kept' }, ['batch_mutate']]);
  });

  it('gives the readers of one key equal rows that share no bytes', async () => {
    await write(0, { ttl: 1000, timestamp: 7 });
    const rows = await whileBusy(() => times(3, () => read(0)));
    rows[0].column('note').rawValue.fill(0);
    rows[1].column('note').rawValue.fill(0);
    expect(rows[2].column('note')).to.include({ value: 'value 0', ttl: 1000, timestamp: 7n });
    expect(scope.proxy.count('multiget_slice')).to.equal(1);
  });

  it('keeps apart reads of different columns, or at different levels', async () => {
    await Promise.all(['a', 'b', 'c'].map((name) => write(0, {}, name, name)));
    const predicates = [
      [{}, 'abc'],
      [{ count: 1 }, 'a'],
      [{ count: 1, reversed: true }, 'c'],
      [{ start: 'b' }, 'bc'],
      [{ finish: 'b' }, 'ab'],
      [{ names: ['a'] }, 'a'],
      [{ names: ['b'] }, 'b'],
      [{ names: ['a', 'c'] }, 'ac'],
    ];
    const twice = [...predicates, ...predicates];
    const rows = await whileBusy(() => [
      ...twice.map(([predicate]) => read(0, {}, predicate)),
      read(0, {}, {}, 'QUORUM'),
    ]);
    expect(rows.map((row) => row.names().join(''))).to.deep.equal([...twice.map(([, names]) => names), 'abc']);
    expect([scope.proxy.count('multiget_slice'), scope.proxy.count('get_slice')]).to.deep.equal([predicates.length, 1]);
  });

  it('never merges counter updates, compare-and-set, atomic batches, serial reads or traced calls', async () => {
    const notes = scope.db.columnFamily(Notes, { consistency: 'ONE' });
    const calls = (index) => [
      scope.db.mutator().increment(Tallies, keyOf(index), 'n').execute('ONE'),
      notes.compareAndSet(keyOf(`cas ${index}`), { note: 'old' }, { note: 'new' }),
      write(index, { atomic: true }),
      read(`serial ${index}`, {}, {}, 'SERIAL'),
      read(index, { onTrace() {} }),
      write(index, { onTrace() {} }),
    ];
    await whileBusy(() => [...calls(0), ...calls(1)]);
    const counts = ['batch_mutate', 'cas', 'atomic_batch_mutate', 'get_slice'].map((method) =>
      scope.proxy.count(method),
    );
    expect(counts).to.deep.equal([4, 2, 2, 4]);
  });

  for (const [state, run] of [
    ['an idle', (makeCalls) => Promise.all(makeCalls())],
    ['a busy', whileBusy],
  ]) {
    it(`sends batches of several rows to ${state} node whole, and apart from the calls beside them`, async () => {
      await write('old');
      const batch = (index) => scope.db.mutator().writeColumn(Notes, keyOf(index), 'note', `value ${index}`);
      await run(() => [
        batch(0).writeColumn(Notes, keyOf(1), 'note', 'value 1').execute('ONE'),
        batch(2).deleteRow(Notes, keyOf('old')).execute('ONE'),
        write(3),
        write(4),
      ]);
      const rows = await Promise.all([0, 1, 2, 3, 4, 'old'].map(stored));
      expect(rows).to.deep.equal([...times(5, (index) => ({ note: `value ${index}` })), {}]);
      expect(scope.proxy.count('batch_mutate')).to.equal(4);
    });
  }

  it('stays under maxRequestSize, and fails only the call that is too large by itself', async () => {
    await open({ maxRequestSize: 10_000 });
    const [tooLarge] = await whileBusy(() => [
      failureOf(write('large', {}, 'x'.repeat(10_000))),
      ...times(9, (index) => write(index, {}, 'x'.repeat(2800))),
    ]);
    expect(tooLarge).to.include({ code: 'REQUEST_TOO_LARGE', outcome: 'not-applied' });
    expect(scope.proxy.count('batch_mutate')).to.equal(3);
  });

  it('reads rows alone that together are above maxResponseSize', async () => {
    await open({ maxResponseSize: 500_000 });
    for (const index of [0, 1]) await write(index, {}, 'x'.repeat(300_000));
    const rows = await whileBusy(() => [read(0), read(1)]);
    expect(rows.map((row) => row.get('note').length)).to.deep.equal([300_000, 300_000]);
    expect([scope.proxy.count('multiget_slice'), scope.proxy.count('get_slice')]).to.deep.equal([1, 2]);
  });

  it('fails only the call that the server refuses', async () => {
    const Gone = defineFamily('Gone', Notes.types);
    await keyspace.db.schema.createFamily(Gone);
    await scope.db.selector().getColumnsFromRow(Gone, 'any', {}, 'ONE');
    await keyspace.db.schema.dropFamily(Gone);
    const bad = () => failureOf(scope.db.mutator().writeColumn(Gone, keyOf(1), 'a', 'b').execute('ONE'));
    const [, error] = await whileBusy(() => [write(0), bad()]);
    expect(error).to.include({ code: 'UNKNOWN_FAMILY', outcome: 'not-applied', operation: 'execute' });
    expect([error.attempts.length, await stored(0)]).to.deep.equal([2, { note: 'value 0' }]);
  });

  for (const fault of ['reset-before', 'reset-after', 'black-hole', 'lose-reply', { cutAt: 9 }]) {
    it(`sends each call again alone after ${JSON.stringify(fault)}`, async () => {
      await open(/hole|lose/.test(fault) ? { attemptTimeout: 1500 } : {});
      scope.proxy.add({ when: about(0, 1, 2), fault });
      await whileBusy(() => times(3, (index) => write(index)));
      const rows = await whileBusy(() => times(3, (index) => read(index)));
      expect(rows.map((row) => row.get('note'))).to.deep.equal(['value 0', 'value 1', 'value 2']);
      expect([scope.proxy.count(about(0, 1, 2)), scope.proxy.count('get_slice') >= 3]).to.deep.equal([2, true]);
    });
  }

  const AFTERMATHS = [
    ['a lost connection', () => 'reset-after', 'CONNECTION_LOST', 'unknown'],
    ['Unavailable, which may follow applied rows', () => answering(unavailable()), 'UNAVAILABLE', 'unknown'],
    ['a refusal', () => answering(invalid('no')), 'INVALID_REQUEST', 'not-applied'],
  ];
  for (const [what, fault, code, outcome] of AFTERMATHS) {
    it(`calls a refused write's outcome ${outcome} if its merged request met ${what}`, async () => {
      scope.proxy.add({ when: about(0, 1), fault: fault() });
      scope.proxy.add({ when: 'batch_mutate', fault: answering(invalid('no')) });
      const errors = await whileBusy(() => [failureOf(write(0)), failureOf(write(1))]);
      expect(errors[0]).not.to.equal(errors[1]);
      for (const error of errors) {
        expect(error).to.include({ code: 'INVALID_REQUEST', outcome });
        expect(error.attempts.map((attempt) => attempt.error.code)).to.deep.equal([code, 'INVALID_REQUEST']);
      }
    });
  }

  it('lets a call leave a sent request by its own deadline or signal, while the others get their answer', async () => {
    const { open: reply, opened } = gate();
    const controller = new AbortController();
    scope.proxy.add({ when: 'batch_mutate', fault: { delay: opened } });
    let late: Promise<any>, aborted: Promise<any>;
    const patient = whileBusy(() => {
      late = failureOf(write(0, { timeout: 2500 }));
      aborted = failureOf(write(1, { signal: controller.signal }));
      return [write(2)];
    });
    await until('the request is out', () => scope.proxy.count(about(0, 1, 2)) === 1);
    controller.abort('enough');
    expect(await aborted).to.include({ code: 'ABORTED', outcome: 'unknown', cause: 'enough' });
    expect(await late).to.include({ code: 'DEADLINE_EXCEEDED', outcome: 'unknown' });
    expect((await late).attempts.map(({ node, sent }) => [node, sent])).to.deep.equal([[scope.proxy.address, true]]);
    reply();
    await patient;
    // The two that went on waiting have been sent alone too by now.
    expect([0, 1, 2].map((index) => scope.proxy.count(about(index)))).to.deep.equal([2, 1, 2]);
  });

  it('ends every call by its deadline when no reply comes', async () => {
    scope.proxy.add({ when: /slice/, fault: 'black-hole' });
    const errors = await whileBusy(() => times(3, (index) => failureOf(read(index, { timeout: 500 + index }))));
    expect(errors.map(({ message, outcome }) => [/\d+ ms/.exec(message)[0], outcome])).to.deep.equal(
      times(3, (index) => [`${500 + index} ms`, undefined]),
    );
  });

  describe('while the request waits for a connection', () => {
    let release;
    beforeEach(async () => {
      await open({ pool: { maxPerNode: 1 } });
      const { open: reply, opened } = gate();
      release = reply;
      scope.proxy.add({ when: /count/, fault: { delay: opened } });
    });

    it('leaves out the calls that give up, and tells them that nothing was applied', async () => {
      const [early, later] = [new AbortController(), new AbortController()];
      let leavers;
      const patient = whileBusy(() => {
        const options = [{ signal: early.signal }, { signal: later.signal }, { timeout: 100 }];
        leavers = options.map((each, index) => failureOf(write(index, each)));
        early.abort();
        return [write(3), write(4)];
      });
      await leavers[2];
      later.abort();
      expect((await Promise.all(leavers)).map(({ outcome }) => outcome)).to.deep.equal(times(3, () => 'not-applied'));
      release();
      await patient;
      expect((await Promise.all(times(5, stored))).map(({ note }) => note)).to.deep.equal([
        ...times(3, () => undefined),
        'value 3',
        'value 4',
      ]);
    });

    it('counts each call towards maxQueue', async () => {
      await open({ pool: { maxPerNode: 1, maxQueue: 100 } });
      const ends = await whileBusy(() =>
        times(150, (index) =>
          write(index).then(
            () => 'done',
            (error) => error.code,
          ),
        ),
      );
      expect(tally(ends)).to.deep.equal({ done: 100, POOL_EXHAUSTED: 50 });
    });

    it('withdraws it when all have given up', async () => {
      const controller = new AbortController();
      const errors = whileBusy(() => times(3, (index) => failureOf(read(index, { signal: controller.signal }))));
      await until('it is in the queue', () => scope.db.stats().nodes[0].outstanding === 2);
      controller.abort();
      expect(scope.db.stats().nodes[0].outstanding).to.equal(1);
      release();
      expect((await errors).map(({ code }) => code)).to.deep.equal(times(3, () => 'ABORTED'));
      expect(methods()).to.deep.equal([]);
    });
  });

  it('lets gathered calls finish when the client closes', async () => {
    await whileBusy(() => [write(0), write(1), scope.db.close()]);
    expect(await stored(1)).to.deep.equal({ note: 'value 1' });
  });
}
