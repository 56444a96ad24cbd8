import { expect } from 'chai';
import { connect } from 'teledamus';
import { bulkWrite, copy, verify } from 'teledamus/bulk';
import { useNode } from '../../support/servers.js';
import { memory, ONE, upTo, Wide } from '../support.js';
import { describeTablesElsewhere } from '../tables/elsewhere.js';

describe('verify between clusters that order their rows differently', () => {
  const node = useNode({ partitioner: 'RandomPartitioner' });
  describeTablesElsewhere(node, (keyspace) => node().thriftUrl(keyspace));

  it('finds exactly the differences, in both directions', async () => {
    await using old = await connect(node().thriftUrl('Shop'), { createKeyspace: { replication: 1 } });
    await old.schema.createFamily(Wide);
    const rows = upTo(200).map((n): any => [`k${n}`, upTo(n === 7 ? 1_500 : 2).map((name) => [name, 'v'])]);
    await bulkWrite(old, Wide, rows, ONE);
    const target = await memory();
    await copy(old, target, { ...ONE, create: true });
    expect(await verify(old, target, ONE)).to.deep.include({ equal: true, warnings: [] });

    await target
      .mutator()
      .writeColumn(Wide, 'k7', 1_234, 'changed')
      .writeColumn(Wide, 'new', 0, 'v')
      .deleteColumn(Wide, 'k150', 1)
      .execute('ONE');
    const { differences } = await verify(old, target, ONE);
    const found = differences.map(({ key, column, kind }) => `${key}/${column} ${kind}`);
    expect(found).to.have.members(['k7/1234 value', 'new/0 extra', 'k150/1 missing']);
  });
});
