import { tracingChannel } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { defineFamily, types } from 'teledamus';
import { redactLiterals } from '../../lib/facades/calls/diagnostics.js';
import { inMemory } from '../support/memory.js';
import { failureOf } from '../support/outcomes.js';

const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });

describe('the tracing channel', () => {
  const channel = tracingChannel('teledamus:call');
  const subscriber = { asyncEnd: (trace) => traces.push(trace) };
  let traces;
  let db;
  before(async () => (db = await inMemory([Notes])));
  beforeEach(() => {
    traces = [];
    channel.subscribe(subscriber);
  });
  afterEach(() => channel.unsubscribe(subscriber));

  it("describes a call under OpenTelemetry's names", async () => {
    await db.mutator().writeColumn(Notes, 'a', 'b', 'c').deleteRow(Notes, 'd').execute('LOCAL_ONE');
    expect(traces.map(({ name }) => name)).to.deep.equal(['execute Notes']);
    expect(traces[0].attributes).to.include({
      'db.system.name': 'cassandra',
      'db.namespace': 'Spec',
      'db.collection.name': 'Notes',
      'db.operation.name': 'execute',
      'db.operation.batch.size': 2,
      'cassandra.consistency.level': 'local_one',
    });
  });

  it("gives a failure's code as its type", async () => {
    const error = await failureOf(db.selector().getColumnFromRow(Notes, 'a', 'none', 'ONE'));
    expect(traces[0].error).to.equal(error);
    expect(traces[0].attributes['error.type']).to.equal('NOT_FOUND');
  });

  it('carries no key, value or result', async () => {
    const notes = db.columnFamily(Notes, { consistency: 'ONE' });
    await notes.insert('secret key', { n: 'secret value' });
    expect((await notes.get('secret key')).get('n')).to.equal('secret value');
    await failureOf(notes.insert('secret key', { n: ['secret value'] }));
    await failureOf(db.cql("CREATE ROLE app WITH PASSWORD = 'secret'", [], { consistency: 'ONE' }));
    expect(traces).to.have.length(4);
    expect(inspect(traces, { depth: null, showHidden: true })).not.to.include('secret');
  });
});

describe('the text of a traced statement', () => {
  const CASES = [
    ["SELECT * FROM t1 WHERE a = 'it''s' AND b = 12.5e3", 'SELECT * FROM t1 WHERE a = ? AND b = ?'],
    ['UPDATE "it\'s 1" SET a = 0xcafe, b = true', 'UPDATE "it\'s 1" SET a = ?, b = ?'],
    ['x = $$ a $$ AND y = d55a4600-2c25-1de6-a5b9-adb6ce04e209', 'x = ? AND y = ?'],
    ["-- don't\nx = 'secret'", '?\nx = ?'],
    ["x = 'never closed", 'x = ?'],
  ];
  for (const [text, shown] of CASES) {
    it(`is ${inspect(shown)}`, () => expect(redactLiterals(text)).to.equal(shown));
  }
});
