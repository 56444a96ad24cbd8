import { expect } from 'chai';
import { connect, SchemaDisagreementError } from '../../../../lib/index.js';
import { i32, list, returns, ScriptedServer, text } from '../../../support/scripted-server.js';
import { expectRefusal } from '../suites/fixture.js';

function versions(nodesByVersion: Record<string, string[]>) {
  const entries = Object.entries(nodesByVersion).flatMap(([version, nodes]) => [
    text(version).bytes,
    list(nodes.map(text)).bytes,
  ]);
  return returns({ type: 13, bytes: Buffer.concat([Buffer.of(11, 15), i32(entries.length / 2).bytes, ...entries]) });
}

describe('schema agreement over Thrift', () => {
  let server;
  let db;
  const create = (options = {}) => db.schema.createKeyspace('k', { replication: 1, ...options });

  beforeEach(async () => {
    server = await ScriptedServer.start({ system_add_keyspace: () => returns(text('new')) });
    db = await connect(server.url(), { discover: false });
  });
  afterEach(async () => {
    await db.close();
    await server.stop();
  });

  it('is awaited until the live nodes have one version, whatever is unreachable', async () => {
    const answers = [
      { new: ['a'], old: ['b'], UNREACHABLE: ['c'] },
      { new: ['a'], old: ['b'], UNREACHABLE: ['c'] },
      { new: ['a', 'b'], UNREACHABLE: ['c'] },
    ];
    server.script.describe_schema_versions = () => versions(answers.shift());
    await create();
    expect(server.count('describe_schema_versions')).to.equal(3);
  });

  it('names the nodes of a lasting split at the deadline, and does not repeat the change', async () => {
    server.script.describe_schema_versions = () => versions({ new: ['a', 'b'], old: ['c'], UNREACHABLE: ['d'] });
    const error = await expectRefusal(create({ timeout: 1_000 }), SchemaDisagreementError, 'a, b on new; c on old');
    expect(error.message).not.to.include('UNREACHABLE');
    expect(error.outcome).to.equal('unknown');
    expect(server.count('system_add_keyspace')).to.equal(1);
  });
});
