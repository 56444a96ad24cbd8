import { expect } from 'chai';
import { ConsistencyLevel } from '../../gen-thrift/index.js';
import { FaultProxy } from '../support/fault-proxy.js';
import { frame, getStream, int } from '../support/native-protocol.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import {
  batchArgs,
  bytes,
  column,
  cqlArgs,
  insertArgs,
  keyspaceDefinition,
  ONE,
  put,
  SERIAL,
  sliceArgs,
  textOf,
  useGateways,
} from './support.js';

const shortText = (text: string) => Buffer.concat([Buffer.of(0, text.length), bytes(text)]);

/** Puts an ERROR frame of the native protocol in place of a reply. */
const errorReply = (code: number, ...fields: Buffer[]) => ({
  rewrite: (reply: Buffer) =>
    frame(getStream(reply), { opcode: 0, body: Buffer.concat([int(code), shortText('As told'), ...fields]) }),
});
const QUORUM = Buffer.of(0, 4);
const UNAVAILABLE = errorReply(0x1000, QUORUM, int(2), int(1));
const writeTimeout = (step: string) => errorReply(0x1100, QUORUM, int(1), int(2), shortText(step));

describe("the gateway's exceptions, over cql://,", () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('outcomes');
  const { start, connect } = useGateways();
  let proxy: FaultProxy;
  let gateway;
  let client;

  before(async () => {
    const families = [{ name: 'Items' }, { name: 'Hits', default_validation_class: 'CounterColumnType' }];
    await (await connect(await start(server.cqlUrl()))).call('system_add_keyspace', {
      ks_def: keyspaceDefinition(keyspace, families),
    });
  });
  beforeEach(async () => {
    proxy = await FaultProxy.before(server, 'cql');
    gateway = await start(`${proxy.url()}?discover=false&timeout=3000&pool.probeDelay=10`);
    client = await connect(gateway, keyspace);
  });
  afterEach(() => proxy.stop());
  after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

  const increment = (key: string) =>
    client.attempt('add', { ...insertArgs('Hits', key, 'n', ''), column: { name: bytes('n'), value: 1n } });
  const total = async (key: string) =>
    (await client.call('get_slice', sliceArgs('Hits', key)))[0]?.counter_column.value;
  const twoRows = (value = 'secret value') =>
    batchArgs('Items', { [uniqueName()]: [put('a', value)], [uniqueName()]: [put('a', value)] });

  it('are Unavailable for a write that no replica got', async () => {
    const args = { ...twoRows(), consistency_level: ConsistencyLevel.TWO };
    for (const method of ['batch_mutate', 'atomic_batch_mutate'])
      expect((await client.attempt(method, args)).exception).to.equal('UnavailableException');
  });

  it('are TimedOut for an increment whose reply was lost, which is sent once', async () => {
    proxy.add({ when: 'UPDATE', times: 1, fault: 'reset-after' });
    expect((await increment('lost')).exception).to.equal('TimedOutException');
    expect(await total('lost')).to.equal(1n);
  });

  it('are TimedOut for a cas or a CQL write whose reply was lost', async () => {
    await client.call('insert', insertArgs('Items', 'cas', 'a', 'old'));
    proxy.add({ when: 'BATCH', times: 1, fault: 'reset-after' });
    const cas = {
      key: bytes('cas'),
      column_family: 'Items',
      expected: [column('a', 'old')],
      updates: [column('a', 'new')],
      serial_consistency_level: SERIAL,
      commit_consistency_level: ONE,
    };
    expect((await client.attempt('cas', cas)).exception).to.equal('TimedOutException');
    expect(textOf(await client.call('get_slice', sliceArgs('Items', 'cas')))).to.eql(['a=new']);
    proxy.add({ when: ({ bytes: request }) => request.includes('value + 1'), times: 1, fault: 'reset-after' });
    const statement = cqlArgs('UPDATE "Hits" SET value = value + 1 WHERE key = 0x71 AND column1 = 0x6e');
    expect((await client.attempt('execute_cql3_query', statement)).exception).to.equal('TimedOutException');
    expect(await total('q')).to.equal(1n);
  });

  const LATER_FAILURES = {
    unavailable: UNAVAILABLE,
    refused: errorReply(0x2200),
    forbidden: errorReply(0x2100),
    overloaded: errorReply(0x1001),
  };
  for (const [how, fault] of Object.entries(LATER_FAILURES)) {
    it(`are TimedOut for a batch of which one row is written and another is ${how}, and the log says why`, async () => {
      // Rows of this size travel in separate requests.
      const args = twoRows('secret'.repeat(500));
      proxy.add({ when: ({ bytes: request }) => request.includes(args.mutation_map[1][0] as Buffer), fault });
      expect((await client.attempt('batch_mutate', args)).exception).to.equal('TimedOutException');
      expect(gateway.log.join())
        .to.match(/batch_mutate failed: As told.*may have been made/)
        .and.not.include('secret');
    });
  }

  it('tell which step of a write timed out', async () => {
    const fieldsAfter = async (step: string) => {
      proxy.clear();
      proxy.add({ when: 'BATCH', fault: writeTimeout(step) });
      const { sequence, ...fields } = await client.attempt('atomic_batch_mutate', twoRows());
      return fields;
    };
    const timeout = { exception: 'TimedOutException', acknowledged_by: 1 };
    expect(await fieldsAfter('BATCH_LOG')).to.eql({ ...timeout, acknowledged_by_batchlog: false });
    expect(await fieldsAfter('BATCH')).to.eql({ ...timeout, acknowledged_by_batchlog: true });
    expect(await fieldsAfter('CAS')).to.eql({ ...timeout, paxos_in_progress: true });
  });

  it('are TimedOut for a read that fails or gets no answer', async () => {
    await client.call('get_slice', sliceArgs('Items', 'k'));
    for (const fault of [errorReply(0x1300, QUORUM, int(0), int(1), int(1), Buffer.of(0)), 'black-hole'] as const) {
      proxy.clear();
      proxy.add({ when: 'SELECT', fault });
      expect((await client.attempt('get_slice', sliceArgs('Items', 'k'))).exception).to.equal('TimedOutException');
    }
  });

  it('are no refusal for a schema change that may have been made', async () => {
    proxy.add({ when: ({ bytes: request }) => request.includes('CREATE TABLE'), fault: 'reset-after' });
    const reply = await client.attempt('system_add_column_family', { cf_def: { keyspace, name: 'Doubtful' } });
    expect(reply).to.include({ exception: 'TApplicationException', type: 6 });
    expect(reply.message).to.include('may have been made');
  });

  it('never say that a keyspace is missing while the cluster is away, since JanusGraph would create it', async () => {
    await proxy.stop();
    expect((await client.attempt('set_keyspace', { keyspace: 'system_auth' })).exception).to.equal(
      'TApplicationException',
    );
    expect((await client.attempt('insert', insertArgs('Items', 'k', 'a', 'v'))).exception).to.equal(
      'UnavailableException',
    );
    expect(await client.call('describe_version')).to.equal('20.1.0');
  });

  it('refuse a whole batch over its last column, and send none of it', async () => {
    const args = batchArgs('Items', { first: [put('a', 'v')], second: [put('a', 'v'), put('b', 'v', 1n, -1)] });
    expect((await client.attempt('batch_mutate', args)).exception).to.equal('InvalidRequestException');
    expect(proxy.count(/UPDATE|BATCH/)).to.equal(0);
  });
});
