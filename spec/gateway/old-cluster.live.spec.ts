import { expect } from 'chai';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';
import { bytes, cqlArgs, insertArgs, keyspaceDefinition, useGateways } from './support.js';

describe('the gateway before Cassandra 3.11', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('old');
  const { start, connect } = useGateways();
  const connectDirectly = (name?: string) => connect({ address: `${server.host}:${server.thriftPort}` }, name);
  const age = { name: bytes('age'), validation_class: 'LongType' };

  before(async () => {
    const families = [{ name: 'Users', comparator_type: 'UTF8Type', column_metadata: [age] }, { name: 'Items' }];
    await (await connectDirectly()).call('system_add_keyspace', { ks_def: keyspaceDefinition(keyspace, families) });
  });
  after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

  it('changes, indexes and drops over CQL a family that Thrift made', async () => {
    const [direct, client] = [await connectDirectly(keyspace), await connect(await start(server.cqlUrl()), keyspace)];
    const findUsers = async (side) =>
      (await side.call('describe_keyspace', { keyspace })).cf_defs.find(({ name }) => name === 'Users');
    const update = async (fields) =>
      client.call('system_update_column_family', { cf_def: { ...(await findUsers(client)), ...fields } });

    await update({
      gc_grace_seconds: 77,
      compaction_strategy: 'LeveledCompactionStrategy',
      column_metadata: [{ ...age, index_type: 0, index_name: 'by_age' }],
    });
    const indexed = await findUsers(direct);
    expect([indexed.gc_grace_seconds, indexed.column_metadata[0].index_name]).to.eql([77, 'by_age']);
    await update({ column_metadata: [age] });
    expect((await findUsers(direct)).column_metadata[0].index_name).to.equal(undefined);
    await client.call('system_drop_column_family', { column_family: 'Users' });
    expect(await findUsers(direct)).to.equal(undefined);
  });

  for (const protocol of ['cqlUrl', 'thriftUrl']) {
    it(`gives cassandra-cli no tables, and limits a reply that looks like that of a condition (${protocol})`, async () => {
      const client = await connect(await start(server[protocol](), { maxReplySize: 100_000 }), keyspace);
      const run = (text: string) => client.attempt('execute_cql3_query', cqlArgs(text));
      const tables = `SELECT columnfamily_name, comparator FROM system.schema_columnfamilies WHERE keyspace_name = '${keyspace}'`;
      expect((await run(tables)).value.rows).to.eql([]);
      expect((await run('SELECT a FROM missing')).why).to.include('unconfigured table missing');
      await client.call('insert', insertArgs('Items', 'k', 'a', Buffer.alloc(200_000)));
      expect((await run('SELECT value AS "[applied]" FROM "Items"')).why).to.include('--max-reply-size');
    });
  }
});
