import { expect } from 'chai';
import { connect, defineFamily, types } from '../../../../lib/index.js';
import { Notes } from '../../../pool/families.js';
import { gate, times } from '../../../pool/support.js';
import { FaultProxy } from '../../../support/fault-proxy.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { invalid } from '../../../support/scripted-server.js';
import { useProxiedClient } from './support.js';

const RawNotes = defineFamily('Notes', { key: types.utf8, name: types.bytes, value: types.utf8 });

/** What one row may cost the calls that are merged with it. */
export function describeNeighbours(server) {
  const { scope, keyspace, keyOf, write, read, stored, methods, about, answering, open, whileBusy } =
    useProxiedClient(server);
  const readNotes = async (...all) =>
    (await whileBusy(() => all.map((index) => read(index)))).map((row) => row.get('note'));

  it('leaves a row that is kept no more memory than it would have had alone', async () => {
    await Promise.all([write(0), write(1, {}, 'x'.repeat(1_000_000))]);
    const [narrow] = await whileBusy(() => [read(0), read(1)]);
    expect([methods().at(-1), narrow.get('note')]).to.deep.equal(['multiget_slice', 'value 0']);
    expect(narrow.column('note').rawValue.buffer.byteLength).to.be.at.most(Buffer.poolSize);
  });

  it("stops merging a family's reads while wide rows are among them, and resumes after the last", async () => {
    await Promise.all([write(0), write(1), write('wide', {}, 'x'.repeat(40_000))]);
    await readNotes(0, 'wide');
    const readMany = (count) => whileBusy(() => times(count, (index) => read(index % 2)));
    await readMany(3_000);
    await readNotes('wide');
    await readMany(4_998);
    expect(await readNotes(0, 1)).to.deep.equal(['value 0', 'value 1']);
    expect(scope.proxy.count('multiget_slice')).to.equal(1);
    await readNotes(0, 1);
    expect(scope.proxy.count('multiget_slice')).to.equal(2);
  });

  for (const [what, call] of Object.entries({ read, write })) {
    it(`lets the others finish while the row of one ${what} has no answer`, async () => {
      const { open: reply, opened } = gate();
      scope.proxy.add({ when: about('slow'), fault: { delay: opened } });
      let slow: Promise<unknown>;
      await whileBusy(() => {
        slow = call('slow');
        return times(3, (index) => call(index));
      });
      expect(scope.proxy.count(about(0, 1, 2, 'slow'))).to.equal(1);
      reply();
      await slow;
      // For a while, no call of that kind can be held up again.
      await whileBusy(() => times(3, (index) => call(index)));
      expect(scope.proxy.count(about(0, 1))).to.equal(1);
    });
  }

  it('does not let a slow row use up a short timeout of another call', async () => {
    scope.proxy.add({ when: about('slow'), fault: 'black-hole' });
    const [, error] = await whileBusy(() => [read(0, { timeout: 480 }), failureOf(read('slow', { timeout: 600 }))]);
    expect(error).to.include({ code: 'DEADLINE_EXCEEDED' });
  });

  it('takes the merged answer if that comes first after all, and withdraws the other requests', async () => {
    await open({ pool: { maxPerNode: 2 } });
    const [merged, alone] = [gate(), gate()];
    scope.proxy.add({ when: 'multiget_slice', fault: { delay: merged.opened } });
    scope.proxy.add({ when: 'get_slice', fault: { delay: alone.opened } });
    const rows = readNotes(0, 1, 2);
    await until('each call has a request of its own', () => scope.db.stats().nodes[0].outstanding === 4);
    await until('the first of them is out', () => scope.proxy.count('get_slice') === 1);
    merged.open();
    expect(await rows).to.have.length(3);
    alone.open();
    await until('nothing runs', () => scope.db.stats().nodes[0].outstanding === 0);
    // The second gets the merged request's connection just before its call is answered.
    expect(scope.proxy.count(about(2))).to.equal(1);
  });

  it('goes on waiting for the merged answer if the queue has no room for more requests', async () => {
    await open({ pool: { maxPerNode: 1, maxQueue: 0 } });
    scope.proxy.add({ when: 'batch_mutate', fault: { delay: 700 } });
    await Promise.all(times(3, (index) => write(index)));
    expect([await stored(2), methods()]).to.deep.equal([{ note: 'value 2' }, ['batch_mutate']]);
  });

  it('calls the outcome unknown if a write is refused alone while its merged request is under way', async () => {
    scope.proxy.add({ when: about(0, 1), fault: 'lose-reply' });
    scope.proxy.add({ when: about(0), fault: answering(invalid('no')) });
    const [error] = await whileBusy(() => [failureOf(write(0)), write(1)]);
    expect(error).to.include({ code: 'INVALID_REQUEST', outcome: 'unknown' });
  });

  it('calls the outcome unknown if a write is aborted on its way alone, after its merged request was refused', async () => {
    const [merged, controller] = [gate(), new AbortController()];
    await scope.db.selector().getColumnsFromRow(RawNotes, 'any', {}, 'ONE');
    scope.proxy.add({ when: about(0, 1), fault: { delay: merged.opened } });
    scope.proxy.add({ when: about(0), fault: 'lose-reply' });
    const failure = failureOf(write(0, { signal: controller.signal }));
    // The server refuses a name that is not UTF-8.
    await failureOf(scope.db.mutator().writeColumn(RawNotes, keyOf(1), Buffer.of(0xff), 'value').execute('ONE'));
    merged.open();
    await until('the merged request has ended', () => scope.db.stats().nodes[0].outstanding === 1);
    await until('the row is written', async () => (await stored(0)).note === 'value 0');
    expect(scope.proxy.count(about(0, 1))).to.equal(1);
    controller.abort();
    expect(await failure).to.include({ code: 'ABORTED', outcome: 'unknown' });
  });

  it('withdraws the request of its own when a write is aborted', async () => {
    await open({ pool: { maxPerNode: 1 } });
    const [merged, controller] = [gate(), new AbortController()];
    scope.proxy.add({ when: about(0, 1), fault: { delay: merged.opened } });
    const [aborted, other] = [failureOf(write(0, { signal: controller.signal })), write(1)];
    await until('each call has a request of its own', () => scope.db.stats().nodes[0].outstanding === 3);
    controller.abort();
    expect(scope.db.stats().nodes[0].outstanding).to.equal(2);
    merged.open();
    await Promise.all([aborted, other]);
  });

  it('knows on a lone node that too few replicas mean that no row was written', async () => {
    await using direct = await connect(server.thriftUrl(keyspace.name), { retry: { delay: 1 } });
    const notes = direct.columnFamily(Notes, { consistency: 'TWO' });
    const errors = await Promise.all(times(3, (index) => failureOf(notes.insert(keyOf(index), { note: 'a' }))));
    for (const error of errors) expect(error).to.include({ code: 'UNAVAILABLE', outcome: 'not-applied' });
    // Three attempts of its own follow the merged one.
    expect(errors.at(-1).attempts).to.have.length(4);
  });

  it('sends a merged read to a second node as one request, under speculate', async () => {
    const other = await FaultProxy.before(server, 'thrift');
    try {
      await Promise.all(times(3, (index) => write(index)));
      await open({ hosts: [scope.proxy.address, other.address], speculate: { after: 20 } });
      await until('both are connected', () => scope.db.stats().nodes.every(({ connections }) => connections > 0));
      let isFirst = true;
      const when = ({ method }) => method === 'multiget_slice' && isFirst && !(isFirst = false);
      for (const proxy of [scope.proxy, other]) proxy.add({ when, fault: 'black-hole' });
      const rows = await Promise.all([read(0), read(1)]);
      expect(rows.map((row) => row.get('note'))).to.deep.equal(['value 0', 'value 1']);
      expect([scope.proxy, other].map((proxy) => [proxy.count(about(0)), proxy.count(about(0, 1))])).to.deep.equal([
        [1, 1],
        [1, 1],
      ]);
    } finally {
      await scope.db.close();
      await other.stop();
    }
  });
}
