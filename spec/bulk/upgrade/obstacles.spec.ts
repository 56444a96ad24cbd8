import { expect } from 'chai';
import { findKeyspaceObstacles } from '../../../lib/bulk/upgrade/obstacles.js';

describe("a keyspace's obstacles to an upgrade", () => {
  const EMPTY = { replication: new Map(), authTables: ['roles'], tables: [], functions: [], fieldTypes: [] };
  const listSteps = (schema: object) =>
    findKeyspaceObstacles('Shop', { ...EMPTY, ...schema }, ['east', 'west']).map(({ step }) => step);

  it('include a function in a script language, or one that names the Java driver', () => {
    const functions = [
      { name: 'plain', argumentTypes: ['int'], language: 'java', body: 'return n;' },
      { name: 'script', argumentTypes: ['int', 'text'], language: 'javascript', body: 'n' },
      { name: 'driven', argumentTypes: [], language: 'java', body: 'com.datastax.driver.core.UDTValue v;' },
    ];
    const [script, driven, ...others] = listSteps({ functions });
    expect(script).to.include('"Shop"."script"(int, text) anew in Java');
    expect([driven.includes('"Shop"."driven"()'), others]).to.eql([true, []]);
  });

  it("include a third-party strategy, but not another keyspace's", () => {
    const everywhere = { className: 'com.example.Everywhere', options: { west: '2' } };
    const [step, ...others] = listSteps({ replication: new Map(['Shop', 'Other'].map((name) => [name, everywhere])) });
    expect(step).to.include(
      `"Shop" WITH replication = {'class': 'NetworkTopologyStrategy', 'east': '3', 'west': '2'};`,
    );
    expect(others).to.eql([]);
  });

  it("include a third-party type, but neither Cassandra's own nor a name with a dot", () => {
    const fieldTypes = [
      `'org.apache.cassandra.db.marshal.LexicalUUIDType'`,
      'frozen<"a.b">',
      `list<'com.example.Geo'>`,
    ];
    expect(listSteps({ fieldTypes }).map((step) => step.split(' ')[3])).to.eql(['com.example.Geo']);
  });
});
