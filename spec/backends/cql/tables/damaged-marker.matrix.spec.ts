import { expect } from 'chai';
import { connect } from 'teledamus';
import { failureOf } from '../../../support/outcomes.js';
import { query } from '../../../support/query.js';
import { uniqueName, useServer } from '../../../support/servers.js';

describe('a table whose marker is damaged', () => {
  const server = useServer('5.0');
  const keyspace = uniqueName('marker');
  const MARKER =
    '[teledamus:1 {"layout":"super","key":"UTF8Type","name":"UTF8Type","subName":"LongType","value":"Int32Type"}]';
  before(() =>
    query(server, [
      `CREATE KEYSPACE ${keyspace} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`,
      `CREATE TABLE ${keyspace}.carts (key text, column1 text, column2 bigint, value int, PRIMARY KEY (key, column1, column2))`,
    ]),
  );
  after(() => query(server, [`DROP KEYSPACE ${keyspace}`]));

  async function describeWith(comment: string) {
    await query(server, [`ALTER TABLE ${keyspace}.carts WITH comment = '${comment}'`]);
    await using db = await connect(server.cqlUrl(keyspace));
    return await db.schema.describeFamily('carts');
  }

  it('opens while the marker is whole', async () => {
    expect((await describeWith(`Carts ${MARKER}`)).types.subName?.notation).to.equal('LongType');
  });

  for (const [damage, comment, words] of [
    ['cut off', MARKER.slice(0, -9), 'cut off'],
    ['followed by text', `${MARKER} owned by sales`, 'end of the comment'],
    ['of other types', MARKER.replace('Int32Type', 'FloatType'), 'FloatType where the table has Int32Type'],
    ['of another order', MARKER.replace('"LongType"', '"ReversedType(LongType)"'), 'another order'],
  ]) {
    it(`is refused if it is ${damage}, and not read as another family`, async () => {
      const { code, message } = await failureOf(describeWith(comment));
      expect(message).to.include(words);
      expect(code).to.equal('CONFIGURATION');
    });
  }
});
