import { inspect } from 'node:util';
import { expect } from 'chai';
import { Cassandra } from '../../../../gen-thrift/index.js';
import { connect } from '../../../../lib/index.js';
import { Notes, useKeyspace } from '../../../pool/families.js';
import { callWith } from '../../../pool/support.js';
import { failureOf, until } from '../../../support/outcomes.js';
import { uniqueName, useServer } from '../../../support/servers.js';
import { READ, useLinks } from './support.js';

describe('The Thrift link to a real node', () => {
  const server = useServer('3.11');
  const keyspace = useKeyspace((name) => server.thriftUrl(name));
  const { link } = useLinks();
  const address = () => ({ host: server.host, port: server.thriftPort });
  const ONE = { consistency: 'ONE' };

  it('knows the versions and the place of the node, and does not take its other name for a second node', async () => {
    const opened = await link({ host: 'localhost', port: server.thriftPort }, { discover: true });
    const name = `localhost:${server.thriftPort}`;
    const facts = await opened.transport(undefined).run(READ, callWith(), async (session) => session.node);
    expect(facts).to.include({ address: name, apiVersion: '20.1.0', releaseVersion: server.release });
    expect(opened.pool.nodes()).to.deep.equal([{ address: name, datacenter: 'datacenter1', rack: 'rack1' }]);
    const transport = opened.transport(keyspace.name);
    await until('the ring is known', () => transport.replicasOf(Buffer.from('ann')).length > 0);
    expect(transport.replicasOf(Buffer.from('ann'))).to.deep.equal([name]);
  });

  it('says so when it has reached the CQL port', async () => {
    const error = await failureOf(connect(`thrift://${server.host}:${server.cqlPort}`));
    expect(error.code).to.equal('PROTOCOL');
    expect(error.message).to.include('CQL port');
  });

  it('points at the TLS settings when the node has none', async () => {
    const error = await failureOf(connect(server.thriftUrl(), { tls: true }));
    expect(error.message).to.include('client_encryption_options');
  });

  it('keeps a node in service that drops the connection on a bad request', async () => {
    const events = [];
    const transport = (await link(address(), { emit: (event) => events.push(event) })).transport(keyspace.name);
    const args = {
      keys: [],
      column_parent: { column_family: 'Notes' },
      predicate: { column_names: [] },
      consistency_level: 1,
    };
    const error = await failureOf(transport.send(Cassandra.multiget_slice, args, READ, callWith()));
    expect(error.code).to.equal('CONNECTION_LOST');
    expect(await transport.send(Cassandra.describe_version, {}, READ, callWith())).to.equal('20.1.0');
    expect(events).to.deep.equal([]);
  });

  it('tells how many replicas an unavailable level needed, and that several rows may be partly applied', async () => {
    const batch = () => keyspace.db.mutator().writeColumn(Notes, 'a', 'n', 'v');
    const oneRow = await failureOf(batch().execute('TWO'));
    expect(oneRow).to.include({ code: 'UNAVAILABLE', required: 2, outcome: 'not-applied' });
    expect(oneRow.cause.name).to.equal('UnavailableException');
    const twoRows = await failureOf(batch().writeColumn(Notes, 'b', 'n', 'v').execute('THREE'));
    expect(twoRows).to.include({ code: 'UNAVAILABLE', required: 3, outcome: 'unknown' });
  });

  it('shows no value that the server repeats', async () => {
    const secret = Buffer.from('ff31337e', 'hex');
    const range = {
      start_key: Buffer.alloc(0),
      end_key: Buffer.alloc(0),
      count: 1,
      row_filter: [{ column_name: Buffer.from('n'), op: 0, value: secret }],
    };
    const args = {
      column_parent: { column_family: 'Notes' },
      predicate: { column_names: [] },
      range,
      consistency_level: 1,
    };
    const errors = [
      await failureOf(
        (await link(address())).transport(keyspace.name).send(Cassandra.get_range_slices, args, READ, callWith()),
      ),
      await failureOf(keyspace.db.cql(`SELECT * FROM "Notes" WHERE key = 31337`, [], ONE)),
      await failureOf(keyspace.db.cql(`SELECT * FROM "Notes" WHERE key 'a31337'`, [], ONE)),
    ];
    expect(errors.map((error) => error.code)).to.deep.equal(['INVALID_REQUEST', 'INVALID_REQUEST', 'CQL_SYNTAX']);
    for (const error of errors) expect(inspect(error, { depth: 9 })).to.not.include('3133');
  });

  it("never lends a client without a keyspace another client's", async () => {
    await using db = await connect(server.thriftUrl(), { pool: { maxPerNode: 1 } });
    const select = (client) => client.cql('SELECT * FROM "Notes" LIMIT 1', [], ONE);
    await select(db.keyspace(keyspace.name));
    expect((await failureOf(select(db))).code).to.equal('UNKNOWN_KEYSPACE');
    await select(db.keyspace(keyspace.name));
  });

  it('goes on in a keyspace that is dropped and made again', async () => {
    const name = uniqueName('again');
    await using db = await connect(server.thriftUrl(name), {
      createKeyspace: { replication: 1 },
      pool: { maxPerNode: 1 },
    });
    await keyspace.db.schema.dropKeyspace(name);
    expect((await failureOf(db.schema.createFamily(Notes))).code).to.equal('UNKNOWN_KEYSPACE');
    await keyspace.db.schema.createKeyspace(name, { replication: 1 });
    try {
      await db.schema.createFamily(Notes);
      expect((await db.schema.describeKeyspace(name)).families).to.deep.equal(['Notes']);
    } finally {
      await keyspace.db.schema.dropKeyspace(name);
    }
  });

  it('has the server trace one call', async () => {
    const ids = [];
    await keyspace.db.selector().getColumnsFromRow(Notes, 'ann', {}, 'ONE', { onTrace: (id) => ids.push(id) });
    expect(ids).to.have.length(1);
    const session = async () =>
      (await keyspace.db.cql('SELECT request FROM system_traces.sessions WHERE session_id = ?', ids, ONE)).rows[0];
    await until('the trace is stored', async () => (await session())?.request);
    expect(await session()).to.deep.equal({ request: 'get_slice' });
  });
});
