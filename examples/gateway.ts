// Starts Cassandra 5.0, which has no Thrift, puts the gateway in front of it, and runs a Hector application from 2013.
// Run it with: npm run start:gateway

import { serve } from 'teledamus/gateway';
import { sharedNode } from '../tools/cassandra/index.js';
import { run } from '../tools/process/run.js';
import { compileHectorShop } from './gateway/hector-shop.js';

const { java, args } = await compileHectorShop();
const cassandra = await sharedNode('5.0');
const url = `cql://${cassandra.host}:${cassandra.cqlPort}`;

await using gateway = await serve(url, { listen: '127.0.0.1:0' });
console.log(`The gateway serves ${url} as Thrift on ${gateway.address}. Hector says:\n`);
console.log(await run(java, [...args, gateway.address, `Shop${Date.now()}`]));
console.log(`That took ${gateway.stats().calls} Thrift calls.`);
