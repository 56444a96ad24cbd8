import { expect } from 'chai';
import { connect } from 'teledamus';
import { repository } from 'teledamus/mapper';
import { FaultProxy } from '../../support/fault-proxy.js';
import { failureOf } from '../../support/outcomes.js';
import { useServer } from '../../support/servers.js';
import { modelsFor, QUORUM, synced, useKeyspace } from '../support.js';

for (const storage of ['family', 'table']) {
  describe(`deleteIf in a ${storage}, when its reply is lost,`, () => {
    const server = useServer('3.11');
    const on = useKeyspace((keyspace) => server.cqlUrl(keyspace));
    const { Reading } = modelsFor(storage);
    let proxy, db;

    before(async () => {
      await synced(on.db, Reading);
      proxy = await FaultProxy.before(server, 'cql');
      db = await connect(`${proxy.url(on.keyspace)}?discover=false`);
    });
    after(() => db.close().then(() => proxy.stop()));

    it('has an unknown outcome, is not sent again, and lets a save write the whole object', async () => {
      const readings = repository(db, Reading, QUORUM);
      const reading = await readings.create({ site: 's', year: 1, sensor: 's', tick: 1, value: 1, note: 'n' });
      const when = /^(?:BATCH|DELETE)$/;
      proxy.clear();
      proxy.add({ when, times: 1, fault: 'reset-after' });
      const error = await failureOf(readings.deleteIf(reading, { value: 1 }));
      expect(error).to.include({ operation: 'deleteIf', outcome: 'unknown' });
      expect(proxy.count(when)).to.equal(1);
      expect(await readings.find(reading)).to.equal(undefined);
      await readings.save(reading);
      expect(await readings.find(reading)).to.deep.equal(reading);
    });
  });
}
