// The same calls go to a real Cassandra 3.11 and to the gateway, and the replies are compared.

import { expect } from 'chai';
import { uniqueName, useServer } from '../support/servers.js';
import { comparesCql } from './differential/cql.js';
import { comparesCqlTables } from './differential/cql-tables.js';
import { comparesRandomCalls, comparesServerStampedCalls } from './differential/data.js';
import { DIFFERENCES } from './differential/differences.js';
import { FAMILIES } from './differential/families.js';
import { usePair } from './differential/pair.js';
import { Probe } from './differential/probe.js';
import { comparesSchemas } from './differential/schema.js';

describe('the gateway on Cassandra 5.0, beside Cassandra 3.11,', () => {
  const server = useServer('5.0');
  const getPair = usePair(() => server.cqlUrl(), FAMILIES);
  comparesRandomCalls(getPair, FAMILIES);
  comparesServerStampedCalls(getPair, FAMILIES);
  comparesSchemas(getPair);
  comparesCql(getPair);
  comparesCqlTables(getPair);

  describe('differs as the manual says:', () => {
    for (const { title, family, run, real, ours } of DIFFERENCES) {
      it(title, async () => {
        const pair = getPair();
        const name = uniqueName('F');
        await pair.send('system_add_column_family', { cf_def: { keyspace: pair.real.keyspace, name, ...family } });
        expect(await Promise.all([pair.real, pair.ours].map((side) => run(new Probe(side, name))))).to.eql([
          real,
          ours,
        ]);
      });
    }
  });
});
