import { expect } from 'chai';
import { connect } from '../../../../lib/index.js';
import { failureOf } from '../../../support/outcomes.js';
import { i32, invalid, list, returns, ScriptedServer, struct, text } from '../../../support/scripted-server.js';

const EXECUTE = 'execute_prepared_cql3_query';
const VOID_RESULT = 2;

describe('a statement that a node keeps evicting, over Thrift,', () => {
  let server, db, evictions;
  const run = () => db.cql('DELETE FROM t WHERE k = ?', ['k'], { consistency: 'ONE' });

  beforeEach(async () => {
    server = await ScriptedServer.start({
      prepare_cql3_query: () => returns(struct({ 1: i32(7), 2: i32(1), 3: list([text('UTF8Type')]) })),
      [EXECUTE]: () =>
        evictions-- > 0 ? invalid('Prepared query with ID 7 not found') : returns(struct({ 1: i32(VOID_RESULT) })),
    });
    db = await connect(server.url('ks'), { discover: false });
  });
  afterEach(async () => {
    await db.close();
    await server.stop();
  });

  it('is prepared again until it runs', async () => {
    evictions = 6;
    await run();
    expect(server.count(EXECUTE)).to.equal(7);
  });

  it('fails in the end', async () => {
    evictions = Infinity;
    expect((await failureOf(run())).message).to.include('Prepared query with ID 7 not found');
  });
});
